"""Logs that are easily misread. Those in `pumps` are the same 30 failures, each written in another way."""

import json
from pathlib import Path

import pandas as pd
import pytest

import reliab

LOGS = Path(__file__).parents[1] / "fixtures" / "logs"
BASE = pd.read_csv(
    LOGS / "pumps" / "base.csv", parse_dates=[1, 2], header=0, names=["unit", "failed_at", "restored_at"]
)
pytestmark = pytest.mark.usefixtures("said")


def hours(log):
    return ((log.restored_at - log.failed_at) / pd.Timedelta(hours=1)).dropna().tolist()


@pytest.mark.parametrize(
    ("name", "caution"),
    [
        ("base.csv", None),
        ("excel-serials.csv", None),
        ("half-converted-dates.xlsx", "swapped back"),
        ("planned-work.csv", "Preventive (20), Corrective (10)"),
        ("filtered-rows.xlsx", "hides 20 rows"),
    ],
)
def test_the_same_failures_however_they_are_written(said, name, caution):
    log = reliab.read_log(LOGS / "pumps" / name)
    assert log.to_numpy().tolist() == BASE.to_numpy().tolist()
    assert log.attrs["has_ends"] and not log.attrs["dates_only"]
    assert caution in " ".join(log.attrs["cautions"]) if caution else not log.attrs["cautions"]
    assert set(log.attrs["cautions"]) <= set(said)
    assert json.loads(json.dumps(log.attrs)) == log.attrs


@pytest.mark.parametrize("name", ["planned-work.csv", "filtered-rows.xlsx"])
def test_keep_chooses_the_rows(name):
    log = reliab.read_log(LOGS / "pumps" / name, keep="work type=corrective")
    assert len(log) == 10 and not log.attrs["cautions"]
    assert "left out 20 rows of 30: Preventive (20)" in log.attrs["left_out"][0]


def test_a_duration_in_place_of_an_end():
    log = reliab.read_log(LOGS / "pumps" / "start-plus-duration.csv")
    assert hours(log) == pytest.approx(hours(BASE), abs=0.005)  # the file has two decimals
    used = {"unit": "Asset ID", "failed_at": "Failure date", "restored_at": None, "duration": "Downtime (h)"}
    assert log.attrs["columns"] == used
    assert log.attrs["examples"][0] == {
        "row": "row 2",
        "typed": "P-101 | 2025-01-01 13:00 | 2.92",
        "unit": "P-101",
        "failed_at": "1 Jan 2025 13:00",
        "restored_at": "1 Jan 2025 15:55:12",
    }


@pytest.mark.parametrize(
    ("name", "ends", "dates_only"),
    [
        ("failures-only.csv", 0, False),
        ("no-restore-times.csv", 0, False),
        ("stale-open-ticket.csv", 29, False),
        ("dates-only.csv", 30, True),
    ],
)
def test_what_a_log_does_not_give_is_marked_as_unknown(name, ends, dates_only):
    log = reliab.read_log(LOGS / "pumps" / name)
    assert (len(log), log.restored_at.count()) == (30, ends)
    assert (log.attrs["has_ends"], log.attrs["dates_only"]) == (ends > 0, dates_only)


@pytest.mark.parametrize(
    ("name", "units", "lengths"),
    [
        ("system-before-asset", 3, [4, 6, 8] * 3),
        ("na-in-time-column", 3, [36, 36, 36]),
        ("military-times", 2, [1.75, 2, 0.75, 2.5, 0.75]),
        ("split-at-midnight", 2, [36, 4]),
        ("unit-spelling", 2, [4, 235 / 60, 4]),
        ("no-unit-column", 1, [4, 4]),
        ("overnight-shift", 2, [1.75, 1.75, 0.75]),
    ],
)
def test_read_at_the_first_try(name, units, lengths):
    log = reliab.read_log(LOGS / "small" / f"{name}.csv")
    assert log.unit.nunique() == units and hours(log) == pytest.approx(lengths)
    assert bool(log.attrs["left_out"]) == (name in ("split-at-midnight", "unit-spelling"))


SAP = {"failed_column": "Malfunct. start + Start Malfn (T)", "restored_column": "Malfunct.end + Malfunction end"}
LIFTS = {"unit_column": "elevator", "failed_column": "out_of_service", "restored_column": "back"}


@pytest.mark.parametrize(
    ("name", "options", "first", "lengths"),
    [
        ("end-date-ignored", {"restored_column": "Resolution date + End time"}, "2025-01-14 08:00", [74, 27, 4, 129]),
        ("sap-headers", SAP, "2025-01-14 08:00", [74, 27, 4, 129]),
        ("data-row-as-header", LIFTS, "2025-01-14 08:00", [4, 4]),
        ("year-first-short", {"time_format": "%y/%m/%d"}, "2025-01-14 08:00", [2, 6, 24]),
        ("zone-names", {"time_zone": "America/New_York"}, "2025-01-14 13:30", [1.75, 1.75]),
    ],
)
def test_the_first_message_asks_for_every_option_that_is_needed(name, options, first, lengths):
    path = LOGS / "small" / f"{name}.csv"
    with pytest.raises(ValueError) as refusal:
        reliab.read_log(path)
    assert all(option in str(refusal.value) for option in options)
    log = reliab.read_log(path, **options)
    assert log.failed_at[0] == pd.Timestamp(first) and hours(log) == lengths


def test_a_question_gives_each_candidates_range_or_values(read):
    rows = ["Outages", "No;Lift;Aus;Ein", ";;dd.mm.yyyy;dd.mm.yyyy", "1;A;14.02.2025;15.02.2025"]
    with pytest.raises(ValueError) as refusal:
        read("\n".join([*rows, "2;B;02.03.2025;16.03.2025", "3;A;31.01.2025;"]))
    assert "began?\n  'Aus' runs from 31.01.2025 to 02.03.2025\n  'Ein' runs" in str(refusal.value)
    assert "'Lift' has 2 different values, such as A, B" in str(refusal.value)


def test_the_night_that_the_clocks_go_back():
    path = LOGS / "small" / "dst-fall-back.csv"
    with pytest.raises(ValueError, match=r"row 3 .*give time_zone"):
        reliab.read_log(path)
    assert hours(reliab.read_log(path, time_zone="Europe/Berlin")) == pytest.approx([1.75, 5, 1 / 3])

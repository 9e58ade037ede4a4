"""Where a guess would change the result, the reader asks, or says what it did."""

import pandas as pd
import pytest

import reliab
from tests.logs.test_exports import hours
from tests.sheets.samples import xlsx

pytestmark = pytest.mark.usefixtures("said")
BOTH = "Asset,Start,Closed,{}\na,2025-01-01 08:00,2025-01-01 10:00,{}\na,2025-02-01 08:00,2025-02-01 11:20,{}"


def cautions(log):
    return " ".join(log.attrs["cautions"])


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("Duration (mm:ss)", "14:30", 14.5 / 60),
        ("Duration mm:ss", "120:00", 2),
        ("Duration (mm:ss)", "1:00:36", 1.01),
        ("Duration [min]", "14:30", 14.5 / 60),
        ("Duration (hh:mm)", "14:30", 14.5),
        ("Duration", "14:30:00", 14.5),
        ("Duration", "3 days, 6:30", 78.5),
        ("Duration (min)", "1 day, 0:30", 24.5),
        ("Duration", "0 days 06:30:00", 6.5),
        ("Duration", "1d 2h 30min", 26.5),
    ],
)
def test_durations(read, header, cell, expected):
    assert hours(read(f'Asset,Start,{header}\na,2025-01-01 08:00,"{cell}"')) == pytest.approx([expected])


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [
        ("Duration", "14:30", "for h:mm, or .min. for mm:ss"),
        ("Duration (s)", "14:30", "for h:mm, or .min. for mm:ss"),
        ("Duration (mm:ss)", "14:30:00", "took minutes for hours"),
        ("Duration (dd:hh:mm)", "01:14:30", "taken for hours"),
        ("Duration", "2h 30m", "must be a number, not '2h 30m'"),
    ],
)
def test_durations_that_could_be_misread(read, header, cell, message):
    with pytest.raises(ValueError, match=message):
        read(f"Asset,Start,{header}\na,2025-01-01 08:00,{cell}")


def test_days_in_one_duration_settle_the_others(read):
    assert hours(read('Start,Duration\n2025-01-01 08:00,0:30\n2025-02-01 08:00,"1 day, 0:30"')) == [0.5, 24.5]


def test_even_one_skipped_row_bears_on_the_time_down(read):
    text = "unit,start,end\n" + "".join(f"a,{i},{i}.5\n" for i in range(50)) + "a,60,ages"
    assert "time down" in cautions(read(text, skip_bad_rows=True))


def test_any_column_of_a_few_words_is_listed_until_keep_is_given(read):
    text = "Asset,Start,Why\na,1,Rain\na,2,Rain\na,3,Broke"
    assert "Every row counts as a failure, whatever its other columns say: 'Why' has Rain (2), Broke (1)" in cautions(
        read(text)
    )
    assert not cautions(read(text, keep="Why=Rain|Broke"))
    assert not cautions(read("Asset,Start,Remark\na,1,seal\na,2,leak\na,3,\na,4,"))


@pytest.mark.parametrize(("header", "values"), [("Planned", ["Yes", "No"]), ("Planned", "10"), ("Status", "XY")])
def test_no_value_is_guessed_to_mean_a_failure(read, header, values):
    said = cautions(read(f"Asset,Start,End,{header}\na,1,2,{values[0]}\na,2,3,{values[0]}\na,3,4,{values[1]}"))
    assert f"{values[0]} (2), {values[1]} (1)" in said and f'-p keep "{header}=A|B"' in said


def test_keep_is_mentioned_above_the_line_to_paste(read):
    with pytest.raises(ValueError, match=r'(?s)-p keep .*\n  -p failed_column "When"$'):
        read("Asset,When,Status\na,2025-01-01,Closed\na,2025-01-02,Cancelled")


def test_one_name_in_two_plants(read):
    text = "Plant,Machine,Start\nA,M1,1\nB,M1,2\nA,M1,3"
    assert '-p unit_column "Plant + Machine"' in cautions(read(text))
    assert not cautions(read(text, unit_column="Plant + Machine"))
    assert "'Plant' would make 2" in cautions(read("Machine,Plant,Start\nM1,A,1\nM1,B,2\nM1,A,3"))
    assert "share a name" not in cautions(read(text.replace("B,M1", "B,M2")))


def test_a_column_that_differs_in_every_row_is_not_proposed_as_the_unit(read):
    with pytest.raises(ValueError, match=r'-p unit_column "none"$'):
        read("id,start,end,attempts\nx1,1,2,3\nx2,3,4,3\nx3,5,6,2")


def test_an_end_and_a_duration_that_disagree(read):
    text = BOTH.format("Downtime (h)", 0.5, 0.25)
    assert "row 3 ends after 3.333 h, but has 0.25. The ends were used" in cautions(read(text))
    with pytest.raises(ValueError, match=r'duration_column "Downtime \(h\)"'):  # a first message says it too
        read(text.replace("Start", "When"))
    assert hours(read(text, duration_column="Downtime (h)")) == [0.5, 0.25]
    assert "The ends were used" in cautions(read(text, restored_column="Closed"))
    assert "The ends were used" in cautions(read(BOTH.format("Labour (h)", 0.5, 0.25)))


@pytest.mark.parametrize(
    "cells",
    [
        ("Downtime (h)", 2, 3),
        ("Downtime (h)", "2.0", 3.3),
        ("Downtime (h)", 2, ""),
        ("Duration", 7200, 12020),
        ("Duration", "2:00", "3:20"),
    ],
)
def test_an_end_and_a_duration_that_agree(read, cells):
    assert not cautions(read(BOTH.format(*cells)))


def test_dates_that_only_round_the_duration_do_not_stop_the_reading(read):
    assert "duration_column" in cautions(read("Asset,Start,End,Downtime (h)\na,2025-01-01,2025-01-01,3.5"))


def test_stops_on_one_day_are_laid_end_to_end(read):
    rows = ["2025-01-01,a,3", "2025-01-01,a,2", "2025-01-01,b,30", "2025-01-02,b,1"]
    log = read("\n".join(["Date,Asset,Downtime (h)", *rows]))
    starts = (log.failed_at - pd.Timestamp("2025-01-01")) / pd.Timedelta(hours=1)
    assert starts.tolist() == [0, 0, 2, 30] and hours(log) == [2, 30, 3, 1]
    assert log.attrs["dates_only"] and "end to end" in cautions(log)


def test_a_workbook_has_no_use_for_an_encoding(read, said):
    read(xlsx([["unit", "start"], ["a", 1]]), encoding="latin-1")
    assert "encoding is not used" in " ".join(said)


def test_a_column_that_numbers_the_rows_is_no_duration(tmp_path):
    rows = [f"{n},P-1,2025-01-0{n} 08:00,2.5" for n in range(1, 7)]
    (tmp_path / "log.csv").write_text("\n".join(["downtime_id,unit,failed_at,downtime_hours", *rows]))
    assert reliab.read_log(tmp_path / "log.csv").attrs["columns"]["duration"] == "downtime_hours"


def test_rows_that_start_together_are_not_offered_as_one_machine(tmp_path):
    rows = [f"{line},2025-01-0{day} 08:00,2025-01-0{day} 11:00" for day in (1, 2, 3) for line in (2, 1)]
    (tmp_path / "log.csv").write_text("\n".join(["line,failed_at,restored_at", *rows]))
    with pytest.raises(ValueError, match=r"(?s)'line' would make 2.*-p unit_column \"line\"$"):
        reliab.read_log(tmp_path / "log.csv")


def test_a_column_with_gaps_is_not_proposed_as_the_unit(read):
    cells = zip("NNNSSS", ["10", "20", "NA", "10", "20", "NA"], [1, 1, 2, 3, 4, 5], strict=True)
    rows = [f"{region},{customers},2025-01-0{day} 08:00" for region, customers, day in cells]
    with pytest.raises(ValueError, match=r'-p unit_column "Region"$'):
        read("\n".join(["Region,Customers,Start", *rows]))

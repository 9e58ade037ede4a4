"""An unrelated column, at any position, never changes the numbers without a warning, nor refuses a log."""

import numpy as np
import pandas as pd
import pytest

from tests.logs.test_doubts import cautions

pytestmark = pytest.mark.usefixtures("said")
ROWS, DAY, CLOCK, BOTH = 12, "%Y-%m-%d", "%H:%M", "%Y-%m-%d %H:%M"


def layouts(random):
    """The same failures in each layout that a release could read."""
    start = pd.Timestamp("2025-01-13") + pd.to_timedelta(random.integers(4000, 20_000, ROWS).cumsum(), "min")
    minutes = random.integers(30, 900, ROWS)
    end = start + pd.to_timedelta(minutes, "min")
    hours = (start - start[0]) // pd.Timedelta(hours=1)
    day, clock, end_day, end_clock = (times.strftime(form) for times in (start, end) for form in (DAY, CLOCK))
    for times in [
        {"Start": start.strftime(BOTH), "End": end.strftime(BOTH)},
        {"Failed": start.strftime("%d/%m/%Y %H:%M"), "Restored": end.strftime("%d/%m/%Y %H:%M")},
        {"Failure date": day, "Back in service": (end + pd.Timedelta(days=2)).strftime(DAY)},
        {"Start date": day, "Start time": clock, "End date": end_day, "End time": end_clock},
        {"Date": day, "From": clock, "To": end_clock},
        {"Start": start.strftime(BOTH), "Downtime (min)": minutes},
        {"Date": day, "Downtime (min)": minutes},
        {"Failed at": start.strftime(BOTH)},
        {"Failure date": day},
        {"From (h)": hours, "To (h)": hours + 3},
        {"Start": hours},
    ]:
        yield start, pd.DataFrame({"Asset": random.choice(["P-1", "P-2", "P-3"], ROWS)} | times)


def unrelated(start, random):
    days = pd.to_timedelta(random.integers(20, 60, ROWS), "D")
    return {
        "Invoiced": (start + days).strftime(DAY),
        "Last edit": (start + days).strftime(BOTH),
        "Installed": (start - 30 * days).strftime("%d.%m.%Y"),
        "Shift": random.choice(["06:00", "14:00", "22:00"][: random.integers(1, 4)], ROWS),
        "Rota": random.choice(["06:00-14:00", "14:00-22:00"], ROWS),
        "Cost": random.integers(100, 2400, ROWS),
        "Labour (h)": random.uniform(0, 9, ROWS).round(1),
        "Ticket": [f"WO-{number}" for number in range(ROWS)],
        "Cause": random.choice(["leak", "seal 2", "Unknown", ""], ROWS),
        "Comment": [""] * ROWS,
    }


def test_an_unrelated_column(read):
    random = np.random.default_rng(0)
    for start, table in layouts(random):
        expected = read(table.to_csv(index=False))
        for header, cells in unrelated(start, random).items():
            wider = table.copy()
            wider.insert(int(random.integers(len(table.columns) + 1)), header, cells)
            text = wider.to_csv(index=False)
            if "From,Invoiced,To" in text:  # it stands where the end's own date would, so the log is ambiguous
                with pytest.raises(ValueError, match=r"Invoiced \+ To"):
                    read(text)
            else:
                log = read(text)
                assert log.equals(expected) or repr(header) in cautions(log), text

"""Failure logs as they are exported."""

from datetime import datetime, time

import pandas as pd
import pytest

from tests.sheets.samples import xlsx

HEADER = "unit,failed_at,restored_at\n"
EXPECTED = [["P1", "2025-03-04 13:30:00", "2025-03-14 00:00:00"], ["007", "2025-04-01 08:00:00", "NaT"]]


def as_text(log):
    return [list(map(str, row)) for row in log.itertuples(index=False)]


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "007,2025-04-01T08:00,\nP1,2025-03-04 13:30:00,2025-03-14",
        HEADER + "P1,04/03/2025 13:30,14/03/2025\n007,01/04/2025 08:00,open",
        HEADER + "P1,3/4/25 1:30 PM,3/14/25 12:00 AM\n007,4/1/25 8:00 AM,n/a",
        HEADER + 'P1,4-Mar-2025 13:30,"March 14, 2025"\n007,1 Apr 25 08:00,-',
        HEADER + "P1,202503041330,20250314\n007,202504010800,",
        HEADER + "P1,2025-03-04 15:30 UTC+2,2025-03-13 24:00 GMT\n007,2025-04-01 08:00Z,9999-12-31",
        "Asset,Failure date,Time,Restored date,Time\nP1,2025-03-04,13:30,2025-03-14,00:00\n007,2025-04-01,8:00,,",
        HEADER + "P1,2025-03-04T14:30+01:00,2025-03-14T00:00Z\n007,2025-04-01T10:00:00.000+0200,",
        "Export\nAsset ID;Fault;Failure date;Back in service\n"
        "P1;leak;04.03.2025 13:30;14.03.2025\n007;seal;1.4.2025 8:00;",
        "Equipment,Start date,Start time,End date,End time\n"
        "P1,2025-03-04,13:30,2025-03-14,00:00\n007,2025-04-01,8:00,,",
    ],
)
def test_dates_in_every_spelling(read, text):
    log = read(text)
    assert list(log) == ["unit", "failed_at", "restored_at"] and as_text(log) == EXPECTED


def test_a_workbook_with_real_dates(read):
    rows = [
        ["Machine", "Date failed", "Time failed", "Date restored"],
        ["P1", datetime(2025, 3, 4), time(13, 30), datetime(2025, 3, 14)],
        ["007", datetime(2025, 4, 1), time(8), None],
    ]
    assert as_text(read(xlsx(rows))) == EXPECTED


def test_one_date_for_both_times_in_the_order_that_its_header_gives(read):
    log = read("Unit,Date (DD/MM/YYYY),Start time,End time\na,01/03/2025,8:00,17:30\nb,02/03/2025,9:00,")
    assert as_text(log) == [["a", "2025-03-01 08:00:00", "2025-03-01 17:30:00"], ["b", "2025-03-02 09:00:00", "NaT"]]


def test_numbers_keep_their_unit(read):
    with pytest.warns(UserWarning, match="row 4 .'Total"):
        log = read("Unit;Start (days);End [days]\n2;3,5;\n1;0;0\nTotal;3,5;9")
    assert as_text(log) == [["1", "0.0", "0.0"], ["2", "3.5", "nan"]] and log.attrs["time_unit"] == "days"


def test_day_and_month_that_cannot_be_told_apart(read):
    text = HEADER + "a,03/04/2025,05/04/2025"
    with pytest.raises(ValueError, match=r"row 2 has 03/04/2025.*day_first"):
        read(text)
    assert [read(text, day_first=x).failed_at[0] for x in (True, False)] == list(
        pd.to_datetime(["2025-04-03", "2025-03-04"])
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "a,1,2\nb,5,4", r"row 3 \(5, 4\): the repair ends \(4\) before it starts"),
        (HEADER + "a,13/01/2025,\nb,01/13/2025,", "both ways: row 2 has 13/01/2025, and row 3"),
        (HEADER + "a,2025-02-30,", "row 2 .*day"),
        (HEADER + "a,1,2\nb,2025-01-01,", "row 3 .*cannot be mixed"),
        (HEADER + "a,1,in 2 weeks\nb,1,2", "row 2 .*'in 2 weeks'"),
        (HEADER + "a,,2\nb,1,2", "row 2 has no time of failure"),
        ("unit,failed_at,Downtime,Duration\na,x,2,3", "Which column says when each failure began"),
        (HEADER, "lists no failures"),
        (HEADER + "a,1,2\n" * 100_001, "more than 100,000 rows"),
    ],
    ids=range(9),
)
def test_a_bad_log_is_refused_by_its_row(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)

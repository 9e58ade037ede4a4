"""Read a failure log as a maintenance system exports it."""

import re
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from reliab.models.parameters import Parameter
from reliab.sheets import dates
from reliab.sheets.decoding import listed, notice
from reliab.sheets.headers import Vocabulary
from reliab.sheets.layout import Sheet, say_skipped
from reliab.sheets.reading import read_sheet
from reliab.sheets.units import unit_of
from reliab.sheets.values import NOT_APPLICABLE, DecimalMark, as_text, decimal_mark, number

THING = "(?:unit|asset|equipment|machine|server|node|host|device|pump|component|item|system|tag|serial)"
EVENT = "(?:(?:failure|fault|outage|incident|event|down ?time|down|malfunction|breakdown|repair|work) )?"
WHEN = "(?:date and time|date ?/? ?time|time ?stamp|date|time|at|on)"
FORM = "(?: utc| gmt| local| (?:dd|mm|yy)[-a-z/. ]*)?"
BEGINS = "fail(?:ed|ure)?|fault|breakdown|down(?: since| from)?|start(?:ed)?|begin|from|opened|reported|occurred"
ENDS = "restored|restoration|repair(?:ed)?|fixed|resolved|recover(?:ed|y)|up|end(?:ed)?|to|closed|finish(?:ed)?"
ENDS += "|complet(?:ed|ion)|(?:back in|return(?:ed)? to) service"
TIMES = ("failed_at", "restored_at")
HEADERS = Vocabulary(
    {"unit": str} | dict.fromkeys(TIMES, Parameter("", "", "time")),
    [
        (f"{THING}(?: ?(?:id|no|number|name|tag|code|#))?|functional location", "unit", ""),
        (f"(?!repair |work )(?:{WHEN} (?:of )?)?{EVENT}(?:{BEGINS})(?: {WHEN})?{FORM}", "failed_at", ""),
        (f"(?!(?:repair|up|recovery) time)(?:{WHEN} (?:of )?)?{EVENT}(?:{ENDS})(?: {WHEN})?{FORM}", "restored_at", ""),
    ],
)
STILL_OPEN = {*NOT_APPLICABLE, "nat", "open", "ongoing", "pending", "in progress"}


def read_log(
    path: str | PathLike[str], *, day_first: bool | None = None, sheet: str | None = None, encoding: str | None = None
) -> pd.DataFrame:
    """A row for each failure, in order of time: `unit`, `failed_at`, and `restored_at`, which is missing while open.

    The times are numbers or timestamps. `attrs` has the `time_unit` that the headers state, if they do, and whether
    the dates were read `day_first`. That need be given only where no date in the file settles it.
    """
    table = read_sheet(Path(path), HEADERS, encoding, sheet)
    columns, time_unit = _columns(table)
    rows, asides, problems = [], [], []
    for where, row in table.rows:
        if any(cell is not None for cell in row[len(table.headers) :]):
            problems.append(f"{where} has more cells than the header. Does a cell hold an unquoted comma?")
        unit, failed, restored = (_cell(row, places) for places in columns)
        if failed is None and restored is None:
            asides.append((where, row))
        elif unit is None or failed is None:
            problems.append(f"{where} has no {'unit' if unit is None else 'time of failure'}")
        else:
            rows.append((where, as_text(unit), failed, restored))
    say_skipped(table.name, asides, "for having no time of failure")
    if not rows and not problems:
        raise ValueError(f"{table.name} lists no failures. For a fleet with none, give a scenario observed_failures 0")

    texts = [(where, cell) for where, _, *cells in rows for cell in cells if isinstance(cell, str)]
    found = {cell: dates.matched(cell) for _, cell in texts}
    if day_first is None:
        try:
            day_first = dates.is_day_first((where, match) for where, cell in texts if (match := found[cell]))
        except ValueError as error:
            raise ValueError(f"{table.name}: {error}") from None
    mark = decimal_mark(found, table.usual_mark)

    read: list[tuple[str, Any, Any]] = []
    for where, unit, *cells in rows:
        try:
            failed, restored = (
                _time(found.get(cell) or cell if type(cell) is str else cell, day_first, mark) for cell in cells
            )
            if {_form(failed), _form(failed if restored is None else restored)} != {
                _form(read[0][1] if read else failed)
            }:
                raise ValueError("numbers, dates, and dates with a time zone cannot be mixed in one log")
            if restored is not None and restored < failed:
                raise ValueError(f"the repair ends ({restored}) before it starts ({failed})")
            read.append((unit, failed, restored))
        except (ValueError, TypeError) as error:
            problems.append(f"{where} ({', '.join(str(cell) for cell in cells if cell is not None)}): {error}")
    if problems:
        raise ValueError(f"{table.name} has {len(problems):,} problem(s):\n  " + listed(problems, 50, "\n  "))

    log = pd.DataFrame(read, columns=["unit", *TIMES])
    for name in TIMES:
        is_dated = isinstance(read[0][1], datetime)
        log[name] = pd.to_datetime(log[name], utc=True).dt.tz_localize(None) if is_dated else log[name].astype(float)
    log.attrs = {"time_unit": time_unit, "day_first": day_first}
    return log.sort_values([*TIMES, "unit"], ignore_index=True)


def _columns(table: Sheet) -> tuple[list[list[int]], str]:
    """For each of the three names, its column, and any second one that holds the time of day; and the time unit."""
    known = sorted(
        (column.is_synonym, i, column) for i, column in enumerate(map(HEADERS.column, table.headers)) if column
    )
    chosen, units = [], set()
    for name in HEADERS.expected:
        places = [i for _, i, column in known if column.name == name]
        cells = {
            i: [str(row[i]).lower() for _, row in table.rows[:99] if row[i:] and row[i] is not None] for i in places
        }
        clocks = [i for i in places if cells[i] and all(re.fullmatch(dates.CLOCK, cell) for cell in cells[i])]
        words = [i for i in places if cells[i] and not any(re.search(r"\d", x) or x in STILL_OPEN for x in cells[i])]
        places = [i for i in places if name == "unit" or i not in clocks + words]  # a column headed Fault may be words
        if not places:
            raise ValueError(f"{table.name} has no column {name}, among {listed(list(map(repr, table.headers)))}")
        chosen.append(places[:1] + clocks[:1] * (name != "unit"))
        units |= {column.unit for _, i, column in known if i == places[0] and column.unit}
        if places[1:]:
            others = listed([repr(table.headers[i]) for i in places[1:]])
            notice(f"{table.name}: read {table.headers[places[0]]!r} as {name}, and not {others}")
    if len(set(map(unit_of, units))) > 1:
        raise ValueError(f"{table.name} gives its two times in different units ({' and '.join(sorted(units))})")
    return chosen, min(units, default="")


def _cell(row: list[Any], places: list[int]) -> Any:
    value, *clock = (row[i] if i < len(row) else None for i in places)
    if value is None or (isinstance(value, str) and value.lower() in STILL_OPEN):
        return None
    return f"{str(value).removesuffix(' 00:00:00')} {clock[0]}" if clock and clock[0] is not None else value


def _time(cell: Any, day_first: bool | None, mark: DecimalMark) -> Any:
    if isinstance(cell, re.Match | date):
        return dates.as_datetime(cell, day_first)
    value = None if cell is None else number("a time that is no date", cell, mark)
    if value is not None and not abs(value) < 1e300:
        raise ValueError("a time must be finite")
    return value


def _form(moment: Any) -> tuple[bool, bool]:
    return isinstance(moment, datetime), getattr(moment, "tzinfo", None) is not None

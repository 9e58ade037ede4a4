"""Which columns hold the unit, the failure and its end: as the user says, or else as far as it is safe to guess."""

import re
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from reliab.markov.remarks import Note, remark
from reliab.tools.logs import dates
from reliab.tools.logs.findings import Findings, option
from reliab.tools.logs.headers import (
    HEADERS,
    THING,
    TIME_DOWN,
    TIMES,
    is_duration,
    is_named_like_a_clock,
    named,
    spelt,
    stated_unit,
    with_name,
)
from reliab.tools.logs.table import Field
from reliab.tools.sheets.decoding import listed
from reliab.tools.sheets.headers import squeezed
from reliab.tools.sheets.layout import Rows
from reliab.tools.sheets.units import unit_of

SHORTEST_SERIES = 5  # fewer whole numbers may follow one another by chance


@dataclass
class Columns:
    """A time is a column, or a date's and a time of day's. An end may also be a time of day alone."""

    unit: list[Field]
    failed_at: list[Field]
    restored_at: list[Field]
    duration: list[Field]

    @property
    def times(self) -> dict[str, list[Field]]:
        """The start and the end, by the options that name them."""
        return {"failed_column": self.failed_at, "restored_column": self.restored_at}

    @property
    def used(self) -> list[Field]:
        every = [*self.unit, *self.failed_at, *self.restored_at, *self.duration]
        return list({field.place: field for field in every}.values())

    @property
    def has_end_of_day_only(self) -> bool:
        """Whether the end is a time of day, with no date of its own."""
        if not self.restored_at:
            return False
        return self.restored_at[0].kind == "clock" or self.restored_at[0].place == self.failed_at[0].place

    @property
    def has_dates_for_ends(self) -> bool:
        """Whether the end is a date, with no time of day."""
        return _is_date_alone(self.restored_at)

    def others(self, fields: list[Field], *kinds: str) -> list[Field]:
        taken = {field.place for field in self.used}
        return [field for field in fields if field.place not in taken and field.kind in kinds]

    def unused_clocks(self, fields: list[Field]) -> list[Field]:
        return [field for field in self.others(fields, "clock") if not is_duration(field)]

    def time_unit(self) -> str:
        stated = {unit for field in self.failed_at[:1] + self.restored_at[:1] if (unit := stated_unit(field))}
        if len(set(map(unit_of, stated))) > 1:
            raise ValueError(f"It gives its two times in different units ({' and '.join(sorted(stated))}).")
        return min(stated, default="")


def choose(fields: list[Field], rows: Rows, said: dict[str, str | None], findings: Findings) -> Columns:
    """`said` has the options that name columns. Whatever is not safe to assume is proposed to `findings`."""
    given = {name: named(fields, name, text) for name, text in said.items() if text}
    if given.get("restored_column") and given.get("duration_column"):
        raise ValueError("Give restored_column or duration_column, and not both.")
    columns = Columns(*(given.get(f"{name}_column", []) for name in ("unit", "failed", "restored", "duration")))
    plain, fields = fields, _with_numeric_clocks(fields, columns)
    if "failed_column" in given and not columns.failed_at:
        raise ValueError("failed_column cannot be none: a log must say when each failure happened.")
    is_end_open = "restored_column" not in given and not columns.duration

    if not columns.failed_at:
        columns.failed_at = _known_time("failed_at", fields, columns)
    if is_end_open:
        columns.restored_at = _known_time("restored_at", fields, columns)
    if not columns.failed_at or columns.failed_at[0].kind == "clock":
        _propose_failure(fields, columns, findings)
    if is_end_open and not columns.restored_at:
        _look_for_end(fields, columns, findings, may_have_duration="duration_column" not in given)
    elif is_end_open and columns.has_end_of_day_only:
        _look_for_end_date(fields, rows, columns, findings)
    _look_at_numeric_clocks(plain, columns, given, findings)
    _look_at_unused_clocks(fields, columns, given, findings)
    _look_at_unused_dates(fields, columns, given, findings)
    if "unit_column" not in given:
        _find_unit(fields, rows, columns, findings)
    return columns


def _with_numeric_clocks(fields: list[Field], columns: Columns) -> list[Field]:
    """Numbers such as 0830, or fractions of a day, are times of day where the failure's date has none.

    Beside any other date they may be an hour meter's readings, unless a leading zero shows that they are not.
    """
    clocks = [x for x in fields if (is_named_like_a_clock(x) or [x] == columns.restored_at) and _could_be_clock(x)]
    days = fields if any(x.has_leading_zeros for x in clocks) else columns.failed_at or with_name("failed_at", fields)
    day = next((field for field in days if field.could_hold_days), None)
    if not day or day.has_times_of_day:
        return fields

    def judged(some: list[Field]) -> list[Field]:
        return [replace(field, kind="clock") if field in clocks else field for field in some]

    columns.restored_at = judged(columns.restored_at)
    return judged(fields)


def _could_be_clock(field: Field) -> bool:
    texts = [str(cell) for cell in field.sample]
    fitting = [text for text in texts if dates.MILITARY.fullmatch(text.zfill(3)) or dates.FRACTION.fullmatch(text)]
    is_mostly_so = len(fitting) >= 0.8 * len(texts)  # the rest will be bad rows
    return is_mostly_so and any(len(text) > 2 for text in fitting) and not stated_unit(field)


def _known_time(name: str, fields: list[Field], columns: Columns) -> list[Field]:
    candidates = with_name(name, columns.others(fields, "date", "number", "clock", "length", "empty", "text"))
    candidates = [field for field in candidates if field.kind != "text" or field.has_digits]
    clocks = [field for field in candidates if field.kind == "clock"]
    days = [field for field in candidates if field.kind not in ("clock", "empty")]
    if name == "restored_at" and columns.failed_at and columns.failed_at[0].kind == "date":
        days = [field for field in days if field.kind not in ("number", "length")]  # such as the hours of "Repair"
    if any(field.kind == "date" for field in days):  # "Down time" is then a length, unless it holds dates too
        days = [field for field in days if field.kind == "date" or not is_duration(field)]
    if not days:
        all_open = [field for field in candidates if field.kind == "empty" and name == "restored_at"]
        return (clocks or all_open)[:1]
    if others := [repr(field.header) for field in candidates if field.kind != "clock" and field != days[0]]:
        remark(f"read {days[0].header!r} as {name}, and not {listed(others)}", Note)
    return _with_clock(days[0], clocks, fields, columns)


def _with_clock(day: Field, own: list[Field], fields: list[Field], columns: Columns) -> list[Field]:
    """A date with the time of day that is named for it, or else with an unnamed one that follows it."""
    if day.kind == "number" and not day.could_hold_days:
        return [day]
    if day.has_times_of_day:
        return [day, *(field for field in own if not is_duration(field))][:2]
    twin = squeezed(day.header).replace("date", "time")  # "Repair time" is no duration after "Repair date"
    beside = [
        field
        for field in columns.others(fields, "clock")
        if field.place == day.place + 1 and not HEADERS.column(field.header)
        if squeezed(field.header) == twin or not is_duration(field)
    ]
    return [day, *own, *beside][:2]


def _likeliest(candidates: list[Field], words: str) -> Field:
    return max(candidates, key=lambda field: bool(re.search(words, field.header.lower())))


def _propose_failure(fields: list[Field], columns: Columns, findings: Findings) -> None:
    candidates = columns.others(fields, "date") or columns.others(fields, "number")
    if not candidates:
        raise ValueError(
            "It lists no failures: no column has dates or numbers that could say when they happened. "
            "If the file has no row of headers, add one."
        )
    day = _likeliest(candidates, "start|begin|began|fail|open|occur|creat")
    columns.failed_at = _with_clock(day, columns.failed_at, fields, columns)
    findings.stop("No header is known to mean the date of the failure.", failed_column=spelt(columns.failed_at) or "")


def possible_durations(fields: list[Field], columns: Columns) -> list[Field]:
    """Those that state a unit of time come first."""
    unused = [field for field in columns.others(fields, "length", "number", "clock") if not _numbers_the_rows(field)]
    possible = [field for field in unused if is_duration(field) or stated_unit(field) or field.kind == "length"]
    possible += [field for field in columns.others(fields, "text") if is_duration(field) and field.has_digits]
    return sorted(possible, key=lambda field: not stated_unit(field))


def _numbers_the_rows(field: Field) -> bool:
    texts = [str(cell) for cell in field.sample]
    if len(texts) < SHORTEST_SERIES or stated_unit(field) or not all(text.isdecimal() for text in texts):
        return False
    return all(int(later) == int(earlier) + 1 for earlier, later in pairwise(texts))


def _look_for_end(fields: list[Field], columns: Columns, findings: Findings, may_have_duration: bool) -> None:
    """With no known header for the end, the log has none only if no column could hold it."""
    has_dates = columns.failed_at[0].kind == "date"
    ends = columns.others(fields, "date") or columns.unused_clocks(fields)
    ends = ends or [x for x in with_name("restored_at", columns.others(fields, "number")) if is_named_like_a_clock(x)]
    lengths = possible_durations(fields, columns) if may_have_duration else []
    if not has_dates and not lengths:
        ends = [field for field in columns.others(fields, "number") if not HEADERS.column(field.header)]
    reason = (
        f"No header is known to mean the end of the repair. If there is none, add {option('restored_column', 'none')}."
    )
    if ends:
        end = _likeliest(ends, "end|resol|restor|clos|finish|complet|back|return")
        columns.restored_at = [end] if end.kind == "clock" else _with_clock(end, [], fields, columns)
        findings.stop(reason, restored_column=spelt(columns.restored_at) or "")
    elif lengths:
        length = _likeliest(lengths, "duration|down")
        columns.duration = [length]
        has_unit = length.kind in ("length", "clock") or (length.kind == "number" and stated_unit(length))
        if lengths[1:] or not has_unit or not re.search(TIME_DOWN, squeezed(length.header)):
            findings.stop(reason, duration_column=length.header)


def _look_for_end_date(fields: list[Field], rows: Rows, columns: Columns, findings: Findings) -> None:
    """A time of day falls on the day of the failure only if no other column could hold its date."""
    for field in columns.others(fields, "date"):
        if _could_follow(field, columns.failed_at[0], rows):
            clock = columns.restored_at[-1]
            columns.restored_at = [field, clock]
            findings.stop(
                f"{clock.header!r} has no date, and the dates under {field.header!r} would go unused. If each repair "
                f"ends within a day of its start, add {option('restored_column', clock.header)} instead.",
                restored_column=spelt(columns.restored_at) or "",
            )
            return


def _could_follow(later: Field, earlier: Field, rows: Rows) -> bool:
    """Whether one column's dates are more often after the other's than before, in the order that reads most of them."""
    leads: dict[bool, list[int]] = {True: [], False: []}  # in days, by whether the day comes first
    for texts in {(str(earlier.cell(row)), str(later.cell(row))) for _, row in rows if later.cell(row)}:
        first, second = (dates.matched(dates.spelt_out(text) or text) for text in texts)
        if not second and texts[1][:1].isdigit():
            return True  # nothing can be told of these dates
        if not (first and second):
            continue
        for day_first, days in leads.items():
            with suppress(ValueError):
                days.append((dates.day_of(second, day_first) - dates.day_of(first, day_first)).days)
    most = max(map(len, leads.values()))
    return any(sum(np.sign(days)) > 0 for days in leads.values() if len(days) == most)


def _look_at_numeric_clocks(plain: list[Field], columns: Columns, given: Collection[str], findings: Findings) -> None:
    """`plain` has the columns as their cells alone were judged."""
    guessed = [x for name, times in columns.times.items() if name not in given for x in times if x.kind == "clock"]
    numbers = [field for field in guessed if plain[field.place].kind == "number"]
    if numbers and not any(field.has_leading_zeros for field in numbers):
        first = numbers[0].sample[0]
        findings.cautions.append(
            f"The numbers under {listed([repr(field.header) for field in numbers])} were read as times of day, and so "
            f"{first} as {dates.clock_text(first)}. If they are not, give failed_column and restored_column."
        )


def _look_at_unused_clocks(fields: list[Field], columns: Columns, given: Collection[str], findings: Findings) -> None:
    clocks = columns.unused_clocks(fields)
    clocks += [x for x in columns.others(fields, "number", "text") if is_named_like_a_clock(x) and x.has_digits]
    for (name, times), meaning in zip(columns.times.items(), TIMES, strict=True):
        fitting = with_name(meaning, clocks) or [field for field in clocks if not HEADERS.column(field.header)]
        if fitting and _is_date_alone(times):
            clocks.remove(fitting[0])
            both = spelt([*times, fitting[0]]) or ""
            findings.cautions.append(
                f"{times[0].header!r} has no time of day, and {fitting[0].header!r} is not used. "
                f"If that holds it, add {option(name, both)}."
            )
            if name not in given:
                findings.options[name] = both


def _look_at_unused_dates(fields: list[Field], columns: Columns, given: Collection[str], findings: Findings) -> None:
    start, unused = columns.failed_at[0], columns.others(fields, "date")
    if unused and start.kind == "number" and "failed_column" not in given and not columns.time_unit():
        findings.cautions.append(
            f"The times are the numbers under {start.header!r}, and the dates under {unused[0].header!r} are not "
            "used. To use those, give failed_column."
        )
    rivals = [repr(field.header) for field in unused + possible_durations(fields, columns)]
    if rivals and [field.kind for field in columns.restored_at] == ["empty"]:
        findings.cautions.append(
            f"{spelt(columns.restored_at)!r} is empty, so the time down is unknown. If another column gives it "
            f"({listed(rivals)}), name that as restored_column or duration_column."
        )


def _is_date_alone(fields: list[Field]) -> bool:
    return [field.kind for field in fields] == ["date"] and not fields[0].has_times_of_day


def _find_unit(fields: list[Field], rows: Rows, columns: Columns, findings: Findings) -> None:
    """It never proposes a column with many gaps, or one that differs in nearly every row, as tickets do."""
    if known := with_name("unit", columns.others(fields, "text", "number", "length", "date", "empty")):
        columns.unit = [max(known, key=lambda field: bool(field.sample))]
        return
    unused = columns.others(fields, "text", "number")
    values = {field.place: Counter(text for _, row in rows if (text := field.typed(row))) for field in unused}
    varied = [field for field in unused if len(values[field.place]) > 1]
    if not varied:
        return

    def clashes(unit: list[Field]) -> int:
        """How many rows would repeat another's unit and start. One machine cannot fail twice at once."""
        return len(rows) - len({tuple(part.typed(row) for part in [*unit, *columns.failed_at]) for _, row in rows})

    thing = f"(?<![a-z])(?:{THING})"
    repeating = [field for field in varied if len(values[field.place]) < 0.9 * values[field.place].total()]
    repeating = [field for field in repeating if sum(field.cell(row) is None for _, row in rows) <= 0.1 * len(rows)]
    hinted = [field for field in repeating if re.search(thing, field.header.lower())]
    guesses: list[list[Field]] = [*([field] for field in repeating if field.kind == "text"), []]
    if any(field.has_times_of_day or field.kind == "clock" for field in columns.failed_at):
        guesses += [[x] for x in repeating if x.kind == "number" and not stated_unit(x) and not is_duration(x)]
        guesses.sort(key=clashes)
    columns.unit = hinted[:1] or guesses[0]
    choices = listed([f"{field.header!r} would make {len(values[field.place]):,}" for field in varied], 12)
    findings.stop(
        'No header is known to mean the unit. Give its header as unit_column, or "none" if the log is of one machine. '
        f"Check our guess against the number of your units: {choices}.",
        unit_column=spelt(columns.unit) or "none",
    )

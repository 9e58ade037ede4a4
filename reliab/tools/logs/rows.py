"""Which rows of a log are failures, and which of them are one and the same."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import time, timedelta
from typing import Any

from reliab.tools.logs.columns import Columns
from reliab.tools.logs.findings import Findings, option
from reliab.tools.logs.headers import named, with_name
from reliab.tools.logs.table import Field
from reliab.tools.sheets.decoding import counted, listed
from reliab.tools.sheets.headers import squeezed
from reliab.tools.sheets.layout import Rows, Sheet

WORK_TYPE = "(work|order|maint[a-z]*|job|activity|^pm|^wo)(type|class|category|kind)|typeof(work|maint)|^(un)?planned$"
WORK_TYPE += "|(status|state)$"
NO_FAILURE = r"prevent|predictive|planned|scheduled|inspection|routine|^pm$|cancel"
FEW_VALUES = 20  # or the square root of the number of rows, if that is more
MANY_UNITS = 20


@dataclass
class Fault:
    where: str
    row: list[Any]
    unit: str
    failed_at: Any
    restored_at: Any


def kept(table: Sheet, fields: list[Field], keep: str | None, findings: Findings) -> Rows:
    """The rows that `keep` asks for. A row whose cells have shifted stays, so that it is reported."""
    if not keep:
        return table.rows
    header, equals, values = keep.partition("=")
    if not equals or not (chosen := named(fields, "keep", header)):
        raise ValueError(f"keep must be a header and its values, such as 'Work type=Corrective|Urgent', not {keep!r}.")
    field = chosen[0]
    wanted = {_folded(value): value.strip() for value in values.split("|")}
    counts = Counter(field.typed(row) for _, row in table.rows)
    if absent := [repr(wanted[value]) for value in wanted if value not in set(map(_folded, counts))]:
        sentence = f"No row has {' or '.join(absent)} under {field.header!r}, whose values are {_tally(counts)}."
        if len(absent) == len(wanted):
            raise ValueError(sentence)
        findings.cautions.append(sentence)
    if others := Counter({value: count for value, count in counts.items() if _folded(value) not in wanted}):
        findings.left_out.append(
            f"Keeping only {keep} left out {counted(others.total())} of {counts.total():,}: {_tally(others)}."
        )
    return [(where, row) for where, row in table.rows if field.typed(row) not in others or table.overflows(row)]


def about_unused(rows: Rows, fields: list[Field], columns: Columns, keep: str | None) -> list[str]:
    """A column of a few values may tell failures from other rows, or one site from another. Only the user knows."""
    cautions, plain, groups = [], [], []
    for field in columns.others(fields, "text", "number"):
        counts = Counter(field.typed(row) for _, row in rows)
        is_few = 1 < len(counts) <= max(FEW_VALUES, len(rows) ** 0.5)
        repeats = is_few and any(count > 1 for value, count in counts.items() if value)
        has_other_work = repeats and any(re.search(NO_FAILURE, value.lower()) for value in counts)
        if has_other_work or (is_few and re.search(WORK_TYPE, squeezed(field.header))):
            cautions.append(
                f"{field.header!r} looks like a type of work or a status, yet all its rows count as failures: "
                f"{_tally(counts)}. Name the values that mean a failure with {option('keep', f'{field.header}=A|B')}."
            )
            continue
        if repeats and field.kind == "text":
            plain.append(f"{field.header!r} has {_tally(counts)}")
        is_a_name = field.kind == "text" or any(field.place < unit.place for unit in columns.unit)
        if (repeats and is_a_name) or with_name("unit", [field]):
            groups.append(field)
    if plain:
        cautions.append(
            f"Every row counts as a failure, whatever its other columns say: {'; '.join(plain)}. "
            f"If only some values mean a failure, name them with {option('keep', 'HEADER=A|B')}."
        )
    if keep:
        cautions = []
        groups = [field for field in groups if field not in named(fields, "keep", keep.partition("=")[0])]
    return cautions + _about_shared_names(rows, columns.unit, groups)


def _about_shared_names(rows: Rows, unit: list[Field], groups: list[Field]) -> list[str]:
    def count(*parts: Field) -> int:
        return len({tuple(_folded(part.typed(row)) for part in parts) for _, row in rows})

    splits = [field for field in groups if len(unit) == 1 and count(field, *unit) > count(*unit)]
    if not splits:
        return []
    counts = listed([f"{field.header!r} would make {count(field, *unit):,}" for field in splits], 5)
    # A site is usually written before its machines, and a cause after them.
    site = splits[0].header if splits[0].place < unit[0].place else "HEADER"
    return [
        f"Rows with the same {unit[0].header!r} count as one unit, which makes {count(*unit):,}, where {counts}. "
        f"If different units share a name, join the headers: {option('unit_column', f'{site} + {unit[0].header}')}."
    ]


def merge_spellings(faults: list[Fault], findings: Findings) -> None:
    """Names that differ only in capitals or spaces are one unit, under the commonest of them."""
    spellings = defaultdict(list)
    for name, _ in Counter(fault.unit for fault in faults).most_common():
        spellings[_folded(name)].append(name)
    for fault in faults:
        fault.unit = spellings[_folded(fault.unit)][0]
    if merged := [" and ".join(map(repr, names)) for names in spellings.values() if names[1:]]:
        findings.left_out.append(
            f"Names that differ only in capitals or spaces were merged, for {counted(len(merged), 'unit')}: "
            f"{listed(merged, 5, '; ')}."
        )
    alike = defaultdict(list)
    for folded, names in spellings.items():
        alike[re.sub(r"(?<=[a-z])[-_ .]*0*(?=\d)", "", folded)].append(repr(names[0]))
    if apart := [" and ".join(names) for names in alike.values() if names[1:]]:
        findings.cautions.append(f"These names are alike, but count as different units: {listed(apart, 5, '; ')}.")
    if len(spellings) == len(faults) >= MANY_UNITS:
        findings.cautions.append(
            f"Each of the {len(faults):,} rows names another unit. If those are numbers of tickets, give unit_column."
        )


def joined_at_midnight(faults: list[Fault], findings: Findings) -> list[Fault]:
    """A log that is kept by the day cuts an outage at each midnight, which it may write as 23:59."""
    outages: list[Fault] = []
    continued = []
    for fault in sorted(faults, key=lambda fault: (fault.unit, fault.failed_at)):
        last = outages[-1] if outages else None
        if (
            last
            and last.unit == fault.unit
            and last.restored_at is not None
            and fault.failed_at.time() == time()
            and last.failed_at < fault.failed_at
            and timedelta() <= fault.failed_at - last.restored_at <= timedelta(minutes=1)
        ):
            outages[-1] = replace(last, restored_at=fault.restored_at)
            continued.append(fault.where)
        else:
            outages.append(fault)
    if continued:
        findings.left_out.append(
            f"Outages that were cut at midnight were joined again, which merged {counted(len(continued))} "
            f"into the row before: {listed(continued)}."
        )
    return outages


def lay_end_to_end(faults: list[Fault], findings: Findings) -> None:
    """A stop with a date and a duration began at any time of that day, so it need not overlap the unit's last one."""
    free: dict[str, Any] = {}
    moved = []
    for fault in sorted((x for x in faults if x.restored_at), key=lambda x: (x.failed_at, x.restored_at)):
        wait = free.get(fault.unit, fault.failed_at) - fault.failed_at
        if timedelta() < wait < timedelta(days=1):
            fault.failed_at += wait
            fault.restored_at += wait
            moved.append(fault.where)
        free[fault.unit] = max(fault.restored_at, free.get(fault.unit, fault.restored_at))
    if moved:
        findings.cautions.append(
            "The failures have no time of day, so a unit's stops on one day were laid end to end, shortest first, to "
            f"keep all their time down. That moved {counted(len(moved))}: {listed(moved, 5)}."
        )


def _folded(text: str) -> str:
    return " ".join(text.casefold().split())


def _tally(counts: Counter[str]) -> str:
    return listed([f"{value[:40] or 'empty'} ({count:,})" for value, count in counts.most_common()], FEW_VALUES)

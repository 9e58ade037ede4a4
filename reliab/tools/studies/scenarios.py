"""Convert and check every row of a sheet, and report all the bad ones together."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, Generic, NamedTuple, TypeVar

from reliab.markov.remarks import Note, remark
from reliab.models.fleet import Fleet
from reliab.tools.sheets import units
from reliab.tools.sheets.conversion import convert
from reliab.tools.sheets.decoding import listed
from reliab.tools.sheets.headers import Column, Vocabulary
from reliab.tools.sheets.layout import TOTAL, Sheet, say_skipped
from reliab.tools.sheets.values import NOT_APPLICABLE, DecimalMark, Formula, decimal_mark, is_numeric
from reliab.tools.studies.columns import CAUTIONS
from reliab.tools.studies.study import Study

Checked = TypeVar("Checked")

MAX_PROBLEMS_SHOWN = 200
TELLING = r"(?i)\d+ ?(oo|of|out of) ?\d+|n ?\+ ?\d|hot|warm"  # no number, yet it bears on a parameter
LIKE_A_FRACTION = r"0[.,]9\d*"  # such as 0.99, which is seldom meant as a percentage
FOOTNOTE = r"(note|source)s? ?\d*:|[*†‡¹²³]|\(\w\) "
LABEL_OF_A_TOTAL = rf"(\w+ )?({TOTAL})( \(.*\))?:?"
TOO_MANY_CELLS = "has more cells than the header. Does a number or a name hold an unquoted comma?"


@dataclass(frozen=True)
class Scenario(Generic[Checked]):
    where: str
    values: dict[str, Any]  # converted, and without the empty cells
    carried: dict[str, Any]  # the cells that mean nothing to us, as they were
    checked: Checked


class Fault(NamedTuple):
    """What is wrong with a row, or with one of its cells."""

    text: str
    column: str = ""

    def in_rows(self, rows: list[str]) -> str:
        place = f"{rows[0]}, column {self.column}" if self.column else rows[0]
        gap = " " if self.text.startswith("has ") else ": "
        again = f" (also {listed(rows[1:])})" if rows[1:] else ""
        return f"{place}{gap}{self.text}{again}"


def checked_rows(
    sheet: Sheet,
    known: Vocabulary,
    check: Callable[[dict[str, Any]], Checked],
    shared: Mapping[str, Any],
    can_do_without: Callable[[str, Any, Mapping[str, Any]], bool],
    reserved: Collection[str] = (),
) -> tuple[list[str], list[Scenario[Checked]]]:
    """The names of the columns, and the rows. `check` raises ValueError for a bad row.

    The `shared` values win over each row's own. A column that is carried through gets none of the `reserved` names.
    """
    cells = list(zip_longest(sheet.headers, *(row[: len(sheet.headers)] for _, row in sheet.rows)))
    numeric = {i for i, (_, *column) in enumerate(cells) if _could_be_numbers(column)}
    columns, header_problems = known.match(sheet.headers, numeric, shared)
    names = _distinct(sheet.headers, columns, reserved)
    used = [i for i, column in enumerate(columns) if column and known.kind(column.name) != "text"]
    mark = decimal_mark((cell for i in used for cell in cells[i][1:]), sheet.usual_mark)
    _say_how_read(sheet, columns, cells, known.overridden(dict.fromkeys(names, True), dict.fromkeys(shared)))

    scenarios, asides = [], []
    faults: dict[Fault, list[str]] = {}  # the rows of each, so that one cause is one line
    for where, row in sheet.rows:
        own, carried, unread = _converted(row, names, columns, known, mark)
        may_be_total = sheet.is_laid_out and "policy" in known.expected and "policy" not in own
        if may_be_total and re.fullmatch(LABEL_OF_A_TOTAL, _label(row)):  # its sums could pass for a system
            asides.append((where, row))
            continue

        values = known.overridden(own, shared)
        found = [Fault(text, name) for name, raw, text in unread if not can_do_without(name, raw, values)]
        if sheet.overflows(row):
            found = [Fault(TOO_MANY_CELLS)]
        if not found and not header_problems:
            try:
                scenarios.append(Scenario(where, values, carried, check(values)))
            except ValueError as error:
                found = [Fault(str(error))]

        if found and sheet.is_laid_out and _looks_like_an_aside(row, len(used), may_be_total):
            asides.append((where, row))
        else:
            for fault in found:
                faults.setdefault(fault, []).append(where)

    say_skipped(sheet.name, asides, "as a title, a total or a note")
    if header_problems or faults:
        unknown = [sheet.headers[i] for i in sorted(numeric) if not columns[i] and sheet.headers[i]]
        raise ValueError(_refusal(sheet.name, header_problems, faults, unknown))
    if not scenarios:
        raise ValueError(f"{sheet.name} has no scenarios")
    return names, scenarios


def warn_of_unused(
    scenarios: Iterable[Scenario[Checked]],
    study_of: Callable[[Checked], Study | None],
    naming: str = "",
    defaults: Iterable[str] = (),
) -> None:
    """A column that means nothing to us, and is not `naming` the rows, may be meant for a value that was left out.

    A row that is no study may leave out any of the `defaults`.
    """
    # These two are sets that keep their order.
    unused: dict[str, None] = {}
    with_units: dict[str, None] = {}
    fleets = []
    for scenario in scenarios:
        texts = {name: cell for name, cell in scenario.carried.items() if isinstance(cell, str)}
        with_units |= dict.fromkeys(repr(name) for name, cell in texts.items() if cell[1:] and units.unit_of(cell))
        if study := study_of(scenario.checked):
            fleets.append(study.system.fleet)
        if set(study.optional if study else defaults) - scenario.values.keys():
            unused |= dict.fromkeys(
                repr(name)
                for name, cell in scenario.carried.items()
                if name != naming and (is_numeric(cell) or re.fullmatch(TELLING, str(cell)))
            )
    if unused:
        remark(f"the numbers under {listed(list(unused), 5)} are not used, {_taken_instead(fleets)}", UserWarning)
    if with_units:
        text = f"the units under {listed(list(with_units))} are not used: write a unit in its number's cell or header"
        remark(text, UserWarning)


def _taken_instead(fleets: list[Fleet]) -> str:
    """What the result assumes that an unused column is most likely to contradict, and the header that would say so."""
    taken = {}
    if any(fleet.units > 1 for fleet in fleets) and all(fleet.min_units is None for fleet in fleets):
        taken["'Required'"] = "every unit was taken as needed"
    if fleets and not any(fleet.total_spares for fleet in fleets):
        taken["'Spares'"] = "no standby unit was counted"
    if not taken:
        return "so the result takes no account of them"
    return f"while {' and '.join(taken.values())}. If that is wrong, give a column headed {' or '.join(taken)}"


def _converted(
    row: list[Any], names: list[str], columns: list[Column | None], known: Vocabulary, mark: DecimalMark
) -> tuple[dict[str, Any], dict[str, Any], list[tuple[str, Any, str]]]:
    """A row's values, its cells to carry through, and the name, cell and error of each that could not be read."""
    values, carried, unread = {}, {}, []
    for name, column, raw in zip_longest(names, columns, row[: len(names)]):
        if column is None:
            carried[name] = raw
        elif raw is not None:
            try:
                values[name] = convert(name, raw, known.expected[name], mark, column.unit)
            except ValueError as error:
                carried[name] = None if str(raw).lower() in NOT_APPLICABLE else raw
                unread.append((name, raw, str(error)))
    return values, carried, unread


def _label(row: list[Any]) -> str:
    """The first cell that is filled, in lower case."""
    return str(next((cell for cell in row if cell is not None), "")).lower()


def _looks_like_an_aside(row: list[Any], columns_of_values: int, may_be_total: bool) -> bool:
    """Whether a row that is no good as a scenario can be taken for a title, a footnote or a total."""
    is_title = columns_of_values > 1 and sum(cell is not None for cell in row) == 1 and not any(map(is_numeric, row))
    is_total = may_be_total and re.match(rf"({TOTAL})\b", _label(row))
    return bool(is_title or is_total or re.match(FOOTNOTE, _label(row)))


def _refusal(name: str, header_problems: list[str], faults: Mapping[Fault, list[str]], unknown: list[str]) -> str:
    """The message for a bad sheet. An `unknown` header over numbers may explain a row's fault, so it is named too."""
    problems = header_problems + [fault.in_rows(rows) for fault, rows in faults.items()]
    lines = [f"{name} has {len(problems):,} problem(s):", *problems[:MAX_PROBLEMS_SHOWN]]
    if len(problems) > MAX_PROBLEMS_SHOWN:
        lines.append(f"and {len(problems) - MAX_PROBLEMS_SHOWN:,} more")
    if unknown and faults:
        lines.append(f"These columns were not recognised: {listed([repr(header) for header in unknown])}")
    return "\n  ".join(lines)


def _could_be_numbers(cells: list[Any]) -> bool:
    return any(is_numeric(cell) or isinstance(cell, Formula) for cell in cells) or not any(cells)


def _say_how_read(
    sheet: Sheet, columns: list[Column | None], cells: list[tuple[Any, ...]], is_in_force: Mapping[str, Any]
) -> None:
    read = [(column, header, below) for column, (header, *below) in zip(columns, cells, strict=True) if column]
    if renamed := [f"{header!r} as {column.name}" for column, header, _ in read if column.synonym]:
        remark(f"{sheet.name}: read {', '.join(renamed)}", Note)
    for column, header, below in read:
        for (name, pattern), caution in CAUTIONS.items():
            if column.name == name and column.synonym and re.search(pattern, header.lower()):
                remark(f"{header!r} is read as {name}: {caution}", UserWarning)
        if column.name == "time_unit" and not is_in_force["time_unit"]:
            remark("time_unit is overridden, which relabels the file's numbers and converts none", UserWarning)
        elif not is_in_force.get(column.name):
            remark(f"{sheet.name}: the column {header!r} is overridden by a value given for every row", Note)
        if column.unit == "%" and any(re.fullmatch(LIKE_A_FRACTION, str(cell)) for cell in below):
            remark(f"{header!r} is in percent, so a value such as 0.99 there is read as 0.99%", UserWarning)


def _distinct(headers: list[str], columns: list[Column | None], reserved: Collection[str]) -> list[str]:
    """Carried columns may have no header, or share one."""
    taken = {"", *reserved, *(column.name for column in columns if column)}
    names = []
    for position, (header, column) in enumerate(zip(headers, columns, strict=True), start=1):
        names.append(column.name if column else f"{header} (column {position})".strip() if header in taken else header)
        taken.add(names[-1])
    return names

"""Convert and check every row of a sheet, and report all the bad ones together."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from reliab.markov.remarks import collecting, remark
from reliab.tools.sheets.conversion import convert
from reliab.tools.sheets.decoding import counted, listed
from reliab.tools.sheets.headers import Column, Vocabulary, places, squeezed
from reliab.tools.sheets.layout import TOTAL, NoHeaderError, Rows, Sheet, say_skipped, wordiest_row
from reliab.tools.sheets.reading import read_sheet
from reliab.tools.sheets.values import NOT_APPLICABLE, DecimalMark, Formula, decimal_mark, is_numeric
from reliab.tools.studies import doubts
from reliab.tools.studies.columns import ANY_COLUMN, NAMING
from reliab.tools.studies.doubts import Field
from reliab.tools.studies.redundancy import Counts, redundancy_in
from reliab.tools.studies.study import Study

Checked = TypeVar("Checked")

MAX_PROBLEMS_SHOWN = 200
MAX_BAD_ROWS = 5_000  # after so many, a file that will be refused is checked no further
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


@dataclass(frozen=True)
class Table(Generic[Checked]):
    names: list[str]  # of the columns
    scenarios: list[Scenario[Checked]]
    known: Vocabulary
    used: dict[str, Field]
    unused: dict[str, Field]  # without those that are empty, or that the user dismissed
    is_file: bool

    def warn(self, study_of: Callable[[Checked], Study | None], naming: str = "") -> None:
        """Warn of what the cells give reason to doubt. The column that is `naming` the rows has its use."""
        studies = [(row, study) for row in self.scenarios if (study := study_of(row.checked))]
        if self.is_file:
            doubts.warn_of_mixed_units({row.where: study for row, study in studies})
        assumed = doubts.assumed_counts((row.values, study) for row, study in studies)
        unused = [field for name, field in self.unused.items() if name != naming]
        given = {*self.used, *(name for row in self.scenarios for name in row.values)}
        doubts.warn_of_unused(unused, self.used, self.known, given, assumed)


def read_table(path: Path, known: Vocabulary, encoding: str | None, tab: str | None) -> Sheet:
    try:
        return read_sheet(path, known, encoding, tab)
    except NoHeaderError as error:
        with collecting():  # it is read again only to show what it holds
            fields, _ = _fields(read_sheet(path, known, encoding, tab, wordiest_row), known)
        raise ValueError("\n  ".join([f"{error}.", *doubts.which_is_which(fields, known)])) from None


def checked_rows(
    sheet: Sheet,
    known: Vocabulary,
    check: Callable[[dict[str, Any]], Checked],
    shared: Mapping[str, Any],
    can_do_without: Callable[[str, Any, Mapping[str, Any]], bool],
    reserved: Collection[str] = (),
    *,
    skip_bad_rows: bool = False,
) -> Table[Checked]:
    """Every row, converted and checked. `check` raises ValueError for a bad row.

    The `shared` values win over each row's own. A column that is carried through gets none of the `reserved` names.
    """
    fields, header_problems = _fields(sheet, known)
    columns = [field.read_as for field in fields]
    # A known header that was dismissed must not come back into use when a sweep's output is read.
    names = _distinct(sheet.headers, columns, [*reserved, *filter(known.column, sheet.headers if known.told else [])])
    used = {field.read_as.name: field for field in fields if field.read_as}
    redundancy = _redundancy_among(fields, known)
    told = {i for _, text in known.told for i in places(text, sheet.headers)}
    unused = {
        name: field
        for name, field in zip(names, fields, strict=True)
        if field.cells and not field.read_as and field is not redundancy and field.place not in told
        if (getattr(known.column(field.header), "name", squeezed(field.header)), "none") not in known.told
    }
    of_values = [field for name, field in used.items() if known.kind(name) != "text"]
    mark = decimal_mark((cell for field in of_values for cell in field.cells), sheet.usual_mark)
    doubts.say_how_read(sheet.name, fields, known, shared)
    units = used.get("units")
    counts = Counts(units.header if units and squeezed(units.header) != "units" else "", shared)

    naming = [field.place for field in fields if field is used.get("name") or re.search(NAMING, field.header)]
    scenarios: list[Scenario[Checked]] = []
    asides: Rows = []
    faults: dict[Fault, list[str]] = {}  # the rows of each, so that one cause is one line
    for done, (where, row) in enumerate(sheet.rows):
        if done - len(scenarios) - len(asides) >= MAX_BAD_ROWS and not skip_bad_rows:
            faults[Fault("this row and the later ones were not checked")] = [where]
            break
        own, carried, unread = _converted(row, names, columns, known, mark)
        may_be_total = sheet.is_laid_out and "policy" in known.expected and "policy" not in own
        if may_be_total and _is_called_a_total(where, row, naming):  # its sums could pass for a system
            asides.append((where, row))
            continue

        if known.ways and "policy" in known.expected and _never_fails(known.overridden(own, shared)):
            own = known.overridden(own, {"repair_rate": 0.0})
        found = []
        try:
            own |= counts.of(where, own, carried[names[redundancy.place]] if redundancy else None)
        except ValueError as error:
            found = [Fault(str(error), redundancy.header if redundancy else "")]
        values = known.overridden(own, shared)
        found += [Fault(text, name) for name, raw, text in unread if not can_do_without(name, raw, values)]
        if sheet.overflows(row):
            found = [Fault(TOO_MANY_CELLS)]
        if not found and not header_problems:
            try:
                scenarios.append(Scenario(where, values, carried, check(values)))
            except ValueError as error:
                found = [Fault(str(error))]

        if found and sheet.is_laid_out and _looks_like_an_aside(row, len(of_values), may_be_total):
            asides.append((where, row))
        else:
            for fault in found:
                faults.setdefault(fault, []).append(where)

    say_skipped(sheet.name, asides, "as a title, a total or a note")
    problems = header_problems + [fault.in_rows(rows) for fault, rows in faults.items()]
    if problems and not (skip_bad_rows and scenarios):
        advice = _remedies(problems, known, used, unused.values(), can_skip=bool(scenarios))
        raise ValueError(_refusal(sheet.name, problems, advice if sheet.is_file else []))
    if problems:
        left_out = counted(len({where for rows in faults.values() for where in rows}), "bad row")
        remark(f"the results leave out {left_out}: {listed(problems, MAX_PROBLEMS_SHOWN, '; ')}", UserWarning)
    if not scenarios:
        raise ValueError(f"{sheet.name} has no scenarios")
    counts.warn({scenario.where for scenario in scenarios})
    return Table(names, scenarios, known, used, unused, sheet.is_file)


def _fields(sheet: Sheet, known: Vocabulary) -> tuple[list[Field], list[str]]:
    """The columns with what each is read as, and what is wrong with their headers."""
    for _, text in known.told:
        if text.lower() != "none" and not places(text, sheet.headers):
            raise ValueError(f"{sheet.name} has no column {text!r}. It has {listed([*map(repr, sheet.headers)], 50)}")
    named = [i for _, text in known.told for i in places(text, sheet.headers)]
    if twice := [sheet.headers[i] for i in named if named.count(i) > 1]:
        raise ValueError(f"columns gives {twice[0]!r} two meanings")
    below = zip_longest(sheet.headers, *(row[: len(sheet.headers)] for _, row in sheet.rows))
    cells = [[cell for cell in column if cell is not None] for _, *column in below]
    columns, problems = known.match(sheet.headers, {i for i, column in enumerate(cells) if _could_be_numbers(column)})
    return list(map(Field, range(len(cells)), sheet.headers, cells, columns)), problems


def _redundancy_among(fields: list[Field], known: Vocabulary) -> Field | None:
    if not known.ways or "min_units" not in known.expected or "redundancy" in known.expected:
        return None
    headers = [field.header for field in fields]
    if named := dict(known.told).get("redundancy"):
        return next((fields[i] for i in places(named, headers)), None)
    taken = {i for _, text in known.told for i in places(text, headers)}
    likely = (field for field in fields if squeezed(field.header) == "redundancy" and field.place not in taken)
    return max(likely, key=lambda field: any(map(redundancy_in, field.cells)), default=None)


def _never_fails(values: Mapping[str, Any]) -> bool:
    """Whether a row gives no repair, and has no need of one."""
    given = {name for name, value in values.items() if str(value).partition(" ")[0] not in ("0", "0.0")}
    is_sound = "failure_rate" in values and not any(name.endswith(("failure_rate", "cause_rate")) for name in given)
    return is_sound and "mttr" not in given and "repair_rate" not in values


def _converted(
    row: list[Any], names: list[str], columns: list[Column | None], known: Vocabulary, mark: DecimalMark
) -> tuple[dict[str, Any], dict[str, Any], list[tuple[str, Any, str]]]:
    """A row's values, its cells to carry through, and the name, cell and error of each that could not be read."""
    values, carried, unread = {}, {}, []
    for name, column, raw in zip_longest(names, columns, row[: len(names)]):
        if column is None:
            carried[name] = raw
        elif name in ("policy", "caution") and known.ways and str(raw).lower() in NOT_APPLICABLE:
            carried[name] = None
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


def _is_called_a_total(where: str, row: list[Any], naming: list[int]) -> bool:
    """By all its names, or else by its first cell: a pump whose condition is "Average" is no summary."""
    names = [str(cell).lower() for i, cell in enumerate(row) if i in naming and cell and not is_numeric(cell)]
    if all(re.fullmatch(LABEL_OF_A_TOTAL, label) for label in names or [_label(row)]):
        return True
    if any("total" in label and re.fullmatch(LABEL_OF_A_TOTAL, label) for label in [*names, _label(row)]):
        remark(f"{where} is called a total, but was kept since it has another name too", UserWarning)
    return False


def _looks_like_an_aside(row: list[Any], columns_of_values: int, may_be_total: bool) -> bool:
    """Whether a row that is no good as a scenario can be taken for a title, a footnote or a total."""
    is_title = columns_of_values > 1 and sum(cell is not None for cell in row) == 1 and not any(map(is_numeric, row))
    is_total = may_be_total and re.match(rf"({TOTAL})\b", _label(row))
    return bool(is_title or is_total or re.match(FOOTNOTE, _label(row)))


def _refusal(name: str, problems: list[str], advice: list[str]) -> str:
    shown = listed(problems, MAX_PROBLEMS_SHOWN, "\n  ")
    return "\n  ".join([f"{name} has {len(problems):,} problem(s):", shown, *advice])


def _remedies(
    problems: list[str], known: Vocabulary, used: Mapping[str, Field], unused: Collection[Field], *, can_skip: bool
) -> list[str]:
    """For each thing that is missing, the columns that could be it. Then the options that help with anything else."""
    lines = []
    for need in dict.fromkeys(re.findall(r"needs [^;\n]*|\w+ is missing", "\n".join(problems[:MAX_PROBLEMS_SHOWN]))):
        missing = [word for word in re.findall(r"\w+", re.sub(r"\(.*?\)", "", need)) if word in known.expected]
        if missing and not set(missing) & set(used):
            lines.append(doubts.candidates(missing, known.kind(missing[0]), unused))
    bare = re.findall(r"\w+", " ".join(re.findall(r"has one, but (.*?) ha(?:s|ve) none", "\n".join(problems))))
    blanks = {name: "per ___" if known.kind(name) == "rate" else "___" for name in used if name in bare}
    if entries := "|".join(f"{name}={used[name].header} [{blank}]" for name, blank in blanks.items()):
        lines.append(f'What unit is the column in? Fill it in here: -p columns "{entries}"')
    lines = [line for line in lines if line] or [ANY_COLUMN]
    return [*lines, "To leave out the bad rows, give -p skip_bad_rows true"] if can_skip else lines


def _could_be_numbers(cells: list[Any]) -> bool:
    return any(is_numeric(cell) or isinstance(cell, Formula) for cell in cells) or not any(cells)


def _distinct(headers: list[str], columns: list[Column | None], reserved: Collection[str]) -> list[str]:
    """Carried columns may have no header, or share one."""
    taken = {"", *reserved, *(column.name for column in columns if column)}
    names = []
    for position, (header, column) in enumerate(zip(headers, columns, strict=True), start=1):
        names.append(column.name if column else f"{header} (column {position})".strip() if header in taken else header)
        taken.add(names[-1])
    return names

"""Convert and check every row of a sheet, and report all the bad ones together."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, Generic, TypeVar

from reliab.sheets.headers import match_headers
from reliab.sheets.layout import Sheet
from reliab.sheets.values import NOT_APPLICABLE, Expected, convert, decimal_mark
from reliab.sheets.xlsx_files import Formula

Checked = TypeVar("Checked")

MAX_PROBLEMS_SHOWN = 200


@dataclass(frozen=True)
class Scenario(Generic[Checked]):
    where: str
    values: dict[str, Any]  # converted, and without the empty cells
    carried: dict[str, Any]  # the columns that mean nothing to us, as they were
    checked: Checked


def read_scenarios(
    sheet: Sheet,
    expected: Mapping[str, Expected],
    check: Callable[[dict[str, Any]], Checked],
    applies: Callable[[str, Mapping[str, Any]], bool] = lambda name, values: True,
) -> tuple[list[str], list[Scenario[Checked]]]:
    """The column names and the rows. `check` raises ValueError for a bad row.

    Where `applies` says that a row has no use for a column, its cell may hold "n/a" or a dash.
    """
    names, problems = match_headers(sheet.headers, expected)
    has_bad_header = bool(problems)
    columns = _distinct([name or header for name, header in zip(names, sheet.headers, strict=True)])
    numeric = [i for i, name in enumerate(names) if name and expected[name] is not str]
    mark = decimal_mark((row[i] for _, row in sheet.rows for i in numeric if i < len(row)), sheet.usual_mark)

    scenarios = []
    for where, row in sheet.rows:
        if any(cell is not None for cell in row[len(columns) :]):
            problems.append(f"{where} has more cells than the header. Does a number or a name hold an unquoted comma?")
            continue
        values, carried, faults = {}, {}, []
        for column, name, raw in zip_longest(columns, names, row[: len(columns)]):
            if name is None:
                carried[column] = raw
            elif raw is not None:
                try:
                    if isinstance(raw, Formula) and expected[name] is not str:
                        raise ValueError(f"the formula {raw} has no saved result: open the workbook and save it again")
                    values[name] = convert(name, raw, expected[name], mark)
                except ValueError as error:
                    faults.append((name, raw, f"{where}, column {name}: {error}"))
        found = [text for name, raw, text in faults if applies(name, values) or str(raw).lower() not in NOT_APPLICABLE]
        problems += found
        if not found and not has_bad_header:
            try:
                scenarios.append(Scenario(where, values, carried, check(values)))
            except ValueError as error:
                problems.append(f"{where}: {error}")

    if problems:
        more = [f"and {len(problems) - MAX_PROBLEMS_SHOWN:,} more"] if len(problems) > MAX_PROBLEMS_SHOWN else []
        raise ValueError(
            "\n  ".join([f"{sheet.name} has {len(problems):,} problem(s):", *problems[:MAX_PROBLEMS_SHOWN], *more])
        )
    if not scenarios:
        raise ValueError(f"{sheet.name} has no scenarios")
    return columns, scenarios


def _distinct(columns: list[str]) -> list[str]:
    """Carried columns may have no header, or share one."""
    named: list[str] = []
    for position, column in enumerate(columns, start=1):
        named.append(column if column and column not in named else f"{column} (column {position})".strip())
    return named

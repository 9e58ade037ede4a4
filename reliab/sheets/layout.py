"""Find the header and the rows of a table among the cells of a sheet."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice
from typing import Any

from reliab.sheets.decoding import check_rows
from reliab.sheets.headers import count_known, squeezed
from reliab.sheets.values import DecimalMark

Grid = list[tuple[int, list[Any]]]  # rows that are not empty, each with its number as a spreadsheet shows it
HEADER_WITHIN = 50  # rows
MAX_COLUMNS = 1_000


@dataclass(frozen=True)
class Sheet:
    name: str
    headers: list[str]
    rows: list[tuple[str, list[Any]]]  # where each row is, and its cells; an empty cell is None
    usual_mark: DecimalMark = "."  # the decimal mark to assume if the numbers prove nothing


def best_header(grid: Grid, known: Collection[str]) -> tuple[int, int]:
    """How many known names the likeliest header has, and its position."""
    scores = count_known((row for _, row in grid[:HEADER_WITHIN]), known) or [0]
    return max(scores), scores.index(max(scores))


def from_grid(name: str, grid: Grid, known: Collection[str], mark: DecimalMark) -> Sheet:
    score, top = best_header(grid, known)
    if not score:
        raise ValueError(f"{name} has no header row with names such as {', '.join(islice(known, 4))}")
    margin = min(next((i for i, cell in enumerate(row) if cell is not None), MAX_COLUMNS) for _, row in grid[top:])
    grid = [(number, row[margin:]) for number, row in grid]
    header = grid[top][1]
    if len(header) > MAX_COLUMNS:
        raise ValueError(f"{name} has more than {MAX_COLUMNS:,} columns, which is the limit")
    headers = ["" if cell is None else str(cell) for cell in header]
    while not headers[-1]:
        headers.pop()
    rows = [
        (f"row {number}", row) for number, row in grid[top + 1 :] if row != header and not _is_blank_or_comment(row)
    ]
    check_rows(len(rows), name)
    return Sheet(name, headers, rows, mark)


def _is_blank_or_comment(row: list[Any]) -> bool:
    return all(cell is None for cell in row[1:]) and (row[0] is None or str(row[0]).startswith("# "))


def from_records(name: str, records: list[tuple[int, dict[str, Any]]]) -> Sheet:
    headers: dict[str, str] = {}
    rows = []
    for line, record in records:
        cells = {headers.setdefault(squeezed(key), key): value for key, value in record.items()}
        if len(cells) < len(record):
            raise ValueError(f"{name}, line {line}: a name is given twice, in different spellings")
        rows.append((f"line {line}", [None if cells.get(key) == "" else cells.get(key) for key in headers.values()]))
    return Sheet(name, list(headers.values()), rows)

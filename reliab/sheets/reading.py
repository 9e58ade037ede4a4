"""Read a CSV, TSV, xlsx or YAML file as a header and rows of raw cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from reliab.sheets.decoding import MAX_ROWS, check_rows, decode, read_bytes
from reliab.sheets.headers import count_known, squeezed
from reliab.sheets.values import DecimalMark, tidy
from reliab.sheets.yaml_files import read_yaml

Grid = list[tuple[int, list[Any]]]  # rows that are not empty, each with its number as a spreadsheet shows it

HEADER_WITHIN = 50  # rows
MAX_UNPACKED_BYTES = 100_000_000
MAX_COLUMNS = 1_000


@dataclass(frozen=True)
class Sheet:
    name: str
    headers: list[str]
    rows: list[tuple[str, list[Any]]]  # where each row is, and its cells; an empty cell is None
    usual_mark: DecimalMark = "."  # the decimal mark to assume if the numbers prove nothing


class Formula(str):
    """A formula that its file holds no result for."""


def read_sheet(path: Path, known: Collection[str], encoding: str | None = None, tab: str | None = None) -> Sheet:
    """The header is the row with the most known names, so that a title may stand above it."""
    is_yaml = path.suffix.lower() in (".yaml", ".yml")
    content = b"" if is_yaml else read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        return _from_grid(path.name, _workbook_grid(content, path.name, known, tab), known, ".")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{path.name} is an old .xls or a password-protected workbook: save it as plain xlsx or CSV")
    if tab:
        raise ValueError(f"{path.name} is not a workbook, so it has no sheet {tab!r}")
    if is_yaml:
        return _from_records(path.name, read_yaml(path, encoding))
    text = decode(content, path.name, encoding)
    delimiter = max(",;\t|", key=lambda mark: _best_header(_text_grid(text, mark, path.name, True), known)[0])
    return _from_grid(path.name, _text_grid(text, delimiter, path.name), known, "?" if delimiter == ";" else ".")


def _text_grid(text: str, delimiter: str, name: str, peek: bool = False) -> Grid:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=not peek)
    filled = ((number, row) for number, row in enumerate(reader, start=1) if "".join(row).strip())
    try:
        rows = list(islice(filled, HEADER_WITHIN if peek else MAX_ROWS + HEADER_WITHIN + 1))
    except csv.Error as error:
        if peek:
            return []
        raise ValueError(f"{name}, line {reader.line_num}: {error}. Is a quotation mark left open?") from None
    check_rows(len(rows) - HEADER_WITHIN, name)
    return [(number, [tidy(cell) or None for cell in row]) for number, row in rows]


def _workbook_grid(content: bytes, name: str, known: Collection[str], tab: str | None) -> Grid:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise OverflowError(f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB")
            parts = [archive.read(member) for member in archive.namelist() if "worksheets/" in member]
        if any(
            len(re.findall(rb"</(?:v|is)></c>(?:<c [^>]*/>)*</row>", part)) > MAX_ROWS + HEADER_WITHIN for part in parts
        ):
            raise OverflowError(f"{name} has more than {MAX_ROWS:,} rows, which is the limit")
        grids = _workbook_tabs(content)
    except OverflowError as error:
        raise ValueError(str(error)) from None
    except Exception as error:  # a damaged file can fail anywhere in the zip and XML readers
        raise ValueError(f"{name} is not a readable xlsx workbook ({error})") from None

    if tab:
        if tab not in grids:
            raise ValueError(f"{name} has no sheet {tab!r}: choose from {', '.join(grids)}")
        return grids[tab]
    scores = {title: _best_header(grid, known)[0] for title, grid in grids.items()}
    likely = [title for title, score in scores.items() if score >= min(3, max(scores.values()))]
    if len(likely) > 1 and any(scores.values()):
        raise ValueError(f"{name} has scenarios on several sheets ({', '.join(likely)}): choose one with --sheet")
    return grids[likely[0]]


def _workbook_tabs(content: bytes) -> dict[str, Grid]:
    import openpyxl  # a slow import, which CSV files should not pay for

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
        book: Any = openpyxl.load_workbook(io.BytesIO(content))
        has_formulas = any(cell.data_type == "f" for tab in book.worksheets for cell in tab._cells.values())
        results: Any = openpyxl.load_workbook(io.BytesIO(content), data_only=True) if has_formulas else book
    grids = {}
    for tab in book.worksheets:
        values = {}
        for place, cell in tab._cells.items():  # not iter_rows: one formatted cell can make a sheet a million rows long
            result = results[tab.title].cell(*place) if cell.data_type == "f" else cell
            value = (
                Formula(cell.value) if result.value is None and result.data_type == "n" and cell.value else result.value
            )
            if (value := tidy(value) if type(value) is str else value) not in (None, ""):
                values[place] = value
        for merged in tab.merged_cells.ranges:  # a value merged down a column belongs to each of its rows
            if (top := (merged.min_row, merged.min_col)) in values:
                values |= dict.fromkeys(merged.left, values[top])
        rows: dict[int, list[Any]] = {}
        for (row, column), value in sorted(values.items()):
            cells = rows.setdefault(row, [])
            cells += [None] * (column - 1 - len(cells)) + [value]
        grids[tab.title] = list(rows.items())
    return grids


def _best_header(grid: Grid, known: Collection[str]) -> tuple[int, int]:
    """How many known names the likeliest header has, and its position."""
    scores = count_known((row for _, row in grid[:HEADER_WITHIN]), known) or [0]
    return max(scores), scores.index(max(scores))


def _from_grid(name: str, grid: Grid, known: Collection[str], mark: DecimalMark) -> Sheet:
    score, top = _best_header(grid, known)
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


def _from_records(name: str, records: list[tuple[int, dict[str, Any]]]) -> Sheet:
    headers: dict[str, str] = {}
    rows = []
    for line, record in records:
        cells = {headers.setdefault(squeezed(key), key): value for key, value in record.items()}
        if len(cells) < len(record):
            raise ValueError(f"{name}, line {line}: a name is given twice, in different spellings")
        rows.append((f"line {line}", [None if cells.get(key) == "" else cells.get(key) for key in headers.values()]))
    return Sheet(name, list(headers.values()), rows)

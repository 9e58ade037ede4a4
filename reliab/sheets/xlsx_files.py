"""An Excel workbook as a grid of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Collection
from typing import Any

from reliab.sheets.decoding import MAX_ROWS
from reliab.sheets.layout import HEADER_WITHIN, Grid, best_header
from reliab.sheets.values import tidy

MAX_UNPACKED_BYTES = 100_000_000


class Formula(str):
    """A formula that its file holds no result for."""


def workbook_grid(content: bytes, name: str, known: Collection[str], tab: str | None) -> Grid:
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
    scores = {title: best_header(grid, known)[0] for title, grid in grids.items()}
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

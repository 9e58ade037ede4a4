"""The sheets of an xlsx, xls or ods workbook, as grids of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from reliab.sheets.decoding import MAX_ROWS, notice
from reliab.sheets.layout import HEADER_WITHIN, Grid, Merged
from reliab.sheets.units import unit_of
from reliab.sheets.values import Formula, Percentage, tidy

MAX_UNPACKED_BYTES = 100_000_000

Place = tuple[int, int]  # row and column, from 1


class Tab(NamedTuple):
    title: str
    is_visible: bool
    grid: Grid


def read_tabs(content: bytes, name: str, form: str) -> list[Tab]:
    try:
        if form != "xls":
            _check_unpacked(content, name)
        return list({"xlsx": _xlsx, "xls": _xls, "ods": _ods}[form](content))
    except OverflowError as error:
        raise ValueError(str(error)) from None
    except Exception as error:  # a damaged file can fail anywhere in the zip and XML readers
        raise ValueError(f"{name} is not a readable {form} workbook ({error}): save it as plain xlsx or CSV") from None


def _check_unpacked(content: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise OverflowError(f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB")
        parts = [archive.read(member) for member in archive.namelist() if re.search("worksheets/|^content.xml", member)]
    if any(
        len(re.findall(rb"</(?:v|is)></c>(?:<c [^>]*/>)*</row>", part)) > MAX_ROWS + HEADER_WITHIN for part in parts
    ):
        raise OverflowError(f"{name} has more than {MAX_ROWS:,} rows, which is the limit")
    if any(re.search(rb'-spanned="(?!1")', part) for part in parts):
        notice(f"{name} has merged cells, and in an ods file only the first of each gets the value: save it as xlsx")


def _xlsx(content: bytes) -> Iterator[Tab]:
    import openpyxl  # slow imports, which CSV files should not pay for

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
        book: Any = openpyxl.load_workbook(io.BytesIO(content), rich_text=True)
        has_formulas = any(cell.data_type == "f" for tab in book.worksheets for cell in tab._cells.values())
        results: Any = openpyxl.load_workbook(io.BytesIO(content), data_only=True) if has_formulas else book
    for tab in book.worksheets:
        values = {}
        for place, cell in tab._cells.items():  # not iter_rows: one formatted cell can make a sheet a million rows long
            result = results[tab.title].cell(*place) if cell.data_type == "f" else cell
            is_unsaved = result.value is None and result.data_type == "n" and cell.value
            values[place] = Formula(cell.value) if is_unsaved else _as_shown(result.value, cell.number_format)
        _warn_of_formats(tab.title, {cell.number_format for cell in tab._cells.values()})
        merged = [((area.min_row, area.min_col), (area.max_row, area.max_col)) for area in tab.merged_cells.ranges]
        yield Tab(tab.title, tab.sheet_state == "visible", _grid(values, merged))


def _xls(content: bytes) -> Iterator[Tab]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment if cell.value > 366 else moment - xlrd.xldate_as_datetime(0, book.datemode)  # a duration
        if cell.ctype in (xlrd.XL_CELL_ERROR, xlrd.XL_CELL_BOOLEAN):
            return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else bool(cell.value)
        return _as_shown(cell.value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str)

    for tab in book.sheets():
        values = {(i, j): value(cell) for i, row in enumerate(tab.get_rows(), 1) for j, cell in enumerate(row, 1)}
        merged = [((top + 1, left + 1), (bottom, right)) for top, bottom, left, right in tab.merged_cells]
        yield Tab(tab.name, not tab.visibility, _grid(values, merged))


def _ods(content: bytes) -> Iterator[Tab]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for tab in book.sheets_metadata:
        rows = book.get_sheet_by_name(tab.name).to_python(skip_empty_area=False)
        values = {(i, j): cell for i, row in enumerate(rows, 1) for j, cell in enumerate(row, 1)}
        yield Tab(tab.name, tab.visible == SheetVisibleEnum.Visible, _grid(values, []))


def _warn_of_formats(title: str, formats: set[str]) -> None:
    shown = {text.strip(): unit for form in formats for text in re.findall('"(.*?)"', form) if (unit := unit_of(text))}
    if len({unit.size if unit.kind == "time" else 1 / unit.size for unit in shown.values()}) > 1:
        text = f"the sheet {title!r} shows units ({', '.join(sorted(shown))}) by its number formats, which are not read"
        warnings.warn(f"{text}: write each unit in its header", stacklevel=2)


def _as_shown(value: Any, number_format: str | None) -> Any:
    if isinstance(value, list):  # text in several fonts, where a raised 6 must not turn 10⁶ into 106
        raised = (getattr(getattr(run, "font", None), "vertAlign", None) == "superscript" for run in value)
        return "".join("^" * is_raised + str(run) for run, is_raised in zip(value, raised, strict=True))
    is_percentage = type(value) in (int, float) and re.search(r"[0#] ?%", number_format or "")
    return Percentage(value) if is_percentage else value


def _grid(cells: dict[Place, Any], merged: Iterable[tuple[Place, Place]]) -> Grid:
    tidied = ((place, tidy(value) if type(value) is str else value) for place, value in cells.items())
    values = {place: value for place, value in tidied if value not in (None, "")}
    for (top, left), (bottom, right) in merged:
        if (value := values.get((top, left))) is not None:
            for row in range(top, bottom + 1):
                values |= {(row, column): Merged(value) for column in range(left, right + 1)} | {(row, left): value}
    rows: dict[int, list[Any]] = {}
    for row, column in sorted(values):
        line = rows.setdefault(row, [])
        line += [None] * (column - 1 - len(line)) + [values[row, column]]
    return list(rows.items())

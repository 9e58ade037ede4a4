"""Read a CSV, TSV, xlsx or YAML file as a header and rows of raw cells."""

from collections.abc import Collection
from pathlib import Path

from reliab.sheets.csv_files import text_grid
from reliab.sheets.decoding import decode, read_bytes
from reliab.sheets.layout import Sheet, best_header, from_grid, from_records
from reliab.sheets.xlsx_files import workbook_grid
from reliab.sheets.yaml_files import read_yaml


def read_sheet(path: Path, known: Collection[str], encoding: str | None = None, tab: str | None = None) -> Sheet:
    """The header is the row with the most known names, so that a title may stand above it."""
    is_yaml = path.suffix.lower() in (".yaml", ".yml")
    content = b"" if is_yaml else read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        return from_grid(path.name, workbook_grid(content, path.name, known, tab), known, ".")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{path.name} is an old .xls or a password-protected workbook: save it as plain xlsx or CSV")
    if tab:
        raise ValueError(f"{path.name} is not a workbook, so it has no sheet {tab!r}")
    if is_yaml:
        return from_records(path.name, read_yaml(path, encoding))
    text = decode(content, path.name, encoding)
    delimiter = max(",;\t|", key=lambda mark: best_header(text_grid(text, mark, path.name, True), known)[0])
    return from_grid(path.name, text_grid(text, delimiter, path.name), known, "?" if delimiter == ";" else ".")

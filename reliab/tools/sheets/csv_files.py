"""Delimited text as a grid of cells."""

import csv
import io
from itertools import islice

from reliab.tools.sheets.decoding import MAX_ROWS, check_rows
from reliab.tools.sheets.layout import HEADER_WITHIN, Grid
from reliab.tools.sheets.values import tidy


def text_grid(text: str, delimiter: str, name: str, peek: bool = False) -> Grid:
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

"""The same cells give the same result in xlsx, xls and ods.

cells.xlsx, cells.xls and cells.ods were saved by LibreOffice 7.4, with `soffice --headless --convert-to FORMAT`, from
one workbook that openpyxl wrote. To add a cell, edit cells.ods in LibreOffice and convert it again. The three files
named sections were made in the same way. The other files are minimal ones, of the kind that a script writes.
"""

import csv
import io
import re
import zipfile
from datetime import datetime, time, timedelta

import pandas as pd
import pytest
import xlwt

import reliab
from reliab.tools.sheets.export import to_xlsx
from reliab.tools.sheets.layout import Merged
from reliab.tools.sheets.values import Percentage
from reliab.tools.sheets.workbooks import read_tabs
from tests.helpers import ROOT, close
from tests.sheets.samples import CLEAN, workbook, xlsx

CASES = ROOT / "tests" / "fixtures" / "sheets"
in_each_format = pytest.mark.parametrize("form", ["xlsx", "xls", "ods"])

KINDS = {
    "whole": 8760,
    "fraction": 0.000123456789,  # shown as 0.00
    "scientific": 1e-6,
    "money": 12000,
    "percentage": Percentage(0.05),
    "spaced percentage": Percentage(0.05),
    "percent sign": 5,  # 0"%"
    "calculated percentage": Percentage(0.05),
    "division by zero": "#DIV/0!",
    "not available": "#N/A",
    "error as percentage": "#DIV/0!",
    "formula": 6,
    "zero": 0,
    "text formula": "ab",
    "empty formula": None,
    "true": True,
    "false": False,
    "comparison": True,
    "power": "10^6",
    "negative power": "2×10^-6 /h",  # the sign and the digit are in different fonts
    "lowered": "CO2",
    "date": datetime(2025, 3, 4),
    "moment": datetime(2025, 3, 4, 13, 30, 15),
    "moment as clock": datetime(2025, 3, 4, 13, 30),  # h:mm
    "clock": time(8, 30),
    "short": time(8, 30),  # [h]:mm
    "past midnight": timedelta(hours=25.5),  # h:mm
    "sixty days": timedelta(days=60),  # as a date, Excel's 29 February 1900
    "long": timedelta(hours=1500),
    "very long": timedelta(hours=1e6),
    "minutes": time(1, 30),
    "negative": timedelta(hours=-1.5),
    "split second": time(0, 0, 1, 500_000),
    "hours": 25,
    "years": 2,
    "spaces": "a   b\nc",
    "digits": "007",
    "code": "_x000D_",
    "commented": 3,
}

SECTIONS = {
    '0.05 as 0.0%;-0.0%;"-"': Percentage(0.05),
    '0 as 0.0%;-0.0%;"-"': Percentage(0),
    "0.05 as 0.0%;(0.0%);-": Percentage(0.05),
    "0.05 as 0%;;": Percentage(0.05),
    "0.05 as 0.0%;-0.0%;0.0%;@": Percentage(0.05),
    "0.05 as 0%;@": Percentage(0.05),
    "4 as [<1]h:mm;0.0": 4,
    "0.5 as [<1]h:mm;0.0": time(12),
    "4 as [>=1]0.0;h:mm": 4,
    "0.5 as [>=1]0.0;h:mm": time(12),
    "0.005 as [<0.01]0.00%;0.0": Percentage(0.005),
    "0.5 as [<0.01]0.00%;0.0": 0.5,
    "0.5 as [>0.1]0.0;0%": 0.5,
    "0.05 as [>0.1]0.0;0%": Percentage(0.05),
    '0.0005 as [<0.001]"tiny";0.0%': Percentage(0.0005),
    '1.5 as [h]:mm;-[h]:mm;"-"': timedelta(hours=36),
    "1.5 as [h]:mm;@": timedelta(hours=36),
    "45720.5 as yyyy-mm-dd;@": datetime(2025, 3, 4, 12),
    "1e-09 as [>1][h]:mm;0.0E+00": 1e-9,
    '0.05 as "a;b"0%': Percentage(0.05),
    "4 as [<1]h:mm": 4,
    "-0.05 as 0%;0.00": -0.05,
    '5 as 0"%";-0"%";"-"': 5,
    "4 as [<1]0%;[<2]h:mm;0": 4,
}


def tabs(form, stem="cells"):
    return {tab.title: tab for tab in read_tabs((CASES / f"{stem}.{form}").read_bytes(), stem, form)}


def column(result, name):
    assert result[0] == 0, result[2]
    return [float(row[name]) for row in csv.DictReader(io.StringIO(result[1]))]


def edited(content, pattern, replacement):
    """The zipped workbook with a change to its XML."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(file, "w") as copy:
        for member in archive.namelist():
            copy.writestr(member, re.sub(pattern, replacement, archive.read(member)))
    return file.getvalue()


@in_each_format
def test_every_kind_of_cell(form):
    tab = tabs(form)["Kinds"]
    read = {row[0]: row[1] if row[1:] else None for _, row in tab.grid}
    assert read == KINDS and list(map(type, read.values())) == list(map(type, KINDS.values()))
    with pytest.warns(UserWarning) as said:
        tab.warn()
    assert "shows units (h, years)" in str(said[-1].message)


@in_each_format
def test_a_number_is_read_by_the_section_of_its_format_that_shows_it(form):
    book = tabs(form, "sections")
    read = dict(row for _, row in book["Cells"].grid)
    assert read == SECTIONS and list(map(type, read.values())) == list(map(type, SECTIONS.values()))
    assert [type(row[0]) for _, row in book["Column"].grid] == [Percentage] * 3  # the whole column has the format


@in_each_format
def test_merged_repeated_and_hidden_cells_keep_their_places(form):
    assert tabs(form)["Layout"].grid == [
        (1, ["Title", Merged("Title"), Merged("Title")]),
        (4, [1, 1, 1, None, None, 2]),
        (5, [1, 1, 1, None, None, 2]),
        (6, ["both", Merged("both"), 3]),
        (7, ["both", Merged("both"), 4]),
        (8, ["hidden row"]),
        (9, ["last"]),
    ]


@in_each_format
def test_a_sweep_reads_the_visible_sheet_and_refuses_an_error(cli, form):
    fleet = {"units": 2, "spares": 1, "common_cause_fraction": 0.05}
    expected = [reliab.system("always-on", **fleet, mtbf=a, mttr=b).mttf() for a, b in [(1e4, 25.5), (1500, 8)]]
    result = cli("sweep", CASES / f"cells.{form}")
    assert column(result, "mttf") == close(expected) and "'Old' (hidden)" in result[2] and "warning" not in result[2]
    status, _, err = cli("sweep", CASES / f"cells.{form}", "--sheet", "Old")
    assert status == 2 and re.search("row 2, column common_cause_fraction: .*#DIV/0!", err)


@pytest.mark.parametrize(
    ("file", "name", "values"),
    [
        ("percentage.ods", "common_cause_fraction", [0.05]),
        ("raised-digit.ods", "mtbf", [1e6]),
        ("long-duration.xls", "mtbf", [1400, 1500, 2000, 8000]),
        ("long-duration.ods", "mttr", [25.5]),
    ],
)
def test_minimal_files(cli, file, name, values):
    assert column(cli("sweep", CASES / file), name) == close(values)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (rb"\g<0>", "not '#DIV/0!'"),
        (b'office:value-type="float" office:value="0"><text:p>Err:502</text:p>', "not 'Err:502'"),
        (b">", "the formula =1/0 has no saved result"),
    ],
)
def test_an_ods_formula_without_a_number_is_refused(sweep, cell, message):
    content = edited((CASES / "error-cell.ods").read_bytes(), rb'office:value-type="string" office:s.*</text:p>', cell)
    status, _, err = sweep(content)
    assert status == 2 and "row 2, column common_cause_fraction" in err and message in err


def test_a_zero_that_stands_in_for_a_result_is_refused(sweep):
    content = edited(workbook(CLEAN, lambda sheet: sheet.cell(2, 5, "=1+1")), rb"</f><v ?(/|></v)>", b"</f><v>0</v>")
    assert "row 2, column spares: the formula =1+1 has no saved result" in sweep(content)[2]


def test_an_xls_formula_without_a_result_is_named(sweep):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Pumps")
    cells = {"policy": "always-on", "units": 2, "mtbf": 9, "mttr": 1, "spares": xlwt.Formula("1+1")}
    for place, (header, value) in enumerate(cells.items()):
        sheet.write(0, place, header)
        sheet.write(1, place, value)
    book.save(file)
    assert "warning: the sheet 'Pumps' has formulas with an empty result or none (E2)" in sweep(file.getvalue())[2]


def test_repeated_ods_rows_are_read_up_to_a_limit(sweep):
    def repeated(times):
        row = b'</table:table-row><table:table-row table:number-rows-repeated="%d">' % times
        return edited((CASES / "percentage.ods").read_bytes(), b"</table:table-row><table:table-row>", row)

    assert column(sweep(repeated(3)), "mttf") == close([164_398] * 3, 1e-5)
    assert "more than 100,000 rows" in sweep(repeated(10**9))[2]


def test_text_stays_as_typed_in_an_xlsx():
    typed = ["_x000D_", "a_x005F_b", "_x0041_x0042_", "x005F_", "_xD_", "a\x01b", "_x0041\x01", "=1+1", "#N/A", "a\nb"]
    content = to_xlsx(pd.DataFrame({"_x0020_": typed}))
    (tab,) = read_tabs(content, "out", "xlsx")
    assert [row[0] for _, row in tab.grid] == ["_x0020_", *typed]
    assert b">_x005F_x000D_<" in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")


def test_the_code_of_a_character_is_read_as_that_character():
    assert read_tabs(xlsx([["a_x000D_\nb"]]), "in", "xlsx")[0].grid == [(1, ["a\r\nb"])]


def test_text_too_long_for_a_cell_gets_a_warning():
    with pytest.warns(UserWarning, match="was cut"):
        to_xlsx(pd.DataFrame({"notes": ["a" * 40_000]}))

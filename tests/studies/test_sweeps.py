import csv
import io

import openpyxl
import pandas as pd
import pytest

import reliab
from tests.helpers import PARAMETERS, REFERENCE, SCENARIOS, close

CLEAN = """name,policy,mission_time,units,spares,failure_rate,switch_failure_prob,repair_rate,threshold,notes
Pompe à eau,always-on,8760,10,2,0.001,0.05,0.125,,first
Second,n-policy,8760,10,3,0.002,0.05,0.125,2,
"""
HEADER, BODY = CLEAN.split("\n", 1)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def sweep(cli, tmp_path):
    def run(content, *options, name="in.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return cli("sweep", tmp_path / name, *options)

    return run


def workbook(text, edit=lambda sheet: None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in csv.reader(io.StringIO(text)):
        book.active.append([float(cell) if cell[:1].isdigit() else cell or None for cell in row])
    edit(book.active)
    book.save(file)
    return file.getvalue()


def test_results_are_those_of_the_system(sweep):
    status, out, _ = sweep(CLEAN)
    row = next(csv.DictReader(io.StringIO(out)))
    system = reliab.system(
        "always-on", units=10, spares=2, failure_rate=0.001, switch_failure_prob=0.05, repair_rate=0.125
    )
    assert (status, row["name"], row["notes"]) == (0, "Pompe à eau", "first")
    for name, value in {"mttf": system.mttf(), "unreliability": system.unreliability(8760)}.items():
        assert float(row[name]) == close(value, 1e-14)
    assert float(row["availability"]) == system.availability()


SAME_AS_CLEAN = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows code page": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "separator line": "sep=;\n" + EUROPEAN,
    "headers in capitals": HEADER.upper().replace("_", " ").replace("NOTES", "notes") + "\n" + BODY,
    "headers with hyphens": HEADER.replace("_", "-") + "\n" + BODY,
    "title and empty rows": "Units, by name; 2026\n\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "spaces": CLEAN.replace(",", " , "),
    "count as a decimal": CLEAN.replace(",10,", ",10.0,"),
    "percentage": CLEAN.replace("0.05", "5%"),
    "exponent": CLEAN.replace("0.001", "1E-03"),
    "grouped thousands": CLEAN.replace("8760", '"8,760.00"'),
    "not applicable": CLEAN.replace(",,first", ",n/a,first"),
    "policy in words": CLEAN.replace("always-on", "Always On"),
    "full-width digits": CLEAN.replace("0.001", "０．００１"),
    "xlsx": workbook(CLEAN),
    "xlsx with a margin": workbook(CLEAN, lambda sheet: sheet.insert_cols(1, 2)),
    "xlsx with a title": workbook(CLEAN, lambda sheet: (sheet.insert_rows(1, 2), sheet.cell(1, 1, "Fleet"))),
    "xlsx with merged cells": workbook(CLEAN, lambda sheet: sheet.merge_cells("G2:G3")),
    "xlsx with another sheet": workbook(CLEAN, lambda sheet: sheet.parent.create_sheet("Read me", 0).append(["name"])),
}


@pytest.mark.parametrize("content", SAME_AS_CLEAN.values(), ids=SAME_AS_CLEAN)
def test_files_as_people_save_them(sweep, content):
    assert sweep(content)[:2] == sweep(CLEAN)[:2]


def test_a_stray_byte_does_not_spoil_the_rest_of_the_text(sweep):
    _, out, err = sweep(CLEAN.replace("Second", "Générateur").encode().replace(b"first", b"f\xe9rst"))
    assert "Générateur" in out and "1 byte(s) that are not UTF-8" in err


def test_another_code_page_gets_a_notice_and_an_option(sweep):
    content = CLEAN.replace("Pompe à eau", "Насос").encode("cp1251")
    assert "give --encoding" in sweep(content)[2]
    assert "Насос" in sweep(content, "--encoding", "cp1251")[1]


def test_yaml_values_are_read_as_written(sweep):
    text = "scenarios:\n- {name: no, policy: always-on, units: 010, spares: [1, 2], failure_rate: 1e-3, repair_rate: 1}"
    row = next(csv.DictReader(io.StringIO(sweep(text, name="in.yaml")[1])))
    assert (row["name"], row["units"], row["spares"], row["failure_rate"]) == ("no", "10", "[1, 2]", "0.001")


@pytest.mark.parametrize("written", ["[4, 3, 2]", "4;3;2", "4 3 2", "4,3,2", "4|3|2"])
def test_spares_by_type(sweep, written):
    assert '"[4, 3, 2]"' in sweep(CLEAN.replace(",10,2,", f',10,"{written}",'))[1]


REFUSED = {
    "row 2, column mission_time: mission_time is ambiguous: 1,000": CLEAN.replace("8760", '"1,000"'),
    "row 2, column mission_time: mission_time is ambiguous: 8.760": EUROPEAN.replace("8760", "8.760"),
    "'spraes' is not a known name: did you mean 'spares'": CLEAN.replace("spares", "spraes"),
    "did you mean 'failure_rate'": CLEAN.replace("failure_rate", "Failure rate (1/h)"),
    "the name of a result": CLEAN.replace("notes", "mttf"),
    "column units appears twice": CLEAN.replace("notes", "Units"),
    "row 2: always-on has no parameter 'threshold'": CLEAN.replace(",,first", ",3,first"),
    "row 3: n-policy needs threshold": CLEAN.replace(",2,\n", ",,\n"),
    "row 2, column spares": CLEAN.replace(",10,2,", ",10,n/a,"),
    "could be 20150 or [20, 150]": CLEAN.replace(",10,2,", ",10,20 150,"),
    "cannot be a percentage": CLEAN.replace("0.001", "1%"),
    "switch_failure_prob must be a probability": CLEAN.replace("0.05", "5"),
    "row 2 has more cells than the header": CLEAN.replace("0.001", "0,001"),
    "quotation mark left open": CLEAN.replace("first", '"first'),
    "has no saved result": workbook(CLEAN, lambda sheet: sheet.cell(2, 5, "=1+1")),
    "choose one with --sheet": workbook(CLEAN, lambda sheet: sheet.parent.copy_worksheet(sheet)),
    "not a readable xlsx": workbook(CLEAN)[:500],
    "no header row": "",
    "has no scenarios": HEADER,
    "more than 100,000 rows": HEADER + "\nx" * 100_001,
    "larger than the limit": b"x" * 20_000_001,
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_bad_file_gets_a_message_and_no_output(sweep, message):
    status, out, err = sweep(REFUSED[message])
    assert (status, out) == (2, "") and message in err


def test_yaml_traps(sweep):
    assert "gives units a second time" in sweep("units: 1\nunits: 2", name="in.yaml")[2]
    assert "nested too deeply" in sweep("a: &a [*a]", name="in.yaml")[2]


def test_all_bad_rows_are_reported_together(sweep, tmp_path):
    (tmp_path / "out.csv").write_text("earlier")
    err = sweep(CLEAN.replace("0.001", "x").replace("n-policy", "m-policy"), "--out", tmp_path / "out.csv")[2]
    assert "row 2, column failure_rate" in err and "row 3: unknown policy" in err
    assert (tmp_path / "out.csv").read_text() == "earlier"


def test_the_input_is_never_overwritten(sweep, tmp_path):
    assert sweep(CLEAN, "--out", tmp_path / "in.csv")[0] == 2
    assert (tmp_path / "in.csv").read_text("utf-8") == CLEAN


def test_text_never_becomes_a_formula(sweep, tmp_path):
    text = CLEAN.replace("Second", "=1+1").replace("first", "@SUM(A1)")
    assert "'=1+1" in sweep(text)[1] and "'@SUM" in sweep(text)[1]
    sweep(text, "--out", tmp_path / "out.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "out.xlsx").active["A3"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_an_output_can_be_swept_again(sweep):
    assert sweep(sweep(CLEAN)[1])[1] == sweep(CLEAN)[1]


def test_one_row_that_cannot_be_solved_does_not_stop_the_others(sweep):
    status, out, err = sweep(CLEAN + "Huge,always-on,1e12,10,5000,1,0,1,,\nSafe,always-on,1,1,200,1e-6,0,1,,\n")
    table = pd.read_csv(io.StringIO(out))
    assert status == 1 and "row 4: not solved: the horizon is too long" in err
    assert list(table.mttf.isna()) == [False, False, True, False]
    assert "beyond the range of a float" in table.sweep_remark[3]


@pytest.mark.parametrize("path", sorted(SCENARIOS.iterdir()), ids=lambda path: path.name)
def test_the_examples_run_and_say_that_they_are_illustrative(cli, path):
    assert cli("sweep", path)[0] == 0 and "illustrative" in path.read_text("utf-8").lower()


def test_a_dataframe_of_mixed_policies():
    rows = [{"policy": case["policy"], "mission_time": case["t"], **case["parameters"]} for case in REFERENCE]
    table = pd.DataFrame(rows, index=range(100, 100 + len(rows)))
    results = reliab.sweep(table)
    assert results.index.equals(table.index) and "mttf" not in table
    for name in ("mttf", "unreliability", "unavailability"):
        assert list(results[name]) == close([case[name] for case in REFERENCE])


def test_a_grid():
    results = reliab.sweep(policy="always-on", units=2, spares=[0, (1, 1)], failure_rate=[1, 2, 4], repair_rate=1)
    assert list(results.spares) == [0, 0, 0, (1, 1), (1, 1), (1, 1)] and list(results.mttf[:3]) == [0.5, 0.25, 0.125]
    assert results.reliability.isna().all()
    with pytest.raises(ValueError, match="did you mean 'spares'"):
        reliab.sweep(policy="always-on", spare=[1])


def test_local_processes_give_the_same_table():
    grid = PARAMETERS["n-policy"] | {"policy": "n-policy", "mission_time": range(1200)}
    assert reliab.sweep(jobs=2, **grid).equals(reliab.sweep(**grid))

"""What users wrote and stored with the release at commit 2332c2c still works. Never edit its fixtures."""

import inspect
import io
import json
import shutil

import nbformat
import pandas as pd
import pytest

import reliab
from reliab import notebook as nb
from tests.helpers import ROOT, close, page_text, run_examples, shown_text, visible

RELEASE = ROOT / "tests" / "fixtures" / "release-1"


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(RELEASE, tmp_path / "copy")


def test_its_documented_examples(cli):
    run_examples(RELEASE / "examples.md", cli)


def test_its_public_names_take_the_same_arguments():
    for name, arguments in json.loads((RELEASE / "signatures.json").read_text()).items():
        member = eval(name, {"reliab": reliab, "nb": nb})
        if arguments is not None:
            assert list(inspect.signature(member).parameters)[: len(arguments)] == arguments, name


@pytest.mark.parametrize("name", ["pump-station.csv", "server-pool.yaml"])
def test_its_scenario_files_and_their_results(cli, name):
    results = RELEASE / "swept" / f"{name.partition('.')[0]}.csv"
    before = pd.read_csv(results)
    for file in (RELEASE / "data" / "scenarios" / name, results):
        now = pd.read_csv(io.StringIO(cli("sweep", file)[1]))
        pd.testing.assert_frame_equal(now, before, rtol=1e-12, atol=0)


def test_its_paper_notebook_in_a_copy_of_its_workbook(cli, copy):
    status, _, err = cli("reproduce", "working-breakdown", "--workbook", copy, "--out", copy / "out")
    ledger = pd.read_csv(copy / "out" / "ledger.csv")
    assert status == 0, err
    assert list(ledger)[:6] == ["id", "printed", "computed", "verdict", "note", "described"]
    assert list(pd.read_csv(copy / "out" / "claims.csv"))[:5] == ["paper", "where", "claim", "result", "evidence"]
    assert ledger.verdict.value_counts().to_dict() == {"reconstructed": 206, "misprint": 12, "unexplained": 7}


def test_its_design_study(cli, copy):
    options = ["--workbook", copy, "-f", copy / "values.yaml", "--format", "ipynb", "--out", copy / "out"]
    status, out, err = cli("report", "design-study", *options)
    assert status == 0, err
    assert "501,500 hours" in shown_text(nbformat.read(out.strip(), 4))


def test_its_folder_of_reports_resumes(cli, copy):
    folder = copy / "resume"
    before, entries = visible(folder), json.loads((folder / ".reliab-reports.json").read_text())["reports"]
    command = "report", copy / "notebooks" / "own.ipynb", "--scenarios", copy / "rows.csv", "--resume", "--out", folder
    assert cli(*command)[0] == 0 and visible(folder) == before and len(entries) == 3
    assert (folder / "b.html").read_text() == "not a report" and float(page_text(folder / "b-2.html")) == close(6)
    assert "skipping 2" in cli(*command)[2]

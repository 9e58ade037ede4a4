"""What a batch says of each scenario, and which reports it makes again. No kernel is started."""

import re

import nbformat
import pytest

import reliab
from reliab.tools.reports import writing
from tests.helpers import as_options, page_text, write_notebook

# A unit with no spare survives a mission of 10 with the chance exp(-10 λ). So 99% needs λ below 0.001005.
ONE_UNIT = {"policy": "always-on", "units": 1, "repair_rate": 1, "mission_time": 10, "reliability_target": 0.99}


def columns_of(index):
    """The table on a page, as a list of cells under each header."""
    rows = re.findall(r"(?s)<tr.*?</tr>", index.read_text("utf-8"))
    cells = [[re.sub(r"<.*?>", "", cell) for cell in re.findall(r"(?s)<t[hd][ >].*?</t[hd]>", row)] for row in rows]
    return {header: column for header, *column in zip(*cells, strict=True)}


def test_a_target_is_met_only_if_the_whole_range_of_rates_meets_it(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "execute", lambda *_: nbformat.v4.new_notebook())
    (tmp_path / "rows.csv").write_text(
        "name,failure_rate,observed_failures,observed_time\nsafe,0.0009,,\nunsafe,0.0011,,\ndoubtful,,1,2000"
    )
    doubtful = reliab.estimate_rate(1, 2000)
    assert doubtful.estimate < 0.001 and doubtful.high > 0.002

    options = ["--scenarios", tmp_path / "rows.csv", *as_options(ONE_UNIT), "--jobs", 1, "--out", tmp_path]
    status, _, err = cli("report", "design-study", *options)
    assert status == 0, err
    table = columns_of(tmp_path / "index.html")
    assert table["Scenario"] == ["safe", "unsafe", "doubtful"]
    assert table["Target met"] == ["yes", "no", "cannot tell"]
    assert table["Chance of failure in the mission"] == ["0.009", "0.011", "0.005"]
    assert table["Its upper limit"] == ["", "", "0.023"]


@pytest.mark.parametrize(
    ("text", "tags", "is_redone"),
    [("First draft.", [], False), ("Second draft.", [], True), ("First draft.", ["workbook-only"], True)],
)
def test_resuming_redoes_a_report_whose_notebook_was_edited(cli, tmp_path, monkeypatch, text, tags, is_redone):
    monkeypatch.setattr(writing, "execute", lambda notebook, *_: notebook)
    first = nbformat.v4.new_markdown_cell("First draft.", metadata={"tags": []})
    path = write_notebook(tmp_path / "n.ipynb", "n = 1", first)
    command = "report", path, "--resume", "--out", tmp_path
    assert cli(*command)[0] == 0 and page_text(tmp_path / "n.html") == "First draft."

    write_notebook(path, "n = 1", nbformat.v4.new_markdown_cell(text, metadata={"tags": tags}))
    status, _, err = cli(*command)
    assert status == 0 and ("Making 1 report(s)" in err) == is_redone
    assert page_text(tmp_path / "n.html") == ("" if tags else text)

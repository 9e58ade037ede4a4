"""The notebooks under papermill: with their exercises' solutions, and with values that are not the published ones."""

import re

import nbformat
import pytest

from reliab.papers.reproduction import figure_files, gather
from reliab.running.kernel import execute, read_notebook
from tests.helpers import NOTEBOOKS, ROOT, shown_text
from tests.refresh import PAPERS


@pytest.mark.parametrize("path", [path for path in NOTEBOOKS if path.stem != "app"], ids=lambda path: path.stem)
def test_the_solutions_run(path):
    notebook = read_notebook(path)
    solutions = [cell.source for cell in notebook.cells if "solution" in cell.metadata.get("tags", [])]
    assert len(solutions) in (3, 4) and all(text.startswith("<details>") and "assert" in text for text in solutions)
    notebook.cells += [nbformat.v4.new_code_cell(re.findall(r"(?s)```python\n(.*?)```", text)[0]) for text in solutions]
    execute(notebook, {}, path.parent, 600)


@pytest.mark.parametrize(
    ("paper", "values"),
    [
        ("vacation-policies", {"units": 4, "spares": 0, "failure_rate": 1e-4, "mission_time": 8760}),
        ("unreliable-service", {"units": 5, "min_units": 5, "spares": 2, "failure_rate": 0.05, "idle_cost": 0}),
        ("abandonment", {"units": 6, "min_units": 6, "spares": 2, "failure_rate": 1e-3, "abandon_prob": 1}),
        ("working-breakdown", {"failure_rate": 1e-3, "spare_failure_rate": 0, "cold_spares": 0}),
        ("two-servers", {"spares": [1, 0, 1], "threshold": 1, "switch_failure_prob": 0}),
    ],
)
def test_other_values_are_recomputed_and_not_compared_with_print(paper, values):
    path = PAPERS[paper]
    executed = execute(read_notebook(path), values, path.parent, 600)
    text, (cells, claims) = shown_text(executed), gather({paper: executed})
    assert "These are not the published values" in text and "Against the printed" not in text
    assert cells.empty and len(claims) and not re.search(r"\bnan\b|Warning", text)
    figures = {name: content for name, content in figure_files(executed) if name.endswith(".png")}
    committed = {file.name: file.read_bytes() for file in (ROOT / "figures" / paper).iterdir()}
    assert figures.keys() == committed.keys()
    assert sum(figures[name] != committed[name] for name in figures) > len(figures) / 2


def test_the_swarm_on_every_row():
    path = PAPERS["unreliable-service"]
    text = shown_text(execute(read_notebook(path), {"swarm_all_rows": True}, path.parent, 600))
    ratios = re.findall(r"(?m)^\| Table 8\.\d, .* ([\d.]+) \|$", text)
    assert len(ratios) == 35 and max(map(float, ratios)) < 1.0001 and "Against the printed" in text

"""What must hold of the committed notebooks for nbval's comparison to mean anything."""

import base64

import nbformat
import pytest

from tests.helpers import NOTEBOOKS, ROOT
from tests.refresh import PAPERS, generated_pages

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@each_notebook
def test_outputs_are_saved(path):
    """nbval skips a cell that has no execution count, so stripped outputs would pass it."""
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell.outputs]
    assert outputs and not [
        output for output in outputs if output.output_type == "error" or output.get("name") == "stderr"
    ]


@each_notebook
def test_the_explorer_is_saved_as_a_picture(path):
    (cell,) = [cell for cell in nbformat.read(path, 4).cells if "explorer" in cell.metadata.get("tags", [])]
    assert "image/png" in cell.outputs[0].data and "widget" not in str(cell.outputs[0].data.keys())


@pytest.mark.parametrize(("paper", "path"), PAPERS.items())
def test_the_committed_figures_are_the_notebooks_own(paper, path):
    outputs = [output for cell in nbformat.read(path, 4).cells for output in cell.get("outputs", [])]
    shown = {base64.b64decode(output.data["image/png"]) for output in outputs if "image/png" in output.get("data", {})}
    files = {file.read_bytes() for file in (ROOT / "figures" / paper).iterdir()}
    assert files and files <= shown and max(map(len, files)) < 150_000


def test_the_docs_show_the_recorded_scoreboard_and_errata():
    for page, text in generated_pages().items():
        assert page.read_text("utf-8") == text, "run `make refresh`"

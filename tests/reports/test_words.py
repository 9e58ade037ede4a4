"""A report keeps only the words that hold for it."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from tests.helpers import page_text, write_notebook

SET_UP = """
import pandas as pd, reliab, warnings
from reliab import notebook as nb
lesson = nb.Lesson(globals(), units=2, mission_time=10.0)
pair = reliab.system("always-on", units=units, min_units=1, failure_rate=0.1, repair_rate=1)
lesson.introduce(pair)
"""
FIGURE = """
times = lesson.times(500)
curve = pd.Series(pair.reliability(times), times)
lesson.show_figure("What is plotted.", nb.lines(curve, "R(t)"), point="The point.")
warnings.warn("mind the gap")
"""


@pytest.fixture
def report(cli, tmp_path):
    path = write_notebook(
        tmp_path / "own.ipynb",
        "units: int = 2  # operating pumps\nmission_time: float = 10.0  # the mission",
        new_code_cell(SET_UP, metadata={"tags": ["headline"]}),
        new_markdown_cell("A moral.", metadata={"tags": ["published-case"]}),
        new_markdown_cell("The class below.", metadata={"tags": ["about-code"]}),
        FIGURE,
        "warnings.warn('mind the ' + 'gap')",
    )

    def make(*options):
        status, _, err = cli("report", path, *options, "--out", tmp_path)
        assert status == 0 and err.count("mind the gap") == 1, err
        return page_text(tmp_path / "own.html")

    return make


def test_at_the_published_values_with_the_code_shown(report):
    text = report("--show-code")
    assert "A moral." in text and "The class below." in text and "What is plotted. The point. " in text
    assert "Your system" not in text


def test_at_other_values(report):
    text = report("-p", "units", 1)
    assert "(MTTF) is 10 units of time." in text and "is 36.8% over a mission of 10" in text
    assert "operating pumps units 1 yours" in text and "What is plotted." in text and "At t = 10" not in text
    assert [words for words in ("A moral", "The class", "The point", "passage", "UserWarning") if words in text] == []
    assert text.count("mind the gap") == 1 and text.index("mind the gap") < text.index("What is plotted")

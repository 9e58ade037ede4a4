import re
from pathlib import Path

import nbformat
import pypdf
import pytest

from reliab.reports.parameters import NotebookParameters
from reliab.running.kernel import read_notebook
from reliab.studies.study import INPUTS
from tests.helpers import OWN, ROOT, SCENARIOS, page_text, shown_text

AWKWARD = r'<b>Pump #3</b> $x$ "A" \(y\) a_b *c* [d](e) {f} `g` @h'


def test_a_study_in_html_opens_with_the_answer_and_stands_alone(cli, tmp_path):
    (tmp_path / "values.yaml").write_text("failure_rate: 1e-3\nMin Units: 1\nreliability_target: 99.9%")
    options = ["-f", tmp_path / "values.yaml", "-p", "name", AWKWARD, "-p", "time_unit", r"$\x$", *OWN]
    status, out, _ = cli("report", "design-study", *options, "--out", tmp_path / "out")
    source, text = Path(out.strip()).read_text("utf-8"), page_text(Path(out.strip()))
    assert status == 0 and text.startswith(AWKWARD) and r"501,500 $\x$ on average" in text[:400]
    assert "meets the target" in text and "fewest spares" in text and "numpy" in text[-120:]
    assert "<math" in source and "<script" not in source and not re.search(r'(src|href)="(?!data:)', source)
    assert "import" not in text and "Exercises" not in text and "example" not in text


def test_a_study_in_pdf_keeps_its_name_as_text(cli, tmp_path):
    status, out, _ = cli("report", "design-study", "-p", "name", AWKWARD, "--format", "pdf", "--out", tmp_path)
    text = pypdf.PdfReader(out.strip()).pages[0].extract_text()
    assert status == 0 and AWKWARD.replace(" ", "") in "".join(text.split()) and "illustrative example" in text


@pytest.mark.parametrize(
    ("options", "sentence"),
    [
        (["failure_rate", "0"], "for ever"),
        (["failure_rate", "1e-7", "-p", "spares", "60"], "more than 1e308"),
        (["failure_rate", "50", "-p", "reliability_target", "0.999"], "Nothing in range meets the target"),
        (["failure_rate", "1e-3", "-p", "spares", "40"], "a 0.1% rise in it shortens the MTTF by about 4.1%"),
        (["failure_rate", "1e-3", "-p", "mission_time", "0"], "is **100%**"),
        (["failure_rate", "1e-3", "-p", "repair_rate", "0"], "stays down"),
        (["failure_rate", "1e-3", "-p", "spares", "20", "-p", "reliability_target", "0.9"], "fewer may do too"),
        (["failure_rate", "1", "-p", "spares", "1300", "-p", "reliability_target", "0.9"], "takes too long"),
    ],
)
def test_extreme_studies_say_so_in_words(cli, tmp_path, options, sentence):
    status, out, err = cli("report", "design-study", *OWN, "-p", *options, "--format", "ipynb", "--out", tmp_path)
    assert status == 0, err
    text = shown_text(nbformat.read(out.strip(), 4))
    assert sentence in " ".join(text.split()) and not re.search(r"\bnan\b|Warning", text)


def test_the_study_notebook_lists_every_input():
    assert NotebookParameters(read_notebook(ROOT / "notebooks" / "06_design_study.ipynb")).defaults == dict.fromkeys(
        INPUTS
    )


def test_the_index_compares_the_studies(cli, tmp_path):
    assert cli("report", "design-study", "--scenarios", SCENARIOS / "server-pool.yaml", "--out", tmp_path)[0] == 0
    links = re.findall(r'href="([^"]+)"', (tmp_path / "index.html").read_text("utf-8"))
    assert len(links) == 3 and all((tmp_path / link).is_file() for link in links)
    assert "Target met" in page_text(tmp_path / "index.html")

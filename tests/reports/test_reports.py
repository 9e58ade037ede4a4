import html
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import nbformat
import psutil
import pypdf
import pytest

from reliab.running import files
from reliab.reports import writing
from reliab.running.kernel import read_notebook
from reliab.reports.parameters import NotebookParameters
from reliab.studies.study import INPUTS
from tests.helpers import ROOT, SCENARIOS, eventually, reliab_command, shown_text, write_notebook

AWKWARD = r'<b>Pump #3</b> $x$ "A" \(y\) a_b *c* [d](e) {f} `g` @h'
OWN = ["-p", "policy", "always-on", "-p", "units", "2", "-p", "repair_rate", "1", "-p", "mission_time", "10"]


def page_text(path):
    body = path.read_text("utf-8").partition("<body>")[2]
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", body)).split())


def visible(folder):
    return sorted(path.name for path in folder.iterdir() if path.name != ".reliab-reports.json")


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
    assert NotebookParameters(read_notebook(ROOT / "notebooks" / "06_design_study.ipynb")).defaults == dict.fromkeys(INPUTS)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["design-study", "-p", "failur_rate", "1"], "did you mean 'failure_rate'"),
        (["design-study", "-p", "units", "2.5"], "units must be a whole number"),
        (["design-study", *OWN], "always-on needs failure_rate"),
        (["design-study", *OWN[3:], "-p", "failure_rate", "1"], "policy is missing"),
        (["design-study", *OWN, "-p", "failure_rate", "1", "-p", "spare_cost", "1"], "only with a reliability_target"),
        (["design-study", "-p", "units", "2"], "the example system supplies"),
        (["abandonment", "-p", "abandon_prob", "2"], "abandon_prob must be a probability"),
        (["abandonment", "-p", "min_units", "11"], "cannot be more than units"),
        (["two-servers", "-p", "spares", "3"], "spares must be a list of 3"),
        (["abandonmnet"], "did you mean 'abandonment'"),
        (["missing.ipynb"], "there is no file"),
        ([ROOT / "README.md"], "not a Jupyter notebook"),
    ],
)
def test_bad_input_is_refused_before_a_kernel_starts(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.delattr(writing, "execute")
    status, _, err = cli("report", *arguments, "--out", tmp_path / "out")
    assert status == 2 and message in err and not (tmp_path / "out").exists()


@pytest.mark.parametrize("form", ["html", "pdf"])
def test_a_users_own_notebook(cli, tmp_path, form):
    (tmp_path / "beside.txt").write_text("found it")
    path = write_notebook(
        tmp_path / "mine {x}.ipynb",
        "rate: float | None = None\nlabel = 'a=b'\nloud = False\nsizes = [1]",
        nbformat.v4.new_markdown_cell("\\begin{align}a &= b \\cap c \\tag{7}\\\\\n+ d &= {\\rm e}\\!f\\end{align}"),
        "print(repr((rate, label, loud, sizes)), open('beside.txt').read())",
        "import pandas as pd; pd.DataFrame({'column': [41.5]})",
        "from ipywidgets import interact\n@interact(k=(0, 10))\ndef show(k): print('slider at', k)",
    )
    values = ["-p", "rate", "1e-3", "-p", "label", "010", "-p", "loud", "yes", "-p", "sizes", "2 0.5"]
    status, out, err = cli("report", path, *values, "--format", form, "--show-code", "--out", tmp_path / "out")
    assert status == 0, err
    text = page_text(Path(out.strip())) if form == "html" else pypdf.PdfReader(out.strip()).pages[0].extract_text()
    for expected in ["(0.001, '010', True, [2, 0.5]) found it", "41.5", "slider at 5", "import pandas", "∩", "(7)"]:
        assert expected in text


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("import sys; sys.exit(0)", "called exit"),
        ("import os; os._exit(1)", "kernel died"),
        ("from ipywidgets import interact; interact(lambda k: 1 / k, k=(0, 1))", "ZeroDivisionError"),
    ],
)
def test_a_failed_run_keeps_the_earlier_report(cli, tmp_path, code, message):
    path = write_notebook(tmp_path / "n.ipynb", "fail = False", f"if fail: exec({code!r})")
    report = Path(cli("report", path, "--out", tmp_path / "out")[1].strip())
    earlier = report.read_bytes()
    status, _, err = cli("report", path, "-p", "fail", "true", "--out", tmp_path / "out")
    assert status == 1 and message in err
    assert report.read_bytes() == earlier and visible(tmp_path / "out") == ["n.html"]


def test_an_interrupted_write_leaves_the_old_file(tmp_path, monkeypatch):
    def interrupted(path, content):
        path.write_text("half")
        raise KeyboardInterrupt

    (tmp_path / "a").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", interrupted)
    with pytest.raises(KeyboardInterrupt):
        files.write_whole(tmp_path / "a", "new")
    assert visible(tmp_path) == ["a"] and (tmp_path / "a").read_text() == "old"


def sleeper(tmp_path):
    """A notebook whose kernel starts a child, records both process ids, and hangs."""
    code = "child = subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(99)'])"
    record = "for pid in os.getpid(), child.pid: open(f'{pid}.pid', 'w').close()"
    return write_notebook(
        tmp_path / "sleep.ipynb", "n = 0", "import os, subprocess, sys, time", code, record, "time.sleep(99)"
    )


def all_gone(folder):
    def is_gone(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    pids = [int(path.stem) for path in folder.glob("*.pid")]
    return pids and eventually(lambda: all(map(is_gone, pids)))


def test_a_timeout_leaves_no_kernel(cli, tmp_path):
    status, _, err = cli("report", sleeper(tmp_path), "--timeout", "10", "--out", tmp_path / "out")
    assert status == 1 and "timeout of 10 s" in err and all_gone(tmp_path)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")
@pytest.mark.parametrize(("jobs", "how"), [(1, "SIGINT"), (1, "SIGTERM"), (2, "SIGINT"), (2, "SIGKILL")])
def test_an_interrupted_batch_leaves_no_kernel_and_no_file(tmp_path, jobs, how):
    (tmp_path / "rows.csv").write_text("name,n\na,1\nb,2\n")
    options = ["--scenarios", tmp_path / "rows.csv", "--jobs", jobs, "--out", tmp_path / "out"]
    process = subprocess.Popen(reliab_command("report", sleeper(tmp_path), *options))
    assert eventually(lambda: len(list(tmp_path.glob("*.pid"))) == 2 * jobs)
    os.kill(process.pid, getattr(signal, how))
    assert process.wait(30) in (130, -9) and all_gone(tmp_path) and not (tmp_path / "out").exists()


def test_a_batch_survives_a_failure_and_resumes(cli, tmp_path):
    path, out, rows = (
        write_notebook(tmp_path / "n.ipynb", "n = 1", "print(12 / n)"),
        tmp_path / "out",
        tmp_path / "r.csv",
    )
    rows.write_text("name,n\n../x,1\nsame,2\nsame,3\nindex,4\n<i>bad</i>,0\nCON,6\n")
    out.mkdir()
    (out / "x.html").write_text("not a report")
    status, _, err = cli("report", path, "--scenarios", rows, "--jobs", 2, "--out", out)
    assert status == 1 and "FAILED '<i>bad</i>'" in err and "<i>bad</i>" in page_text(out / "index.html")
    made = ["index-2.html", "index.html", "report-con.html", "same-2.html", "same.html", "x-2.html", "x.html"]
    assert visible(out) == made and visible(tmp_path) == ["n.ipynb", "out", "r.csv"]
    assert (out / "x.html").read_text() == "not a report" and page_text(out / "same-2.html") == "4.0"

    rows.write_text(rows.read_text().replace("</i>,0", "</i>,5").replace("same,3", "same,24"))
    (out / "x-2.html").write_text("damaged")
    status, _, err = cli("report", path, "--scenarios", rows, "--resume", "--out", out)
    assert status == 0 and "Making 3 report(s), skipping 3" in err and page_text(out / "same-2.html") == "0.5"


def test_separate_runs_never_share_a_file(cli, tmp_path):
    path = write_notebook(tmp_path / "n.ipynb", "name = ''", "print(name)")
    reports = [cli("report", path, "-p", "name", name, "--out", tmp_path)[1] for name in ("A/b", "a b", "A/b")]
    assert reports[0] == reports[2] != reports[1]


def test_the_index_compares_the_studies(cli, tmp_path):
    assert cli("report", "design-study", "--scenarios", SCENARIOS / "server-pool.yaml", "--out", tmp_path)[0] == 0
    links = re.findall(r'href="([^"]+)"', (tmp_path / "index.html").read_text("utf-8"))
    assert len(links) == 3 and all((tmp_path / link).is_file() for link in links)
    assert "Target met" in page_text(tmp_path / "index.html")


def test_list_shows_notebooks_and_policies(cli):
    status, out, _ = cli("list")
    assert status == 0 and all(
        word in out for word in ["design-study", "two-servers", "swarm_all_rows", "abandon_prob"]
    )


def test_init_never_overwrites(cli, tmp_path):
    mine = tmp_path / "notebooks" / "00_start_here.ipynb"
    mine.parent.mkdir()
    mine.write_text("my work")
    assert cli("init", tmp_path)[0] == 0
    assert mine.read_text() == "my work" and (tmp_path / "data" / "published" / "abandonment.csv").is_file()

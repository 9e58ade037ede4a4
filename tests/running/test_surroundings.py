"""A report keeps what an earlier run, another batch or the user's environment brings."""

import json
import subprocess
import sys
from functools import partial
from pathlib import Path
from unittest import mock

import locket
import nbformat
import pytest
from papermill.iorw import load_notebook_node
from papermill.parameterize import parameterize_notebook

from reliab.tools.reports.kinds import kind_of
from reliab.tools.reports.manifest import FILE, LOCK, Manifest
from reliab.tools.reports.requests import Request, single_request
from reliab.tools.reports.writing import Made, write_reports
from reliab.tools.running.workers import Workers
from tests.helpers import ROOT, page_text, visible, write_notebook


def as_papermill_leaves(path, **values):
    return parameterize_notebook(load_notebook_node(str(path)), values, kernel_name="python3", language="python")


def batch(label, out, meanwhile=lambda: None):
    """Make two reports with no kernel, and say how many had to be made."""

    def make(request):
        meanwhile()
        return Made(label.encode(), {}, {}, [])

    maker = mock.Mock(side_effect=make, label=label, form="html", said=[], fingerprint=lambda: "")
    requests = [Request(name, {}, None, {}) for name in ("shared", label)]
    assert write_reports(maker, requests, out, Workers(), resume=True, index=True)
    return maker.call_count


def test_two_batches_at_once_keep_each_others_reports(tmp_path):
    batch("a", tmp_path, meanwhile=lambda: batch("b", tmp_path))
    assert batch("a", tmp_path) == batch("b", tmp_path) == 0
    assert visible(tmp_path) == ["a.html", "b.html", "index.html", "shared-2.html", "shared.html"]
    assert sorted(json.loads((tmp_path / FILE).read_text())["reports"]) == visible(tmp_path)
    assert [(tmp_path / name).read_text() for name in ("shared.html", "shared-2.html")] == ["b", "a"]


def test_a_run_that_is_killed_while_it_saves_does_not_block_the_next(tmp_path):
    hold = "import locket, sys; lock = locket.lock_file(sys.argv[1]); lock.acquire(); print(flush=True); input()"
    command = [sys.executable, "-c", hold, tmp_path / LOCK]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        impatient = mock.patch("locket.lock_file", partial(locket.lock_file, timeout=0))
        with impatient, pytest.raises(locket.LockError), Manifest(tmp_path).held():
            pass
        other.kill()
    assert batch("a", tmp_path) == 2


def test_a_read_only_folder_is_refused_before_any_work(tmp_path):
    work = mock.Mock()
    refusal = PermissionError(13, "Permission denied")  # a mock, since root may write anywhere
    with mock.patch.object(Path, "touch", side_effect=refusal), pytest.raises(ValueError, match="cannot write in"):
        batch("a", tmp_path / "out", meanwhile=work)
    work.assert_not_called()


def test_a_study_keeps_its_earlier_values_except_those_that_are_displaced():
    values = {"policy": "always-on", "units": 1, "mission_time": 10, "mtbf": 500, "repair_rate": 1}
    kind = kind_of(as_papermill_leaves(ROOT / "notebooks" / "06_design_study.ipynb", **values))
    del values["repair_rate"]
    assert single_request("study", kind, {"mttr": 20}).values == values | {"mttr": 20}


def test_a_users_notebook_keeps_its_values_its_figure_and_what_its_widgets_were_given(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "Agg")
    path = write_notebook(
        tmp_path / "own.ipynb",
        "mtbf = 1000\nmttr = 4",
        "print('values', mtbf, mttr)",
        "import matplotlib.pyplot as plt\nplt.plot([1, 2])\nplt.show()",
        "from ipywidgets import Output\nbox = Output()\nbox.append_stdout('one ')\nwith box:\n    print('two')\nbox",
        "box.append_stdout('three ')\nwith box:\n    print('four', flush=True)\n    1 / 0",
    )
    nbformat.write(as_papermill_leaves(path, mtbf=500, mttr=8), path)
    status, _, err = cli("report", path, "-p", "mttr", 20, "--out", tmp_path)
    assert status == 0 and "Output widget failed with ZeroDivisionError: division by zero" in err
    text = page_text(tmp_path / "own.html")
    assert "values 500 20" in text and "one two three four" in text
    assert "data:image/png" in (tmp_path / "own.html").read_text("utf-8")

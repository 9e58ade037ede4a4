"""Break one thing in a copy of the project, and check that a test there fails."""

import os
import shutil
import subprocess
import sys

import nbformat
import pytest

from tests.helpers import ROOT, run_reliab

NOTEBOOK = "notebooks/03_abandonment.ipynb"


@pytest.fixture
def project(tmp_path):
    for part in ("reliab", "notebooks", "data", "tests"):
        shutil.copytree(ROOT / part, tmp_path / part, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    return tmp_path


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), "utf-8")


def failure_of(project, *target):
    command, env = [sys.executable, "-m", "pytest", "-x", *target], os.environ | {"PYTHONPATH": str(project)}
    done = subprocess.run(command, cwd=project, env=env, capture_output=True, encoding="utf-8", errors="replace")
    assert done.returncode == 1, done.stdout
    return done.stdout


def test_a_changed_rate_in_a_policy_fails_nbval(project):
    edit(
        project / "reliab/models/vacations.py",
        "self.outside_repair_rate * chance",
        "self.outside_repair_rate * chance * 1.001",
    )
    assert "Cell outputs differ" in failure_of(project, NOTEBOOK)


def test_a_changed_printed_digit_fails_nbval_and_reproduce(project):
    edit(project / "data/published/abandonment.csv", "10.7047", "10.7048")
    assert "1 unexplained" in failure_of(project, NOTEBOOK)
    done = run_reliab("reproduce", "abandonment", "--workbook", project, "--out", project / "out")
    assert done.returncode == 1 and "abandonment:2.4:t=10:MTTF: was reproduced, is unexplained" in done.stdout


def test_a_changed_curve_fails_nbval(project):
    edit(project / "notebooks/template.ipynb", 'nb.lines(results[\\"MTTF\\"]', 'nb.lines(results[\\"A\\"]')
    assert "mismatch 'text/plain'" in failure_of(project, "notebooks/template.ipynb")


def test_stripped_outputs_fail(project):
    notebook = nbformat.read(project / NOTEBOOK, 4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    nbformat.write(notebook, project / NOTEBOOK)
    assert "test_outputs_are_saved[03_abandonment]" in failure_of(project, "tests/notebooks/test_saved.py")

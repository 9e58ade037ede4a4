"""Install into clean environments outside the checkout, and use the commands there."""

import json
import os
import re
import subprocess
import sys
import tomllib
import zipfile

import pytest
import yaml
from packaging.requirements import Requirement

from reliab import __version__
from tests.helpers import NOTEBOOKS, ROOT, commands_in

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
ENVIRONMENT = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
INTEL_MAC = {"sys_platform": "darwin", "platform_machine": "x86_64"}
BIN = "Scripts" if os.name == "nt" else "bin"


def uv(*arguments):
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *map(str, arguments)], check=True, cwd=ROOT)


def installed(folder, *source):
    """A function that runs `reliab` from a new environment, in an empty folder."""
    uv("venv", "--python", sys.executable, folder / "env")
    uv("pip", "install", "--compile-bytecode", "--python", folder / "env", *source)
    (folder / "work").mkdir()
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    program = folder / "env" / BIN / "reliab"
    return lambda *words: subprocess.check_output([program, *words], cwd=folder / "work", env=env, encoding="utf-8")


def repository(folder):
    """The files as they are now, committed or not, in a new git repository."""
    git = ["git", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false", "-C", folder]
    folder.mkdir()
    for words in (["init"], ["--work-tree", ROOT, "add", "--all"], ["commit", "--message", "test"]):
        subprocess.run([*git, *words], check=True, capture_output=True)
    return folder


def test_the_environment_file_and_the_pins_agree_with_pyproject():
    assert [f"python{PROJECT['requires-python']}", "pip", {"pip": ["-c constraints.txt", "-e ."]}] == ENVIRONMENT
    pins = [Requirement(line) for line in (ROOT / "constraints.txt").read_text().splitlines()]
    for line in [
        *PROJECT["dependencies"],
        *(item for extra in PROJECT["optional-dependencies"].values() for item in extra),
    ]:
        wanted = Requirement(line)
        relevant = [pin for pin in pins if pin.name == wanted.name.lower()]
        if wanted.marker:  # a bound for Intel Macs alone
            relevant = [pin for pin in relevant if not pin.marker or pin.marker.evaluate(INTEL_MAC)]
        versions = [next(iter(pin.specifier)).version for pin in relevant]
        assert wanted.name == "reliab" or (versions and all(map(wanted.specifier.contains, versions))), line
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["version"] == __version__


@pytest.mark.install
@pytest.mark.parametrize("python", ["3.11", "3.13"])
@pytest.mark.parametrize("platform", ["x86_64-apple-darwin", "aarch64-apple-darwin", "x86_64-pc-windows-msvc"])
def test_the_pins_resolve_to_wheels(tmp_path, platform, python):
    """A package with no wheel would need a compiler."""
    where = [
        "--python",
        sys.executable,
        "--python-platform",
        platform,
        "--python-version",
        python,
        "--target",
        tmp_path,
    ]
    what = ["-r", "pyproject.toml", "--extra", "test", "-c", "constraints.txt"]
    uv("pip", "install", "--dry-run", "--only-binary", ":all:", *where, *what)


@pytest.mark.install
def test_the_pip_section_of_the_environment_file(tmp_path):
    reliab = installed(tmp_path, *" ".join(ENVIRONMENT[-1]["pip"]).split())
    assert "design-study" in reliab("list")


@pytest.mark.install
@pytest.mark.parametrize("kind", ["wheel", "git"])
def test_an_installed_copy_works(tmp_path, kind):
    if kind == "git":
        source = f"reliab @ git+{repository(tmp_path / 'repository').as_uri()}"
    else:
        uv("build", "--out-dir", tmp_path / "dist")
        (source,) = (tmp_path / "dist").glob("*.whl")
        assert not [name for name in zipfile.ZipFile(source).namelist() if "checkpoints" in name]
    reliab, work = installed(tmp_path, "-c", "constraints.txt", source), tmp_path / "work"

    assert "1435" in reliab("reproduce")
    assert (work / reliab("report", "design-study", "--format", "pdf", "--out", "r").strip()).stat().st_size > 10_000
    reliab("init", "mine")
    example = work / "mine" / "data" / "scenarios" / "pump-station.csv"
    example.write_text("edited")
    assert "Copied 0 files" in reliab("init", "mine") and example.read_text() == "edited"
    report = work / reliab("report", "mine/notebooks/template.ipynb", "--out", "r").strip()
    assert "5 reproduced, 1 misprint" in report.read_text("utf-8")


@pytest.mark.install
def test_the_light_install_of_the_readme(tmp_path):
    lines = [words[4:] for words in commands_in(ROOT / "README.md") if words[:4] == ["python", "-m", "pip", "install"]]
    packages, itself = lines[-2:]
    assert len(packages) == 6 and "--no-deps" in itself
    uv("venv", "--python", sys.executable, tmp_path / "env")
    for words in (packages, itself):
        uv("pip", "install", "--python", tmp_path / "env", "-c", "constraints.txt", *words)

    def run(program, *words):
        env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        env |= {"IPYTHONDIR": str(tmp_path / "ipython"), "MPLBACKEND": "agg"}
        command = [tmp_path / "env" / BIN / program, *words]
        return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, encoding="utf-8")

    lessons = [path for path in NOTEBOOKS if path.name[:2].isdigit()]
    student = run("python", ROOT / "tests" / "install" / "light_session.py", *lessons)
    assert student.returncode == 0, student.stdout[-3000:] + student.stderr
    ran, advice = json.loads(student.stdout.splitlines()[-1])
    assert ran == ["00", "01", "02", "03", "04", "05", "07", "10"]

    command = run("reliab", "list")
    assert command.returncode == 2 and len(advice) == 3 + 6  # the other lessons, and the names of the tools
    for line in [*advice, command.stderr.strip()]:
        assert re.fullmatch(r".* needs the full install .* python -m pip install \.", line)

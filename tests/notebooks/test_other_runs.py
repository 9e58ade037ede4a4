"""The papers' notebooks on a small fleet at realistic rates: every figure must be of the system that was asked for."""

import io
import re

import nbformat
import pandas as pd
import papermill
import pytest

import reliab
from reliab.papers.records import read_record
from reliab.papers.reproduction import figure_files, gather
from reliab.running.kernel import execute, read_notebook
from tests import oracle
from tests.helpers import ROOT, as_options, close, shown_text
from tests.refresh import PAPERS

FLEET = {"units": 4, "failure_rate": 1e-4, "repair_rate": 0.05, "vacation_end_rate": 0.01, "mission_time": 8760}


class Run:
    def __init__(self, cli, folder, paper, values):
        options = as_options(FLEET | values)
        status, out, err = cli("report", paper, *options, "--format", "ipynb", "--out", folder)
        assert status == 0 and "Warning" not in err, err
        notebook = nbformat.read(out.strip(), 4)
        self.text, self.files = shown_text(notebook), dict(figure_files(notebook))
        self.values = read_record(ROOT / "data" / "published" / f"{paper}.yaml")["parameters"] | FLEET | values

        assert "These are not the published values" in self.text and not re.search(r"\bnan\b|Warning", self.text)
        assert gather({paper: notebook})[0].empty and not any("Appendix" in cell.source for cell in notebook.cells)
        drawn = {name for name in self.files if name.endswith(".png")}
        assert drawn == {file.name for file in (ROOT / "figures" / paper).iterdir()}

    def system(self, policy, **more):
        known = reliab.Fleet.declared | reliab.POLICIES[policy].declared
        return reliab.system(policy, **{name: value for name, value in self.values.items() if name in known} | more)

    def panel(self, name):
        return pd.read_csv(io.BytesIO(self.files[f"data/fig-{name}.csv"]), index_col=0)


@pytest.fixture
def run(cli, tmp_path):
    return lambda paper, **values: Run(cli, tmp_path, paper, values)


def test_vacation_policies(run):
    done = run("vacation-policies", spares=0, min_units=2, start_threshold=2, vacation_repair_rate=0.02)
    for column, policy in {"MV": "multiple-vacation", "SWV": "single-working-vacation"}.items():
        mine = done.system(policy)
        assert done.panel("7-23-2").loc[1e-4, column] == close(oracle.mttf(mine))
        assert done.panel("7-24-2").loc[0.05, column] == close(oracle.mttf(mine))
        assert 1 - done.panel("7-24-1").loc[0.05, column] == close(oracle.unreliability(mine, 8760), 1e-8)


def test_unreliable_service(run):
    done = run("unreliable-service", spares=1, min_units=3, spare_failure_rate=0, vacation_repair_rate=0.02)
    mine = done.system("unreliable-service")
    for figure, own in {"8-10-1": 1e-4, "8-10-2": 0, "8-10-3": 0.05, "8-11-2": 0.01, "8-12-1": 5}.items():
        assert done.panel(figure).loc[own, "Model 3"] == close(oracle.mttf(mine))
    assert "| λ=9.09091e-05 |" in done.text and "| λ=0.000109091 |" in done.text

    lowest, swarm = map(float, re.search(r"cost is (\S+) by following the slope, and (\S+) by", done.text).groups())
    surface = done.panel("8-13-1")
    assert swarm == close(lowest, 1e-4) and lowest <= surface.min(axis=None) < 1.01 * lowest
    assert surface.index[0] < surface.min(axis=1).idxmin() < surface.index[-1]


def test_abandonment(run):
    rates = {"degraded_failure_rate": 2e-4, "spare_failure_rate": 1e-5, "vacation_repair_rate": 0.02}
    done = run("abandonment", units=5, min_units=5, spares=2, abandon_prob=1, **rates)
    mine, curves = done.system("abandonment", threshold=2), done.panel("2-02-3")
    assert list(curves) == ["m=5"] and done.panel("2-04-12").loc["p=1"].item() == close(oracle.mttf(mine))
    assert 1 - curves.iloc[20, 0] == close(oracle.unreliability(mine, curves.index[20]))
    assert "10.7047 from the roots" in done.text  # the worked example keeps its own values


def test_working_breakdown(run):
    done = run("working-breakdown", spare_failure_rate=0, cold_spares=0, vacation_repair_rate=4)
    moves = done.panel("01-1").set_index(["from", "to"]).rate
    assert (moves["(1, 0)", "(1, 1)"], moves["(2, 7)", "(2, 6)"]) == close((4e-4, 4))
    assert list(done.panel("03-2")) == ["μ_v=3.2", "μ_v=4", "μ_v=4.8"]
    assert done.panel("03-1")["λ=0.0001"].tolist() == done.panel("03-2")["μ_v=4"].tolist()
    # Whatever fails is repaired. He is nearly always on vacation, and nothing fails during a second recovery.
    breaks, sure = done.values["vacation_breakdown_rate"], done.values["vacation_recovery_prob"]
    retrying = breaks * (1 - sure) / done.values["vacation_second_recovery_rate"]
    exposed = 1 + breaks / done.values["vacation_recovery_rate"]
    assert done.panel("03-1")["λ=0.0001"].iloc[-1] == close(4e-4 * exposed / (exposed + retrying), 1e-4)


def test_two_servers(run):
    rates = {"degraded_failure_rate": 1e-4, "common_cause_rate": 0, "spare_failure_rate": [1e-5, 1e-5, 2e-5]}
    done = run("two-servers", spares=[1, 0, 1], threshold=1, switch_failure_prob=0, **rates)
    mine = done.system("two-servers")
    assert done.panel("11-1").loc[0.1, "λ=0.0001"] == close(oracle.mttf(mine))
    assert done.panel("10-2").loc[2e-5, "λ_c=0"] == close(oracle.mttf(mine))
    assert 1 - done.panel("06-1").loc[0.05, "α=1.5"] == close(oracle.unreliability(mine, 8760), 1e-6)


def test_the_swarm_on_every_row():
    path = PAPERS["unreliable-service"]
    notebook = read_notebook(path)
    needed = re.compile(r"swarm_all_rows|def (cost_function|minimise|swarm|variants)|nb\.Paper|AWAY,|gentler")
    notebook.cells = [cell for cell in notebook.cells if cell.cell_type == "code" and needed.search(cell.source)]
    text = shown_text(execute(notebook, {"swarm_all_rows": True}, path.parent, 600))
    ratios = re.findall(r"(?m)^\| .* ([\d.]+) \|$", text.partition("over 20 runs")[2])
    assert len(ratios) == 33 and max(map(float, ratios)) < 1.0001


@pytest.mark.parametrize("name", ["00_start_here", "template", "06_design_study"])
def test_a_misspelt_name_stops_plain_papermill(name):
    with pytest.raises(papermill.PapermillExecutionError, match="did you mean 'failure_rate'"):
        papermill.execute_notebook(
            ROOT / "notebooks" / f"{name}.ipynb", None, {"failur_rate": 1}, cwd=ROOT / "notebooks"
        )

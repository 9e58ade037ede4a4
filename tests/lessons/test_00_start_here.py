"""The first lesson's morals, reasons and problems, tried on other systems."""

import re

import nbformat
import numpy as np
import pytest
from scipy.linalg import expm, lu_factor, lu_solve
from scipy.stats import poisson

import reliab
from reliab.markov.chain import Chain
from reliab.papers.tags import PUBLISHED_CASE, WORKBOOK_ONLY
from reliab.tools.running.selection import without_cells
from tests.helpers import ROOT, close, each_policy, example
from tests.lessons.fleets import at_load, each_load, up_block

RATES = {"failure_rate": 0.1, "repair_rate": 1}
PUMPS = reliab.system("always-on", units=2, min_units=1, **RATES)


def block_and_start(system):
    block = up_block(system)
    return block.to_numpy(), system.chain.transient(0).loc[block.index].to_numpy()


def error_of_a_linear_solve(system):
    block, start = block_and_start(system)
    return abs(start @ lu_solve(lu_factor(-block), np.ones(len(block))) / system.mttf() - 1)


def transitions_in_a_life(system):
    """The MTTF of the chain in which every stay has a mean of 1."""
    chain, total = system.chain, {}
    for source, _, rate in chain.transitions():
        total[source] = total.get(source, 0) + rate
    jumps = [(source, target, rate / total[source]) for source, target, rate in chain.transitions()]
    down = [state for state in chain.states if state[1] >= system.down_at]
    return Chain.from_transitions(jumps, chain.transient(0).idxmax()).mean_time_to(down)


def settling_share(system):
    """The time constant of the second slowest decay, as a share of the MTTF."""
    decays = np.sort(-np.linalg.eigvals(up_block(system)).real)
    return 1 / decays[1] / system.mttf()


def gap_from_exponential(system):
    lives = np.array([0.01, 0.03, 0.1, 0.3, 1, 3])
    return np.abs(system.reliability(lives * system.mttf()) - np.exp(-lives)).max()


def long_run_flows(system):
    chances = system.long_run_chain.steady_state().to_dict()
    return [(source, target, chances[source] * rate) for source, target, rate in system.long_run_chain.transitions()]


def mean_stay(system):
    """Follow each failed unit, with units returning in the order in which they failed."""
    chain = system.long_run_chain
    place = {state: i for i, state in enumerate(chain.states)}
    levels = np.array([failed for _, failed in chain.states])
    returned = levels[:, None] - levels
    rates = chain.generator().to_numpy()
    others = lu_factor(-np.where(returned > 0, 0, rates))
    waits = [np.zeros(len(levels))]  # waits[k] is the mean time until k units have returned, from each state
    for k in range(1, levels.max() + 1):
        later = sum(np.where(returned == step, rates, 0) @ waits[k - step] for step in range(1, k + 1))
        waits.append(lu_solve(others, 1 + later))
    stays, flows = [], []
    for source, target, flow in long_run_flows(system):
        for position in range(source[1] + 1, target[1] + 1):
            stays.append(waits[position][place[target]])
            flows.append(flow)
    return np.average(stays, weights=flows)


def product_formula(system):
    failing = [sum(rate for _, rate in system.fleet.failures(n)) for n in range(system.down_at)]
    products = np.cumprod([1, *np.divide(failing, system.policy.repair_rate)])
    return products / products.sum()


@each_policy
@each_load
class TestEverySystem:
    def test_the_generator_gives_the_reliability(self, policy, load):
        system = at_load(policy, load)
        block, start = block_and_start(system)
        t = 20 / system.policy.repair_rate
        assert (start @ expm(block * t)).sum() == close(system.reliability(t))

    def test_repair_cannot_help_a_system_that_fails_with_its_first_unit(self, policy, load):
        system = at_load(policy, load)
        bare = system.replace(spares=0, spare_failure_rate=0, common_cause_rate=0, min_units=system.fleet.units)
        assert bare.replace(repair_rate=2 * system.policy.repair_rate).mttf() == close(bare.mttf())

    def test_a_life_is_as_near_to_exponential_as_its_settling_is_short(self, policy, load):
        system = at_load(policy, load)
        assert gap_from_exponential(system) < max(3 * settling_share(system), 1e-10)

    def test_the_flows_between_two_levels_are_equal(self, policy, load):
        system = at_load(policy, load)
        flows = long_run_flows(system)
        for n in range(system.down_at):
            up = sum(flow for source, target, flow in flows if source[1] <= n < target[1])
            down = sum(flow for source, target, flow in flows if target[1] <= n < source[1])
            assert up == close(down)

    def test_littles_law(self, policy, load):
        system = at_load(policy, load)
        means = system.measures()
        assert means["expected_failed"] == close(means["throughput"] * mean_stay(system))

    def test_a_linear_solve_loses_digits_with_the_transitions_in_a_life(self, policy, load):
        system = at_load(policy, load)
        transitions, error = transitions_in_a_life(system), error_of_a_linear_solve(system)
        assert error < 1e-15 * transitions
        assert transitions < 1e19 or error > 0.5


@each_load
def test_faster_repair_helps_a_repairman_who_is_always_on_duty(load):
    system = at_load("always-on", load)
    assert system.mttf_sensitivity()["repair_rate"] > 0


def test_faster_repair_can_harm_one_who_leaves():
    system = example("multiple-vacation")
    assert system.replace(repair_rate=2 * system.policy.repair_rate).mttf() < system.mttf()


def test_quick_repairs_do_not_make_a_life_exponential_but_short_vacations_do():
    system = example("multiple-vacation", spare_failure_rate=0.2, repair_rate=1000)
    assert round(system.unreliability(1), 3) == 0.009 and round(-np.expm1(-1 / system.mttf()), 2) == 0.24
    assert gap_from_exponential(system.replace(vacation_end_rate=20)) < 1e-4


@pytest.mark.parametrize("failure_rate", [1e-4, 0.1, 10])
def test_the_approximation_overstates_an_early_failure(failure_rate):
    station, t = PUMPS.replace(failure_rate=failure_rate), 0.1 / (1 + failure_rate)
    assert -np.expm1(-t / station.mttf()) > 1.5 * station.unreliability(t)


def test_the_station_settles_in_three_days():
    chances = PUMPS.chain.transient([3, 100]).to_numpy()
    assert chances[0, 1] == close(1 / 7, rel=0.05)
    assert chances[0, 1] / chances[0, 0] == close(chances[1, 1] / chances[1, 0], rel=0.03)
    assert round(1 / PUMPS.measures()["failure_frequency"]) == 61


@each_load
def test_the_product_formula_needs_a_birth_death_chain(load):
    steady, away = at_load("always-on", load), at_load("multiple-vacation", load)
    assert product_formula(steady)[-1] == close(steady.unavailability())
    assert product_formula(away)[-1] < away.unavailability() / 10


def test_littles_law_fails_where_the_down_state_absorbs():
    means = PUMPS.measures(1000)
    assert means["expected_failed"] / means["throughput"] > 1e6 * mean_stay(PUMPS)


def test_failures_are_poisson_while_spares_keep_the_units_running():
    fleet = reliab.system("always-on", units=3, spares=4, failure_rate=0.1, repair_rate=0)
    assert fleet.chain.transient(10).to_numpy()[:5] == close(poisson.pmf(range(5), 3))
    assert PUMPS.replace(repair_rate=0).chain.transient(10).iloc[1] > 1.5 * poisson.pmf(1, 2)


def test_it_takes_deep_redundancy_as_well_as_rare_failures_to_break_a_linear_solve():
    pair = PUMPS.replace(failure_rate=1e-4)
    assert round(transitions_in_a_life(pair), -2) == 20_000 and error_of_a_linear_solve(pair) < 1e-11
    assert error_of_a_linear_solve(pair.replace(spares=5)) > 0.5
    fleet = reliab.system("always-on", units=10, spares=5, min_units=2, failure_rate=0.03, repair_rate=1)
    assert round(transitions_in_a_life(fleet), -9) == 5e9 and error_of_a_linear_solve(fleet) < 1e-6


def test_the_sleeper_is_worse_because_his_repairs_start_late():
    class WokenByAFailure(reliab.Policy):
        phases = {0: "awake", 1: "asleep"}

        def phase_after_failure(self, phase, failed):
            return 0

        def moves(self, phase, failed):
            yield reliab.Move(1 - phase, failed, 3.0 if phase else 1.5)
            if failed and phase == 0:
                yield reliab.Move(0, failed - 1, self.repair_rate)

    woken = reliab.system(WokenByAFailure, units=2, min_units=1, **RATES)
    assert woken.mttf() > PUMPS.replace(repair_rate=2 / 3).mttf()


def test_the_journey_costs_what_an_equally_slow_repair_would():
    lost_race = 1 - (2 / 2.1) * (1 / 1.1)
    with_journey = (5 + lost_race / 0.1) / lost_race
    assert round(with_journey, 1) == 47.3
    assert with_journey == close(PUMPS.replace(repair_rate=1 / 1.5).mttf(), rel=0.03)


def test_problem_a():
    station = PUMPS.replace(units=3)
    assert station.long_run_chain.steady_state().to_numpy() == close(np.array([1000, 300, 60, 6]) / 1366)
    assert station.availability() == close(1360 / 1366) and mean_stay(station) == close(438 / 366)


def test_problem_b():
    def fewest_spares(repair_rate):
        site = reliab.system("always-on", units=1, failure_rate=0.1, repair_rate=repair_rate)
        return next(spares for spares in range(10) if site.replace(spares=spares).reliability(30) >= 0.95)

    assert fewest_spares(0) == poisson.ppf(0.95, 3) == 6
    assert fewest_spares(1) == 2


def test_what_a_report_keeps_at_other_values_does_not_count_in_days():
    notebook = nbformat.read(ROOT / "notebooks" / "00_start_here.ipynb", 4)
    for cell in without_cells(notebook, PUBLISHED_CASE, WORKBOOK_ONLY).cells:
        assert not re.search(r"\bdays?\b", re.sub(r"point=.*", "", cell.source)), cell.source

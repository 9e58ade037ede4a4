import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import reliab
from tests.helpers import PARAMETERS, close, each_policy, example

rates = st.floats(1e-3, 10)
fleets = st.builds(
    lambda units, slack, **rest: {"units": units + slack, "min_units": units, **rest},
    units=st.integers(1, 3),
    slack=st.integers(0, 3),
    spares=st.integers(0, 3),
    failure_rate=rates,
    spare_failure_rate=st.just(0) | rates,
    degraded_failure_rate=rates,
    switch_failure_prob=st.sampled_from([0, 0.1, 1]),
    common_cause_rate=st.just(0) | rates,
)


def with_fleet(policy, fleet, **changes):
    own = {name: value for name, value in PARAMETERS[policy].items() if name not in reliab.Fleet.declared}
    return reliab.system(policy, **fleet, **own | changes)


def test_k_out_of_n_without_repair():
    system = reliab.system("always-on", units=7, min_units=4, failure_rate=0.2, repair_rate=0)
    assert system.reliability(3) == close(stats.binom.sf(3, 7, math.exp(-0.6)))
    assert system.mttf() == close(sum(1 / (0.2 * k) for k in range(4, 8)))


def test_birth_death_mttf():
    up = [10 * 1e-3 + (5 - n) * 1e-4 if n < 5 else (15 - n) * 1e-3 for n in range(14)]
    expected = sum(2.0 ** (k - i) / math.prod(up[i : k + 1]) for k in range(14) for i in range(k + 1))
    assert example("always-on", failure_rate=1e-3, spare_failure_rate=1e-4, repair_rate=2).mttf() == close(expected)


@pytest.mark.parametrize("repairmen", [1, 3])
def test_finite_source_queue(repairmen):
    system = reliab.system("always-on", units=8, min_units=1, failure_rate=0.3, repair_rate=1, repairmen=repairmen)
    weights = np.array(
        [math.perm(8, n) * 0.3**n / math.prod(min(k + 1, repairmen) for k in range(n)) for n in range(9)]
    )
    chances, measures = weights / weights.sum(), system.measures()
    assert system.unavailability() == close(chances[8])
    assert measures["expected_failed"] == close(chances @ range(9))
    assert measures["throughput"] == close(0.3 * measures["expected_operating"])
    assert measures["failure_frequency"] == close(chances[8] * repairmen)
    assert measures["machine_availability"] == close(1 - chances @ range(9) / 8)


def test_spares_are_used_up_by_type():
    fleet = reliab.Fleet(units=1, spares=[2, 1], spare_failure_rate=[1, 10], failure_rate=0)
    assert [sum(rate for _, rate in fleet.failures(n)) for n in range(3)] == [12, 11, 10]


@given(st.sampled_from(list(reliab.POLICIES)), fleets)
def test_any_fleet_under_any_policy(policy, fleet):
    system = with_fleet(policy, fleet)
    times = system.mttf() * np.array([0, 0.01, 0.5, 1, 10])
    reliability = system.reliability(times)
    assert reliability[0] == 1 and all(np.diff(reliability) <= 1e-15)
    assert reliability + system.unreliability(times) == close(1, 1e-14)
    assert system.availability() + system.unavailability() == close(1, 1e-14)
    up = [state for state in system.chain.states if state[1] < system.down_at]
    assert system.chain.time_in_states(1e6 * system.mttf())[up].sum() == close(system.mttf())


SAME = {"vacation_end_rate": 0.5, "vacation_repair_rate": 8, "repair_rate": 10}


@pytest.mark.parametrize(
    ("policy", "limit", "simpler"),
    [
        ("n-policy", {"threshold": 1}, "always-on"),
        ("multiple-vacation", {"vacation_end_rate": 1e16}, "always-on"),
        ("bernoulli-vacation", {"vacation_prob": 1}, "single-vacation"),
        ("multiple-working-vacation", {"vacation_repair_rate": 0}, "multiple-vacation"),
        ("single-working-vacation", {"vacation_repair_rate": 0}, "single-vacation"),
        ("single-working-vacation", {"vacation_repair_rate": 10}, "always-on"),
        ("single-vacation-interruption", {"threshold": 99}, "single-working-vacation"),
        ("multiple-vacation-interruption", SAME | {"threshold": 99}, "multiple-working-vacation"),
        ("abandonment", SAME | {"threshold": 99, "abandon_prob": 0}, "multiple-working-vacation"),
        ("unreliable-service", {"check_pass_rate": 1e16}, "multiple-vacation-interruption"),
        ("working-breakdown", {"repair_rate": 10, "breakdown_rate": 0, "vacation_start_rate": 0}, "always-on"),
        ("two-servers", {"repair_rate": 10, "breakdown_rate": 0, "threshold": 99}, "always-on"),
    ],
)
@given(fleet=fleets)
def test_policies_reduce_to_one_another(policy, limit, simpler, fleet):
    general, special = with_fleet(policy, fleet, **limit), with_fleet(simpler, fleet)
    assert general.mttf() == close(special.mttf())
    assert general.unavailability() == close(special.unavailability())


def test_a_coin_after_every_repair_is_worse():
    assert example("bernoulli-vacation", vacation_after_any_repair=True).mttf() < example("bernoulli-vacation").mttf()


@each_policy
def test_a_fleet_that_never_fails(policy):
    system = with_fleet(policy, {"units": 3, "spares": 1, "failure_rate": 0})
    assert (system.mttf(), system.reliability(1e9), system.unreliability(1e9)) == (math.inf, 1, 0)
    assert (system.availability(), system.unavailability()) == (1, 0)
    with pytest.raises(ValueError, match="never fail"):
        system.mttf_sensitivity()


@each_policy
def test_no_spares_and_every_unit_needed(policy):
    system = with_fleet(policy, {"units": 4, "failure_rate": 0.5})
    assert system.mttf() == close(0.5) and system.reliability(3) == close(math.exp(-6))


@each_policy
@pytest.mark.parametrize("chance", [0, 1])
def test_probabilities_of_exactly_0_and_1(policy, chance):
    names = [name for name in example(policy).parameters if name.endswith("_prob")]
    at, near = (example(policy, **dict.fromkeys(names, value)) for value in (chance, abs(chance - 1e-15)))
    assert at.mttf() == close(near.mttf(), 1e-8)


def test_a_repairman_who_never_returns():
    system = example("multiple-vacation", vacation_end_rate=0)
    assert system.mttf() == close(example("always-on", repair_rate=0).mttf())
    with pytest.warns(RuntimeWarning, match="stays 'on vacation'"):
        assert system.availability() == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"failure_rate": -1}, "failure_rate must be"),
        ({"repair_rate": math.nan}, "repair_rate must be"),
        ({"vacation_end_rate": math.inf}, "vacation_end_rate must be"),
        ({"units": 2.5}, "units must be a whole number"),
        ({"units": True}, "units must be"),
        ({"units": 0}, "units must be"),
        ({"spares": [1, -1]}, "spares must be"),
        ({"spares": []}, "spares must be"),
        ({"failure_rate": "1e-3"}, "failure_rate must be"),
        ({"failure_rate": None}, "failure_rate must be"),
        ({"failure_rate": [1, 2]}, "failure_rate must be"),
        ({"vacation_prob": 1.5}, "vacation_prob must be a probability"),
        ({"min_units": 11}, "min_units .11. cannot be more than units"),
        ({"spare_failure_rate": [1, 2]}, "spare_failure_rate lists 2"),
        ({"repair_rat": 1}, "'repair_rat': did you mean 'repair_rate'"),
        ({"failur_rate": 1}, "did you mean 'failure_rate'"),
        ({"threshold": 3}, "bernoulli-vacation has no parameter 'threshold'"),
    ],
)
def test_a_bad_parameter_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        example("bernoulli-vacation", **changes)


def test_missing_parameters_and_unknown_policies():
    with pytest.raises(ValueError, match=r"needs failure_rate.*needs threshold"):
        reliab.system("n-policy", units=2, repair_rate=1)
    with pytest.raises(ValueError, match="did you mean 'n-policy'"):
        reliab.system("npolicy")


@each_policy
def test_no_parameter_is_ignored(policy):
    system = example(policy, units=10, min_units=2, spares=3, spare_failure_rate=0.1)
    for name, value in system.parameters.items():
        other = not value if isinstance(value, bool) else value + (1 if isinstance(value, int) else 0.25)
        assert system.replace(**{name: other}).mttf() != system.mttf(), name


def test_systems_are_immutable_and_travel():
    system = example("two-servers", units=10.0)
    with pytest.raises(AttributeError, match="replace"):
        system.fleet.units = 3
    assert system.replace(**{"spares[1]": 7}).fleet.spares == (4, 7, 2)
    assert pickle.loads(pickle.dumps(system)).mttf() == system.mttf()
    assert "second_repair_rate" in system._repr_html_()


@pytest.mark.parametrize("rates", [[0.5, 2, 7], [0, 2, 1e-200]])
def test_a_batch_equals_one_by_one(rates):
    system, rewards = example("unreliable-service"), {"failed": lambda phase, n: n, "idle": lambda phase, n: n == 0}
    together = system.expected_for_each(rewards, repair_rate=rates, vacation_repair_rate=2)
    for row, rate in enumerate(rates):
        alone = system.replace(repair_rate=rate, vacation_repair_rate=2).expected(rewards)
        assert together.iloc[row].to_numpy() == close(alone.to_numpy(), 1e-13)
    with pytest.raises(ValueError, match="repair_rate must be"):
        system.expected_for_each(rewards, repair_rate=[1, -1])
    with pytest.raises(ValueError, match="spares cannot be varied"):
        system.expected_for_each(rewards, spares=[1, 2])


def test_a_policy_that_leaves_its_phases_is_told_so():
    class Lost(reliab.Policy):
        phases = {0: "here"}

        def moves(self, phase, failed):
            yield reliab.Move(phase, failed - 1, self.repair_rate)

    with pytest.raises(ValueError, match=r"Lost moves to \(0, -1\)"):
        reliab.system(Lost, units=2, failure_rate=1, repair_rate=1).mttf()


def test_importing_loads_neither_matplotlib_nor_jupyter():
    code = "import reliab, sys; print(*{'matplotlib', 'IPython', 'ipywidgets', 'nbformat'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""

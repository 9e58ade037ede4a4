import numpy as np
import pytest

import reliab
from tests import oracle
from tests.helpers import REFERENCE, at_ratio, close, each_policy, example, scaled

each_ratio = pytest.mark.parametrize("ratio", [1, 1e-2, 1e-4, 1e-7])


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["policy"])
def test_reference_values(case):
    system = reliab.system(case["policy"], **case["parameters"])
    assert system.mttf() == close(case["mttf"])
    assert system.unreliability(case["t"]) == close(case["unreliability"])
    assert system.reliability(case["t"]) == close(1 - case["unreliability"])
    assert system.unavailability() == close(case["unavailability"])
    assert system.availability() == close(1 - case["unavailability"])


@each_policy
@each_ratio
def test_mttf_and_unavailability_at_real_rates(policy, ratio):
    system = at_ratio(example(policy), ratio)
    assert system.mttf() == close(oracle.mttf(system))
    assert system.unavailability() == close(oracle.unavailability(system))


@each_policy
@each_ratio
@pytest.mark.slow
def test_unreliability_from_an_instant_to_ten_lifetimes(policy, ratio):
    system = at_ratio(example(policy, units=4, min_units=2), ratio)
    times = [1e-6, 1, 8760, system.mttf() / 1000, 10 * system.mttf()]
    assert system.unreliability(times) == close([oracle.unreliability(system, t) for t in times])


@each_policy
@pytest.mark.parametrize("ratio", [1, 1e-7])
@pytest.mark.slow
def test_elasticities_of_the_mttf(policy, ratio):
    none_zero = {"switch_failure_prob": 0.1, "common_cause_rate": 0.2, "degraded_failure_rate": 1.3}
    system = at_ratio(example(policy, units=5, min_units=2, **none_zero), ratio)
    elasticities = system.mttf_sensitivity(relative=True)
    expected = {name: oracle.elasticity(system, name) for name in elasticities.index if name in system.parameters}
    assert all(abs(value) > 1e-100 for value in expected.values())
    assert elasticities[list(expected)].to_dict() == pytest.approx(expected, abs=1e-12, rel=1e-10)
    rates = [name for name in elasticities.index if "_rate" in name]
    assert elasticities[rates].sum() == close(-1)  # all rates together only change the unit of time


def test_elasticities_survive_an_mttf_beyond_a_float():
    system = reliab.system("always-on", units=1, spares=99, failure_rate=1e-7, repair_rate=1)
    assert system.mttf_sensitivity(relative=True)["repair_rate"] == pytest.approx(99, abs=1e-6)
    with pytest.warns(reliab.RangeWarning):
        assert system.mttf_sensitivity()["failure_rate"] == -np.inf


def test_sensitivities_at_zero_and_at_one():
    system = reliab.system("always-on", units=1, spares=1, failure_rate=2, repair_rate=3)
    slopes = system.mttf_sensitivity()  # MTTF = (λ + μ + λ(1 - q) + ν) / ((λ + ν) λ + λ q μ)
    assert slopes["switch_failure_prob"] == close(-2 / 4 - 7 * 6 / 16)
    assert slopes["spare_failure_rate"] == close(1 / 4 - 7 * 2 / 16)
    assert system.replace(switch_failure_prob=1).mttf_sensitivity()["switch_failure_prob"] == close(
        -2 / 10 - 5 * 6 / 100
    )


@pytest.mark.parametrize("name", ["spare_failure_rate", "switch_failure_prob"])
def test_a_sensitivity_at_zero_survives_a_tiny_unreliability(name):
    system = reliab.system("always-on", units=1, spares=39, failure_rate=1e-6, repair_rate=1)
    slope = system.reliability_sensitivity(1000)[name]
    assert 1e-240 < system.unreliability(1000) < 1e-235
    assert slope == close(
        (system.unreliability(1000) - system.replace(**{name: 1e-14}).unreliability(1000)) / 1e-14, 1e-5
    )
    with pytest.warns(reliab.RangeWarning, match="too small to resolve"):
        system.replace(spares=52).reliability_sensitivity(1000)


@pytest.mark.parametrize("t", [1e-9, 1, 500])
def test_reliability_sensitivity_of_one_unit(t):
    system = reliab.system("always-on", units=1, failure_rate=0.1, repair_rate=1)
    assert system.reliability_sensitivity(t)["failure_rate"] == close(-t * np.exp(-0.1 * t))
    assert system.reliability_sensitivity([t], relative=True).loc[t, "failure_rate"] == close(-0.1 * t)


@each_policy
def test_a_time_depends_neither_on_the_others_nor_on_the_unit(policy):
    system = at_ratio(example(policy), 1e-4)
    alone = system.unreliability(8760)
    assert system.unreliability([1e30, 8760, 1e-9])[1] == close(alone, 1e-14)
    for factor in (1 / 3600, 1e9):
        rates = {name: scaled(value, factor) for name, value in system.parameters.items() if name.endswith("_rate")}
        assert system.replace(**rates).unreliability(8760 / factor) == close(alone, 1e-12)

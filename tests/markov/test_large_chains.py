import numpy as np
import pytest
from scipy import stats

import reliab
from reliab.markov import transient
from tests.helpers import at_ratio, close, example


@pytest.mark.parametrize("ratio", [1, 1e-4])
def test_uniformisation_agrees_with_squaring(monkeypatch, ratio):
    system, times = at_ratio(example("abandonment"), ratio), [300, 0, 1e-6, 0.5, 40, 40]

    def solve():
        return [system.chain.transient(times), system.chain.time_in_states(times), system.unreliability(times)]

    dense, slopes = solve(), system.reliability_sensitivity(40)
    monkeypatch.setattr(transient, "_prefers_dense", lambda *_: False)
    for sparse, expected in zip(solve(), dense, strict=True):
        assert np.asarray(sparse) == close(np.asarray(expected), 1e-11)
    assert system.reliability_sensitivity(40).to_numpy() == close(slopes.to_numpy(), 1e-8)


def test_five_thousand_units_without_repair_are_binomial():
    system = reliab.system("always-on", units=5000, min_units=1000, failure_rate=1e-3, repair_rate=0)
    times = np.array([1100.0, 1400, 1600, 1900])
    assert system.unreliability(times) == close(stats.binom.sf(4000, 5000, -np.expm1(-1e-3 * times)))


def test_a_horizon_past_the_limit_is_refused():
    system = reliab.system("always-on", units=5000, min_units=1, failure_rate=1, repair_rate=1)
    with pytest.raises(reliab.TooLargeError, match="horizon is too long"):
        system.reliability(1e9)


@pytest.mark.parametrize(
    ("policy", "size", "cause"),
    [
        ("always-on", {"units": 1e9}, "units must be"),
        ("always-on", {"units": 5e6}, "states"),
        ("abandonment", {"units": 20_000}, "transitions"),
        ("abandonment", {"spares": 100_000, "switch_failure_prob": 0.5}, "transitions"),
    ],
)
def test_a_fleet_past_the_limit_is_refused_before_it_is_explored(policy, size, cause):
    with pytest.raises(ValueError, match=cause):
        example(policy, **size)


def test_abandonment_with_a_queue_whose_binomials_overflow():
    system = example("abandonment", units=1100, min_units=1, abandon_prob=0.5)
    taken = {1100 - to[1]: rate for to, rate in system.moves((0, 1100)) if to[0] == 0}
    assert taken[550] == close(0.08 * stats.binom.pmf(550, 1100, 0.5))

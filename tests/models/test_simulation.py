import random

import numpy as np
import pytest
import simpy
from scipy import stats

import reliab
from tests.helpers import REFERENCE, at_ratio, close, example

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("case", REFERENCE[:13], ids=lambda case: case["policy"])
def test_intervals_cover_the_solved_values(case):
    system = example(case["policy"])
    sample = system.simulated_reliability(case["t"], runs=4000, confidence=0.999)
    assert sample.low < 1 - case["unreliability"] < sample.high < sample.low + 0.06


def test_simulated_mttf_is_seeded():
    system = example("multiple-vacation")
    sample = system.simulated_mttf(runs=4000, seed=1, confidence=0.999)
    assert sample.low < system.mttf() < sample.high
    assert sample.equals(system.simulated_mttf(runs=4000, seed=1, confidence=0.999))
    assert sample.estimate != system.simulated_mttf(runs=4000, seed=2).estimate


@pytest.mark.parametrize("confidence", [0.8, 0.95])
def test_intervals_are_as_wide_as_their_confidence_needs(confidence):
    """One unit's life is exponential, so its standard deviation is its mean, 2."""
    system, runs = reliab.system("always-on", units=1, failure_rate=0.5, repair_rate=1), 4000
    life = system.simulated_mttf(runs=runs, confidence=confidence)
    half_width = stats.norm.ppf((1 + confidence) / 2) * 2 / runs**0.5
    # The standard deviation of so many lives has a standard error of 2.2%.
    assert [life.estimate - life.low, life.high - life.estimate] == close([half_width, half_width], 0.07)

    survival = system.simulated_reliability(1, runs=runs, confidence=confidence)
    wilson = stats.binomtest(round(survival.estimate * runs), runs).proportion_ci(confidence, "wilson")
    assert [survival.low, survival.high] == close([wilson.low, wilson.high])


def test_an_interval_keeps_its_width_when_every_run_survives():
    sample = at_ratio(example("always-on"), 1e-4).simulated_reliability([0, 1], runs=100)
    assert list(sample.estimate) == [1, 1] and all(sample.low.between(0.95, 0.97))


def test_a_run_counts_as_failed_from_the_moment_that_it_fails():
    system = reliab.system("always-on", units=1, failure_rate=1, repair_rate=1)
    life = system.chain.sample_path(100, seed=1).index[1]
    sample = system.simulated_reliability([np.nextafter(life, 0), life, 100], runs=1, seed=1)
    assert sample.estimate.tolist() == [1, 0, 0]


def test_a_path_ends_in_an_absorbing_state():
    path = reliab.Chain.from_transitions([("a", "b", 1), ("b", "c", 1)], start="a").sample_path(1e9)
    assert list(path) == ["a", "b", "c"] and path.index[0] == 0 and path.index.is_monotonic_increasing


def test_hopeless_simulations_are_refused():
    with pytest.raises(reliab.TooLargeError, match="too many jumps"):
        at_ratio(example("always-on"), 1e-4).simulated_mttf()
    with pytest.raises(ValueError, match="runs must be"):
        example("always-on").simulated_reliability(1, runs=0)


class Workshop:
    """Every machine is a SimPy process, and the repairman follows the policy's prose. No rate table is involved."""

    UNITS, SPARES, NEEDED, LIFE, SPARE_LIFE, REPAIR, VACATION, SWITCH_FAILS, THRESHOLD = 3, 2, 2, 2, 5, 0.5, 1, 0.2, 3

    def __init__(self, policy, seed, is_real):
        self.is_real = is_real  # then a vacation is fixed, and a repair is lognormal with a σ of 1
        self.policy, self.random, self.env = policy, random.Random(seed), simpy.Environment()
        self.running, self.shelf, self.broken = 0, [], 0
        self.breakage, self.down = self.env.event(), self.env.event()
        for _ in range(self.UNITS + self.SPARES):
            self.install()
        self.env.process(self.repairman())

    def wait(self, mean):
        return self.env.timeout(self.random.expovariate(1 / mean))

    def install(self):
        if self.running < self.UNITS:
            self.running += 1
            self.env.process(self.machine())
        else:
            self.shelf.append(token := object())
            self.env.process(self.spare(token))

    def machine(self):
        yield self.wait(self.LIFE)
        self.running -= 1
        self.break_one()
        while self.shelf and self.running < self.UNITS:
            self.shelf.pop()
            self.break_one() if self.random.random() < self.SWITCH_FAILS else self.install()
        if self.running < self.NEEDED:
            self.down.succeed()

    def spare(self, token):
        yield self.wait(self.SPARE_LIFE)
        if token in self.shelf:
            self.shelf.remove(token)
            self.break_one()

    def break_one(self):
        self.broken += 1
        self.breakage.succeed()
        self.breakage = self.env.event()

    def repairman(self):
        while True:
            if "vacation" in self.policy:
                yield self.env.timeout(self.VACATION) if self.is_real else self.wait(self.VACATION)
            while self.policy != "multiple-vacation" and self.broken < (
                self.THRESHOLD if self.policy == "n-policy" else 1
            ):
                yield self.breakage
            while self.broken:
                lognormal = self.REPAIR * self.random.lognormvariate(-0.5, 1)
                yield self.env.timeout(lognormal) if self.is_real else self.wait(self.REPAIR)
                self.broken -= 1
                self.install()

    def life(self):
        self.env.run(self.down)
        return self.env.now


@pytest.mark.parametrize(
    ("policy", "own"),
    [
        ("always-on", {}),
        ("n-policy", {"threshold": 3}),
        ("multiple-vacation", {"vacation_end_rate": 1}),
        ("single-vacation", {"vacation_end_rate": 1}),
    ],
)
@pytest.mark.parametrize("is_real", [False, True])
def test_individual_machines_in_simpy(policy, own, is_real):
    if is_real:
        own = own | {"repair_distribution": "lognormal", "repair_cv": (np.e - 1) ** 0.5}
        own |= {"vacation_distribution": "fixed"} if "vacation" in policy else {}
    fleet = {"units": 3, "spares": 2, "min_units": 2, "failure_rate": 0.5, "spare_failure_rate": 0.2}
    system = reliab.system(policy, **fleet, switch_failure_prob=0.2, repair_rate=2, **own)
    lives = np.array([Workshop(policy, seed, is_real).life() for seed in range(4000)])
    assert abs(lives.mean() - system.mttf()) < 3.3 * lives.std() / len(lives) ** 0.5
    assert abs((lives > 3).mean() - system.reliability(3)) < 3.3 * 0.5 / len(lives) ** 0.5

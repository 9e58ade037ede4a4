"""Answers that ripple are within their promise, or come with a warning that bounds their error."""

import math

import numpy as np
import pytest
from scipy import stats

import reliab
from reliab.markov.durations import Duration, Sample, common_divisor
from reliab.markov.laplace.inversion import rounded_up
from reliab.markov.regenerative import quadrature
from tests.benchmarks import scans
from tests.helpers import close

pytestmark = pytest.mark.slow

WEEKS = [168, 168, 168, 336]


def test_replacing_a_thousand_units_at_once():
    system = scans.replacing(1000)
    with scans.seconds_for_exact(math.inf):
        assert system.unreliability(30_000) == close(0.98034931, 1e-8)
        assert system.unavailability(40_500) == pytest.approx(2.490e-5, abs=5e-9)


def test_a_common_cause_makes_a_cycle_of_a_thousand_repairs():
    with scans.seconds_for_exact(math.inf):
        assert scans.common_cause(1000).availability(3000) == pytest.approx(0.00329, abs=5e-6)


def test_a_line_ripples_as_it_drifts_through_stripes():
    line = reliab.Chain.explore(lambda n: [(n + 1, 1.0)] if n < 6000 else [], 0)
    stripes = np.flatnonzero(np.arange(6000) % 150 >= 75)
    with scans.seconds_for_exact(math.inf):
        assert line.probability(stripes.tolist(), 5000) == close(stats.poisson.pmf(stripes, 5000).sum(), 1e-6)


def test_a_long_chain_with_cycles_takes_any_horizon():
    fleet = {"units": 4000, "min_units": 1000, "failure_rate": 1e-3, "repair_rate": 1, "vacation_end_rate": 0.01}
    system = reliab.system("multiple-vacation", **fleet)
    assert system.unavailability(1e9) == close(system.unavailability(), 1e-6)


def test_a_high_threshold_with_a_gamma_of_cv_1():
    assert scans.gamma_of_cv_1(scans.waiting_for(60), [123_000]) == {"within": 1}


def test_narrow_and_fixed_repairs():
    assert scans.alternating(0.05, np.array([7.3, 30, 100.2])) == {"within": 3}
    assert scans.lognormal_repairs(0.05, np.array([7.3, 30])) == {"within": 2}
    assert scans.fixed_repairs(20, np.array([7.3, 60.2])) == {"within": 2}


def test_the_trough_between_two_crests():
    counts = scans.against_exact(scans.waiting_for(300).unavailability, [40_790.6, 47_564.1])
    assert counts.keys() <= {"within", "warned"}


def test_a_sample_ripples_with_its_common_divisor():
    system = reliab.system(
        "multiple-vacation", units=1, mtbf=87_600, mttr=8, vacation_end_rate=1 / 210, vacation_distribution=WEEKS
    )
    assert system.unavailability([8730, 8760]) == pytest.approx([2.21e-3, 0.75e-3], abs=6e-5)  # by simulation
    assert scans.one_unit(WEEKS, np.array([1000.0, 8730, 8760])) == {"within": 3}


def test_fixed_vacations_at_and_between_visits():
    assert scans.rare_pair(np.array([167.9, 168, 336, 1305, 1344.1, 8736, 87_600])) == {"within": 7}


def test_two_fixed_times_ripple_with_their_common_divisor():
    assert scans.two_fixed_times(100, np.array([30_001.0, 100_000])).keys() <= {"within", "warned"}


def test_a_warning_at_a_corner_bounds_the_error():
    assert scans.one_unit([168], np.array([168.0, 840]), mttr=0.01) == {"warned": 2}
    assert scans.one_unit([168], np.array([168.0])).keys() <= {"within", "warned"}


def test_a_beat_of_one_hour_in_a_sample_of_long_times():
    assert scans.one_unit([101, 150, 163, 239], np.array([8760.0]), mttr=0.2).keys() <= {"within", "warned"}


@pytest.mark.parametrize(("times", "period"), [(WEEKS, 168), ([0, 14, 21, 49], 7), ([168, 169], 1), ([5], 5)])
def test_the_common_divisor(times, period):
    assert common_divisor(np.array(times)) == close(period)


def test_a_stated_error_is_rounded_up():
    assert [rounded_up(error) for error in (1.2e-5, 9.1e-3, 1)] == ["2e-05", "1e-02", "1e+00"]


def test_chances_still_add_up_after_forty_squarings():
    """Two states swap a million million times while the clock runs, so they are in balance when it fires."""
    rates = np.array([[0, 1e12], [3e12, 0]])
    fires, stays = quadrature.averaged(rates, np.zeros(2), Duration("fixed", 1.0), np.zeros(1))
    assert np.ravel([fires, stays]) == close([0.75, 0.25] * 4, 1e-12)


def test_the_linear_solve_keeps_the_small_entries_of_the_quadrature(monkeypatch):
    rates, leaks = np.diag(np.full(9, 1e-9), 1) + np.diag(np.full(9, 0.5), -1), np.full(10, 0.1)
    arguments = rates, leaks, Duration(Sample((0, 1, 1, 6)), 2.0), 0.01 + np.array([0, 21j, 300j])
    solved = np.array(quadrature.averaged(*arguments))
    monkeypatch.setattr(quadrature, "HIGH_RADIANS_PER_STATE", math.inf)
    assert solved == close(np.array(quadrature.averaged(*arguments)), 1e-8)


def test_two_fixed_times_that_nearly_share_a_beat():
    """A vacation starts at nV + kr, where k, the number of repairs so far, is binomial."""
    vacation, repair, rate, t = 168, 169, 0.004, 12_955
    expected = 0
    for n in range(t // vacation + 1):
        ages = t - n * vacation - np.arange(n + 1) * repair
        chances = stats.binom.pmf(np.arange(n + 1), n, -math.expm1(-rate * vacation))
        expected += (chances * -np.expm1(-rate * ages.clip(0, vacation)))[ages < vacation + repair].sum()
    shapes = {"repair_distribution": "fixed", "vacation_distribution": "fixed"}
    system = reliab.system(
        "multiple-vacation", units=1, failure_rate=rate, mttr=169, vacation_end_rate=1 / 168, **shapes
    )
    assert scans.verdicts(system.unavailability, [t], [expected], 1e-4).keys() <= {"within", "warned"}


def test_the_stated_error_counts_the_rounding_of_the_quadrature():
    """The expected values are from the M/D/1 queue's delay equations, by the method of steps."""
    system = reliab.system("always-on", units=1, spares=2, failure_rate=25, repair_rate=1, repair_distribution="fixed")
    assert scans.verdicts(system.availability, [8.9, 23.91], [3.8068634e-9, 2.9977515e-9], 1e-4) == {"warned": 2}

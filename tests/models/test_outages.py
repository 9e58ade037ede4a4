"""The mean up and down times."""

import math

import pytest

import reliab
from reliab import Move
from reliab.tools.studies.study import Study
from reliab.tools.studies.wording import Wording
from tests.helpers import close, each_policy, example

PAIR = {"units": 1, "spares": 1, "failure_rate": 0.1, "repair_rate": 1}


class Gamble(reliab.Policy):
    """The first move decides whether there will ever be a repair."""

    phases = {0: "undecided", 1: "repairing", 2: "gone"}

    def moves(self, phase, failed):
        if phase == 0:
            yield from [Move(1, failed, 1), Move(2, failed, 1)]
        elif phase == 1 and failed:
            yield Move(1, failed - 1, self.repair_rate)


@pytest.mark.parametrize("rate", [0.1, 1e-6, 1e-12])
def test_a_cold_pair_has_its_closed_forms(rate):
    pair = reliab.system("always-on", units=1, spares=1, failure_rate=rate, repair_rate=2)
    assert pair.mean_down_time() == close(0.5)
    assert pair.mean_up_time() == close((rate + 2) / rate**2)


@pytest.mark.parametrize("rate", [1e-6, 1e-9, 1e-12])
def test_a_fixed_repair_keeps_its_digits(rate):
    """An outage is what is left of a repair when the other unit fails, and then one repair starts afresh."""
    pair = reliab.system("always-on", **PAIR | {"failure_rate": rate}, repair_distribution="fixed")
    down = 1 / 2 + rate / 12  # the series of 1 / (1 - exp(-rate)) - 1 / rate
    assert pair.mean_down_time() == pytest.approx(down, rel=1e-11)
    assert pair.mean_up_time() == pytest.approx(1 / (rate * -math.expm1(-rate)), rel=1e-11)


@each_policy
def test_they_agree_with_the_availability_and_the_frequency(policy):
    system = example(policy)
    frequency = system.measures()["failure_frequency"]
    assert system.mean_down_time() == close(system.unavailability() / frequency)
    assert system.mean_up_time() == close(system.availability() / frequency)


@pytest.mark.parametrize("spares", [80, 3000])
def test_an_outage_has_a_length_even_if_its_chance_is_too_small_for_a_float(spares):
    system = reliab.system("always-on", units=1, spares=spares, failure_rate=1e-7, repair_rate=4)
    assert system.mean_down_time() == close(0.25)
    with pytest.warns(reliab.RangeWarning):
        assert system.mean_up_time() == math.inf


@pytest.mark.filterwarnings("ignore::reliab.RangeWarning")
def test_a_chain_that_is_solved_in_long_doubles(monkeypatch):
    values = {"spares": 60, "threshold": 99, "switch_failure_prob": 1e-7, "failure_rate": 1e-6}
    expected = example("abandonment", **values).mean_down_time()
    monkeypatch.setattr("reliab.markov.banded.WORTH_A_BAND", 0)
    assert example("abandonment", **values).mean_down_time() == close(expected)


def test_with_a_shape_such_an_outage_is_unknown():
    system = reliab.system("always-on", units=1, spares=60, failure_rate=1e-7, mttr=1, repair_distribution="fixed")
    with pytest.warns(RuntimeWarning, match="too rare to resolve"):
        assert math.isnan(system.mean_down_time())


@pytest.mark.parametrize("shape", ["exponential", "fixed"])
def test_with_no_outage_or_no_recovery(shape):
    pair = reliab.system("always-on", **PAIR, repair_distribution=shape)
    safe, lost = pair.replace(failure_rate=0), pair.replace(repair_rate=0)
    assert safe.mean_up_time() == math.inf and math.isnan(safe.mean_down_time())
    assert lost.mean_down_time() == math.inf and math.isnan(lost.mean_up_time())


def test_an_outage_that_may_never_end_has_an_infinite_mean():
    system = reliab.system(Gamble, **PAIR)
    assert system.mean_down_time() == math.inf and system.mean_up_time() == close(110)


@pytest.mark.parametrize(
    ("values", "sentence"),
    [
        ({}, "lasts **1 time units** on average (its mean down time), and the next comes **110 time units** after"),
        ({"spares": 80, "failure_rate": 1e-7}, "the next comes **more than 1e308 time units** after"),
        ({"spares": 60, "failure_rate": 1e-7, "repair_distribution": "fixed"}, "beyond what can be computed.\n"),
        ({"policy": Gamble}, "no mean up and down times are given"),
        ({"failure_rate": 0}, None),
        ({"repair_rate": 0}, None),
    ],
)
def test_a_study_words_them(values, sentence):
    study = Study.of({"policy": "always-on", "mission_time": 10} | PAIR | values)
    last_point = Wording(study).headline(study.results()).split("\n\n")[2].splitlines()[-1] + "\n"
    assert sentence in last_point if sentence else "mean up" not in last_point

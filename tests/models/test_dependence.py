"""Common cause, failures while down, availability at a time, and failures that branch."""

import math

import pytest

import reliab
from reliab import Move
from tests import oracle
from tests.helpers import close, each_policy, example

PAIR = {"units": 2, "min_units": 1, "mtbf": 5000, "mttr": 4}


def test_the_beta_factor():
    assert reliab.system("always-on", **PAIR).mttf() == close(3_132_500)
    pair = reliab.system("always-on", common_cause_fraction=0.02, **PAIR)
    assert round(pair.mttf(), 2) == 232_201.63
    assert pair.mttf_sensitivity(relative=True)["common_cause_fraction"] == pytest.approx(-0.93, abs=0.01)


def test_repair_works_back_from_every_unit_failed():
    fleet = reliab.system("always-on", units=3, spares=2, mtbf=100, mttr=2, common_cause_fraction=1)
    assert fleet.mttf() == close(100) and dict(fleet.moves((0, 0)))[0, 5] == close(0.01)
    up, down = 100, 3 * 2  # three repairs bring it up, and the next event comes at the same rate
    assert fleet.unavailability() == close(down / (up + down))
    assert fleet.measures().failure_frequency == close(1 / (up + down))


@each_policy
def test_common_cause_under_every_policy(policy):
    system = example(policy, common_cause_fraction=0.03, fail_while_down=True)
    limit = system.long_run_chain.transient(1e7)
    assert system.unavailability() == close(sum(p for (_, n), p in limit.items() if n >= system.down_at), 1e-8)
    assert system.replace(common_cause_fraction=0, fail_while_down=False).mttf() == close(oracle.mttf(example(policy)))


def test_a_long_fleet_with_a_common_cause_is_still_solved_in_one_pass():
    values = {"units": 20_000, "min_units": 19_000, "mtbf": 1e5, "mttr": 1, "repairmen": 200}
    fleet = reliab.system("always-on", common_cause_fraction=0.01, **values)
    assert fleet.mttf() == close(1e7) and fleet.unavailability() == close(19_000 / 200 / (1e7 + 95), 1e-6)


def test_independent_units():
    trio = reliab.system("always-on", units=3, repairmen=3, failure_rate=1, repair_rate=9, fail_while_down=True)
    one = [0.9 + 0.1 * math.exp(-10 * t) for t in (0, 0.05, 3)]
    assert trio.unavailability() == close(0.271) and trio.availability([0, 0.05, 3]) == close([x**3 for x in one])
    assert trio.unavailability(0.05) == close(1 - one[1] ** 3) and trio.mttf() == close(1 / 3)


def test_a_common_cause_rate_without_spares_points_to_the_fraction():
    with pytest.warns(RuntimeWarning, match="does nothing.*common_cause_fraction"):
        reliab.system("always-on", common_cause_rate=1e-5, **PAIR)


class Branching(reliab.Policy):
    phases = {0: "near", 1: "far"}
    near = reliab.parameter("c", "chance of a quick repair", "probability")

    def phase_after_failure(self, phase, failed):
        return {0: self.near, 1: 1 - self.near}

    def moves(self, phase, failed):
        if failed:
            yield Move(0, 0, self.repair_rate / (1 + 9 * phase))


def test_a_failure_can_branch():
    one = reliab.system(Branching, units=1, mtbf=100, mttr=1, near=0.8)
    assert one.unavailability() == close(2.8 / 102.8)


def test_classes_of_ones_own_keep_their_use_of_the_newer_names():
    class Mine(reliab.POLICIES["always-on"]):
        common_cause_fraction = reliab.parameter("f", "mine", "probability")
        repair_cv = reliab.parameter("c", "mine")
        mttr = reliab.parameter("m", "mine")

    system = reliab.system(
        Mine, units=2, min_units=1, mtbf=5000, repair_rate=0.25, common_cause_fraction=1, repair_cv=3, mttr=9
    )
    assert system.replace(mttr=8).mttf() == close(3_132_500)

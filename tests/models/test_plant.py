"""A plant against the joint chain of its groups, closed forms and published values."""

import math

import numpy as np
import pytest

import reliab
from reliab.models import plant as plant_module
from tests.helpers import at_ratio, close, each_policy, example

PUMPS = reliab.system("always-on", units=3, min_units=2, mtbf=8760, mttr=24)
FANS = reliab.system("always-on", units=2, min_units=1, mtbf=4000, mttr=12)
CONTROLLER = reliab.system("always-on", units=1, mtbf=50_000, mttr=4)
SOUND = CONTROLLER.replace(failure_rate=0)


def plant_of(*systems):
    return reliab.Plant({f"group {place}": system for place, system in enumerate(systems)})


def check_against_the_joint_chain(*systems, rel=1e-10):
    def moves(states):
        for place, system in enumerate(systems):
            for target, rate in system.moves(states[place]):
                yield (*states[:place], target, *states[place + 1 :]), rate

    def is_down(states):
        pairs = zip(systems, states, strict=True)
        return any(failed >= system.down_at or phase in system.policy.down_phases for system, (phase, failed) in pairs)

    start, plant = tuple(system.start for system in systems), plant_of(*systems)
    first = reliab.Chain.explore(lambda states: [] if is_down(states) else list(moves(states)), start)
    life = first.mean_time_to(filter(is_down, first.states))
    assert plant.mttf() == close(life, rel)
    times = min(life, 1e9) * np.array([1e-9, 0.1, 3])
    joint = reliab.Chain.explore(lambda states: list(moves(states)), start)
    for chain, good, bad in (
        (first, plant.reliability, plant.unreliability),
        (joint, plant.availability, plant.unavailability),
    ):
        assert bad(times) == close(chain.probability(filter(is_down, chain.states), times))
        assert good(times) == close(chain.probability([each for each in chain.states if not is_down(each)], times))

    chances = dict(zip(joint.states, joint.steady_state(), strict=True))
    down = sum(chance for states, chance in chances.items() if is_down(states))
    up = sum(chance for states, chance in chances.items() if not is_down(states))
    frequency = sum(chances[a] * rate for a, b, rate in joint.transitions() if is_down(b) and not is_down(a))
    assert (plant.availability(), plant.unavailability()) == close((up, down))
    if frequency:
        assert (plant.mean_up_time(), plant.mean_down_time()) == close((up / frequency, down / frequency))


def test_the_values_that_were_found_by_other_means():
    assert plant_of(PUMPS, FANS, CONTROLLER).mttf() == close(42_851.402233396, 1e-13)
    assert f"{plant_of(PUMPS.replace(fail_while_down=True), FANS, CONTROLLER).unavailability():.6e}" == "1.426699e-04"
    check_against_the_joint_chain(PUMPS, FANS, CONTROLLER)
    check_against_the_joint_chain(PUMPS, CONTROLLER)


@each_policy
@pytest.mark.parametrize("ratio", [0.5, 1e-6])
@pytest.mark.slow
def test_every_policy_agrees_with_the_joint_chain(policy, ratio):
    group = at_ratio(example(policy), ratio)
    rival = reliab.system("always-on", units=1, mtbf=group.mttf(), mttr=3)
    check_against_the_joint_chain(group, rival)


def test_lives_that_are_many_decades_apart_or_endless():
    check_against_the_joint_chain(PUMPS.replace(spares=4, mtbf=1e7), CONTROLLER.replace(mtbf=1e-3), SOUND)
    check_against_the_joint_chain(PUMPS.replace(spares=3, mtbf=1e9), FANS.replace(spares=3, mtbf=1e9))
    assert plant_of(CONTROLLER, PUMPS.replace(spares=80, mtbf=1e9)).mttf() == close(50_000)  # with no RangeWarning


class Lottery(reliab.Policy):
    """The first moments decide whether the unit is sound, and it then fails at another pace."""

    name = "lottery"
    phases = {"new": "new", "weak": "weak", "sound": "sound"}
    start_phase = "new"
    sound_prob = reliab.parameter("p", "chance of a sound unit", "probability")
    factor = reliab.parameter("k", "pace of a sound unit's failures")

    def moves(self, phase, failed):
        if phase == "new":
            yield reliab.Move("sound", failed, 100 * self.sound_prob)
            yield reliab.Move("weak", failed, 100 * (1 - self.sound_prob))
        if failed:
            yield reliab.Move(phase, failed - 1, self.repair_rate)

    def failure_factor(self, phase, failed):
        return self.factor if phase == "sound" else 1


@pytest.mark.parametrize(("sound_prob", "factor"), [(0.5, 1e-6), (1e-4, 1e-9), (1e-9, 1e-12), (0.5, 0)])
def test_a_policy_of_ones_own_whose_life_has_two_scales(sound_prob, factor):
    group = reliab.system(Lottery, units=1, failure_rate=1, repair_rate=5, sound_prob=sound_prob, factor=factor)
    check_against_the_joint_chain(group, group, CONTROLLER.replace(mtbf=1e15), rel=1e-6)


@pytest.mark.parametrize("shape", [{"repair_distribution": "fixed"}, {"repair_distribution": "gamma", "repair_cv": 2}])
def test_repairs_that_are_not_exponential(shape):
    """Beside a single unit, the MTTF is the Laplace transform of R(t), which a cold pair has in closed form."""
    rate, rival, mean = 1e-3, 2e-5, 24
    pair = reliab.system("always-on", units=1, spares=1, failure_rate=rate, mttr=mean, **shape)
    s = rate + rival
    repaired = math.exp(-s * mean) if "repair_cv" not in shape else (1 + 4 * s * mean) ** -0.25
    from_one_failed = ((1 - repaired) / s + repaired / s) / (1 - repaired * rate / s)
    plant = plant_of(pair, CONTROLLER)
    assert plant.mttf() == close(1 / s + rate / s * from_one_failed, 1e-6)
    assert 1 / plant.mean_up_time() == close(1 / pair.mean_up_time() + rival)


def test_many_groups_keep_their_digits():
    plant = plant_of(*[CONTROLLER.replace(mtbf=1e20)] * 300)
    assert (plant.mttf(), plant.unreliability(1), plant.unavailability()) == close((1e20 / 300, 3e-18, 1.2e-17), 1e-12)
    assert plant.mean_down_time() == close(4)


def test_a_plant_that_never_fails_or_never_recovers_answers_as_a_system_does():
    for system in (SOUND, CONTROLLER.replace(repair_rate=0)):
        for name in ("mttf", "availability", "unavailability", "mean_up_time", "mean_down_time"):
            assert getattr(plant_of(system, SOUND), name)() == pytest.approx(getattr(system, name)(), nan_ok=True)
    assert str(plant_of(SOUND).unreliability(5)) == "0.0"


def test_an_integral_that_misses_says_so(monkeypatch):
    monkeypatch.setattr(plant_module, "FIRST_STEP", 2)
    assert plant_of(PUMPS, FANS, CONTROLLER).mttf() == close(42_851.402233396, 1e-9)
    monkeypatch.setattr(plant_module, "MAX_ROUNDS", 1)
    with pytest.warns(RuntimeWarning, match="did not settle"):
        plant_of(PUMPS, FANS, CONTROLLER).mttf()


def test_a_chance_that_is_too_small_for_a_float_says_so():
    with pytest.warns(reliab.RangeWarning):
        assert plant_of(CONTROLLER, CONTROLLER).reliability(500 * 50_000) == 0


@pytest.mark.parametrize("groups", [{}, [PUMPS], {"pumps": 3}])
def test_anything_but_systems_by_name_is_refused(groups):
    with pytest.raises(ValueError, match="System"):
        reliab.Plant(groups)

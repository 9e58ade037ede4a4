"""Answers published with other packages' tests."""

from itertools import pairwise

import pytest

from reliab import Chain


def line(up, down, start=0):
    moves = [(n, n + 1, rate) for n, rate in enumerate(up)] + [(n + 1, n, rate) for n, rate in enumerate(down)]
    return Chain.from_transitions(moves, start)


# The next six are from the Octave queueing package, github.com/mmarzolla/queueing at 5de78ea.
def test_bolch_example_3_1():
    assert list(line([1] * 3, [2] * 3).steady_state()) == pytest.approx([8 / 15, 4 / 15, 2 / 15, 1 / 15], abs=1e-12)


def test_tijms_six_units():
    wear = [(a, b, (a + 1) / 10) for a, b in pairwise([5, 4, 3, 2, 1, 0])]
    rest = [(1, 6, 100), (0, 8, 0.1), (0, 7, 100), (7, 8, 0.1), (6, 7, 0.2), (6, 5, 5), (7, 5, 5)]
    assert Chain.from_transitions(wear + rest, 5).probability([8], 10) == pytest.approx(0.000504, abs=1e-6)


def test_trivedi_two_processors():
    moves = [(0, 1, 0.00036), (0, 2, 4e-5), (1, 3, 120), (3, 0, 0.25), (3, 4, 0.0002)]
    assert Chain.from_transitions(moves, 0).mean_time_to([2, 4]) == pytest.approx(24857.376, abs=0.44)


def test_pure_death():
    assert line([], [0.03, 0.04, 0.05], start=3).mean_time_to([0]) == pytest.approx(78.333, abs=0.0005)


def test_starting_absorbed():
    assert line([0.1] * 3, [0.9] * 2, start=3).mean_time_to([3]) == 0


def test_mm2_with_room_for_five():
    limit = line([3] * 5, [2, 4, 4, 4, 4]).steady_state()
    assert limit @ range(6) == pytest.approx(2.00595, abs=1e-5)


def test_norris():  # R's markovchain, github.com/spedygiorgio/markovchain, tests/testthat/testctmc.R
    moves = [(0, 1, 1 / 2), (0, 2, 1 / 2), (1, 0, 1 / 4), (1, 3, 1 / 4), (2, 0, 1 / 6), (2, 3, 1 / 6)]
    assert Chain.from_transitions(moves, 0).mean_time_to([3]) == pytest.approx(7, abs=1e-12)


def test_one_exponential_step():  # Storm at 829f82a3c, CtmcCslModelCheckerTest.cpp
    assert line([6], []).probability([1], 0.5) == pytest.approx(0.9502129316, abs=1e-10)
    assert line([6], []).time_in_states(0.1)[0] == pytest.approx(0.075198060651, abs=1e-11)


def test_accumulated_reward():  # PRISM at 9486c774, ctmc_rewards.sm.props
    assert line([5, 7, 11], []).time_in_states(0.5) @ [17, 54, 11, 0] == pytest.approx(9.87621, abs=1e-5)


def test_tandem_queue():  # the Quantitative Verification Benchmark Set, benchmarks/ctmc/tandem, c = 5
    def moves(state):
        first, phase, second = state
        yield (first + 1, phase, second), 20 * (first < 5)
        yield (first, 2, second), 0.2 * (first > 0 and phase == 1)
        yield (first - 1, 1, second + 1), (1.8 if phase == 1 else 2) * (first > 0 and second < 5)
        yield (first, phase, second - 1), 4 * (second > 0)

    limit = Chain.explore(moves, (0, 1, 0)).steady_state()
    assert len(limit) == 66
    assert limit @ [first + second for first, _, second in limit.index] == pytest.approx(5.679249959967679, rel=1e-10)

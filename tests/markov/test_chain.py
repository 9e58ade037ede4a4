import itertools
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from reliab import Chain, RangeWarning, TooLargeError
from tests.helpers import close

SWITCH = Chain.from_transitions([("up", "down", 0.1), ("down", "up", 2.0)], start="up")

chains = st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), st.floats(1e-3, 10)), min_size=1, max_size=15).map(
    lambda moves: Chain.from_transitions(moves, start=moves[0][0])
)


def test_two_states_match_their_closed_forms():
    decay = 1 - math.exp(-2.1 * 1.5)
    assert SWITCH.transient(1.5)["down"] == close(0.1 / 2.1 * decay)
    assert SWITCH.time_in_states(1.5)["down"] == close(0.1 / 2.1 * (1.5 - decay / 2.1))
    assert SWITCH.steady_state()["up"] == close(2 / 2.1)
    assert SWITCH.mean_time_to(["down"]) == close(10)


def test_time_zero_is_the_start():
    assert SWITCH.transient(0).to_dict() == {"up": 1, "down": 0}
    assert SWITCH.time_in_states(0).to_dict() == {"up": 0, "down": 0}
    assert SWITCH.probability(["down"], 0) == 0


@pytest.mark.parametrize("times", [[3, 0, 1e9, 3, 0.5], [], (2.0,), pd.Series([5, 1]), [10**30]])
def test_times_may_be_unsorted_repeated_or_empty(times):
    table = SWITCH.transient(times)
    assert list(table.index) == list(map(float, times)) and list(table.columns) == ["up", "down"]
    assert list(table["down"]) == close([SWITCH.transient(t)["down"] for t in times], 1e-14)


@pytest.mark.parametrize("t", [-1, math.nan, math.inf, [1, -2], "3", None, [[1, 2]], True])
def test_bad_times_are_refused(t):
    with pytest.raises(ValueError, match="time t"):
        SWITCH.transient(t)


def test_a_start_inside_the_target_takes_no_time():
    assert SWITCH.mean_time_to(["up"]) == 0


def test_a_target_that_may_be_missed_takes_for_ever():
    fork = Chain.from_transitions([("a", "b", 1), ("a", "trap", 1e-300), ("c", "a", 1)], start="a")
    assert fork.mean_time_to(["b"]) == fork.mean_time_to(["c"]) == fork.mean_time_to([]) == math.inf
    assert fork.mean_time_to(["b", "trap"]) == close(1)


def test_a_trap_beyond_the_target_does_not_count():
    assert Chain.from_transitions([(0, 1, 2), (1, 2, 1), (3, 4, 1)], start=0).mean_time_to([1]) == 0.5


def test_self_loops_change_nothing_and_repeats_add():
    chain = Chain.from_transitions([("a", "a", 5), ("a", "b", 1), ("a", "b", 3), ("b", "b", 1)], start="a")
    assert chain.transitions() == [("a", "b", 4)]
    assert chain.mean_time_to(["b"]) == 0.25


def test_transient_states_have_no_share_of_the_steady_state():
    chain = Chain.from_transitions([("new", "up", 1), ("up", "down", 1), ("down", "up", 3)], start="new")
    assert chain.steady_state().to_dict() == {"new": 0, "up": close(0.75), "down": close(0.25)}


def test_a_steady_state_that_is_not_unique_is_the_limit_from_the_start():
    moves = [(0, "a", 1), (0, "x", 3), ("a", "b", 1), ("b", "a", 1), ("y", "z", 1)]
    limit = Chain.from_transitions(moves, start=0).steady_state()
    assert limit.to_dict() == {0: 0, "a": close(0.125), "b": close(0.125), "x": close(0.75), "y": 0, "z": 0}


def test_a_lone_exit_of_rate_1e_minus_14():
    chain = Chain.from_transitions([(0, 1, 1), (1, 0, 1), (1, 2, 1e-14)], start=0)
    assert chain.mean_time_to([2]) == close(2e14 + 1)
    assert chain.probability([2], 2e14) == close(1 - math.exp(-1))
    assert chain.time_in_states(1e17)[[0, 1]].sum() == close(2e14)
    assert Chain.from_transitions([(0, 1, 1e-14)], start=0).probability([1], 1) == close(1e-14)


def test_a_chain_with_no_moves_stays_put():
    chain = Chain.from_transitions([], start="only")
    assert chain.transient(5)["only"] == close(1) and chain.steady_state()["only"] == 1
    assert chain.time_in_states(5)["only"] == close(5)


def test_states_are_any_hashable_values():
    states = [None, (1, 2), "x", frozenset({3}), (1,)]
    chain = Chain.from_transitions([(a, b, 1) for a, b in itertools.pairwise(states)], start=None)
    assert list(chain.steady_state().index) == states
    assert chain.mean_time_to([(1,)]) == 4


@pytest.mark.parametrize("rate", [-1, math.nan, math.inf, "1", None, 1j, True])
def test_a_bad_rate_names_its_transition(rate):
    with pytest.raises(ValueError, match="from 'a' to 'b'"):
        Chain.from_transitions([("a", "b", 5), ("a", "b", rate)], start="a")


def test_unknown_states_are_refused():
    with pytest.raises(ValueError, match="'dwon' is not a state"):
        SWITCH.mean_time_to(["dwon"])
    with pytest.raises(ValueError, match="as a list"):
        SWITCH.mean_time_to("down")
    with pytest.raises(ValueError, match="start 'c'"):
        Chain.from_transitions([("a", "b", 1)], start="c")


@pytest.mark.parametrize("rule", [lambda n: [(n + 1, 1.0)], lambda n: ((k, 1.0) for k in itertools.count())])
@pytest.mark.slow
def test_a_rule_with_no_end_of_states_is_refused(rule):
    with pytest.raises(TooLargeError, match="500,000 states"):
        Chain.explore(rule, 0)


def climb(top, up, down):
    return Chain.explore(lambda n: [(n + 1, up * (n < top)), (n - 1, down * (n > 0))], 0)


def test_results_beyond_a_float_are_reported():
    chain = climb(100, 1e-7, 1)
    with pytest.warns(RangeWarning, match="finite but above"):
        assert chain.mean_time_to([100]) == math.inf
    for t in (None, 1000):
        with pytest.warns(RangeWarning, match="not zero but below"):
            assert chain.probability([100], t) == 0
    assert chain.probability([40]) == close(1e-280 * (1 - 1e-7))


def test_a_steady_state_that_overflows_on_the_way_is_right():
    assert list(climb(3000, 10, 1).steady_state().iloc[-2:]) == close([0.09, 0.9])


def test_a_chance_too_small_for_one_step_still_adds_up():
    chain = Chain.explore(lambda n: [(n + 1, 1e-10), (n - 1, 1.0 * (n > 0))] if n < 35 else [], 0)
    assert chain.probability([35], 1e100) == close(1e-250, 1e-9)  # the rate is 1e-350, to within 2e-10


@pytest.mark.parametrize("steps", [30, 120])
def test_the_far_end_of_a_line_is_reached_in_a_short_time(steps):
    assert climb(steps, 1, 0).transient(0.5)[steps - 1] == close(
        math.exp(-0.5) * 0.5 ** (steps - 1) / math.factorial(steps - 1)
    )


@given(chains, st.floats(0, 20))
def test_transient_results_match_the_matrix_exponential(chain, t):
    size, start = len(chain.states), chain.transient(0).to_numpy()
    bordered = np.block([[chain.generator().to_numpy(), np.eye(size)], [np.zeros((size, 2 * size))]])
    expected = start @ expm(bordered * t)[:size]
    assert chain.transient(t).to_numpy() == pytest.approx(expected[:size], abs=1e-11)
    assert chain.time_in_states(t).to_numpy() == pytest.approx(expected[size:], abs=1e-10)


@given(chains, st.floats(0, 1e40))
def test_probability_and_time_are_conserved(chain, t):
    assert chain.transient(t).sum() == close(1, 1e-13) and chain.transient(t).min() >= 0
    assert chain.time_in_states(t).sum() == pytest.approx(t, rel=1e-12, abs=1e-300)


@given(chains)
def test_the_steady_state_is_where_the_transient_ends(chain):
    assert chain.steady_state().to_numpy() == close(chain.transient(1e60).to_numpy())


def test_a_chain_shows_its_generator_with_names_as_text():
    html = Chain.from_transitions([("<b>", "x", 2)], start="<b>")._repr_html_()
    assert "&lt;b&gt;" in html and "<b>" not in html and "-2" in html

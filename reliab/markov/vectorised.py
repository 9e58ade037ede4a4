"""Many chains of one shape at once: the rule is explored once, and arrays go through the solver in place of rates."""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from reliab.markov import elimination, graph
from reliab.markov.squaring import Array


def steady_states(rule: graph.Rule, start: Hashable, count: int, order: Callable[[Any], Any]) -> dict[Any, Array]:
    """Each state's long-run probability in each of `count` chains. `start` must come first in the order.

    It raises FloatingPointError if in some chain a state is a dead end, or a number leaves the range of a float.
    """
    states, rows = graph.explore(rule, [start], graph.any_rate, order)
    with np.errstate(all="raise"):
        limit = elimination.steady_state(rows, 0, lambda rate: rate + np.zeros(count))
    return {states[i]: chances for i, chances in limit.items()}

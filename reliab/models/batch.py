"""Many parameter sets at once: the chain is explored once, and arrays go through the solver in place of numbers."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from reliab.markov import elimination, graph
from reliab.markov.squaring import Array
from reliab.models.policy import BY_FAILED_UNITS, Reward, State

if TYPE_CHECKING:
    from reliab.models.system import System


def reward_matrix(rewards: Mapping[str, Reward], states: Sequence[State]) -> Array:
    return np.array([[reward(*state) for reward in rewards.values()] for state in states], dtype=float)


def expected_for_each(system: "System", rewards: Mapping[str, Reward], values: Mapping[str, ArrayLike]) -> pd.DataFrame:
    arrays = dict(zip(values, np.broadcast_arrays(*map(np.ravel, values.values())), strict=True))
    if not arrays or not all(array.size for array in arrays.values()):
        raise ValueError("give at least one value of at least one parameter")
    for extreme in (np.min, np.max):
        system.replace(**{name: extreme(array) for name, array in arrays.items()})
    for name in arrays:
        if name not in system.declared or not system.declared[name].is_continuous:
            raise ValueError(f"{name} cannot be varied in a batch: use reliab.sweep")

    count = len(next(iter(arrays.values())))
    twin = system._unchecked({name: array.astype(float) for name, array in arrays.items()})
    states, rows = graph.explore(twin.moves, [system.start], graph.any_rate, BY_FAILED_UNITS)
    try:
        with np.errstate(all="raise"):
            limit = elimination.steady_state(rows, 0, lambda rate: rate + np.zeros(count))
    except FloatingPointError:  # for some candidate a state is a dead end, or a number leaves the float range
        candidates = ({name: array[i] for name, array in arrays.items()} for i in range(count))
        return pd.DataFrame([system.replace(**candidate).expected(rewards) for candidate in candidates])
    means = reward_matrix(rewards, [states[i] for i in limit]).T @ np.array(list(limit.values()))
    return pd.DataFrame(means.T, columns=list(rewards))

"""The elimination of `elimination.py` for chains such as grids, in which removing states fills the rows in.

The states are renumbered so that every move is between near neighbours. Fill then stays inside a band round the
diagonal, and removing a block of states is one product of matrices, far faster than it is in dictionaries.
"""

import math
from collections.abc import Callable, Collection
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided

from reliab.markov import elimination, graph, limits
from reliab.markov.elimination import Result
from reliab.markov.graph import Array

WORTH_A_BAND = 1_000_000  # a chain that would take more updates than this in dictionaries is solved in a band
BLOCK = 32  # states that are removed together


def mean_time(rows: graph.Rows, start: int, targets: Collection[int]) -> graph.Rate:
    def in_band(number: type[Any]) -> graph.Rate:
        ends, _, times, _ = _solve(graph.stopped_at(rows, targets), start, number)
        return times.sum() if set(ends.tolist()) <= set(targets) else math.inf

    return _by_either(partial(elimination.mean_time, rows, start, targets), in_band)


def steady_state(rows: graph.Rows, start: int) -> dict[int, graph.Rate]:
    def in_band(number: type[Any]) -> dict[int, graph.Rate]:
        ends, classes, times, weights = _solve(rows, start, number)
        sources, targets, rates, _ = graph.as_arrays(rows)
        limit: dict[int, graph.Rate] = {}
        for end in ends:
            members = np.flatnonzero(classes == classes[end])
            entering = targets == end
            chance = times[sources[entering]] @ rates[entering]
            if end == start:
                chance += 1
            limit |= dict(zip(members.tolist(), chance * weights[members] / weights[members].sum(), strict=True))
        # Callers know floats and decimals, and a long double mixes with neither.
        return limit if number is np.float64 else {i: Decimal(str(chance)) for i, chance in limit.items()}

    return _by_either(partial(elimination.steady_state, rows, start), in_band)


def _by_either(in_dictionaries: Callable[..., Result], in_band: Callable[[type[Any]], Result]) -> Result:
    try:
        return elimination.in_any_range(partial(in_dictionaries, budget=WORTH_A_BAND))
    except elimination.FillsIn:
        pass
    for number in (np.float64, np.longdouble):
        try:
            with np.errstate(all="raise"):
                return in_band(number)
        except (FloatingPointError, elimination.FillsIn):
            continue
    return elimination.in_any_range(in_dictionaries)  # slow, but it needs no band and has no end to its range


def _solve(rows: graph.Rows, start: int, number: type[Any]) -> tuple[Array, Array, Array, Array]:
    """One state of each closed class that can be reached, each state's class, and two weights for each state.

    The first is the time spent there before one of those states is reached. The second is in proportion to the
    long-run probability within a closed class.
    """
    from scipy import sparse  # only large chains pay for the import

    size, reached = len(rows), graph.reachable(rows, start)
    sources, targets, rates, _ = graph.as_arrays([row if i in reached else {} for i, row in enumerate(rows)])
    moves = sparse.csr_array((rates, (sources, targets)), shape=(size, size))
    classes = sparse.csgraph.connected_components(moves, connection="strong")[1]
    labels, firsts = np.unique(classes, return_index=True)
    is_closed = ~np.isin(labels, classes[sources[classes[sources] != classes[targets]]])
    ends = np.intersect1d(firsts[is_closed], list(reached))

    inner = np.setdiff1d(list(reached), ends)
    among = moves[inner][:, inner]
    inner = inner[sparse.csgraph.reverse_cuthill_mckee((among + among.T).tocsr(), symmetric_mode=True)]
    inflows = np.array([inner == start, moves[ends][:, inner].sum(axis=0)], number)
    times, weights = np.zeros(size, number), np.zeros(size, number)
    leaks = moves[inner][:, ends].sum(axis=1)
    times[inner], weights[inner] = _times_spent(moves[inner][:, inner].tocoo(), leaks, inflows)
    weights[ends] = 1
    return ends, classes, times, weights


def _times_spent(moves: Any, leaks: Array, inflows: Array) -> Array:
    """For each row of inflows, the weights at which every state's inflow and outflow balance."""
    size, reach = len(leaks), int(np.abs(moves.row - moves.col).max(initial=1))
    width = reach + BLOCK
    if size * reach**2 > limits.MAX_BAND_UPDATES or 2 * size * reach > limits.MAX_BAND_CELLS:
        raise elimination.FillsIn
    band = np.zeros(size * (2 * width + 1), inflows.dtype)
    rates = as_strided(band, (size, size), (2 * width * band.itemsize, band.itemsize))  # right only inside the band
    rates[moves.row, moves.col] = moves.data
    leaks = leaks.astype(inflows.dtype)
    # Once the states after k are removed, no move joins k to a state before lowest[k].
    lowest = np.arange(size)
    np.minimum.at(lowest, np.maximum(moves.row, moves.col), np.minimum(moves.row, moves.col))
    lowest = np.minimum.accumulate(lowest[::-1])[::-1]

    for end in limits.in_time(range(size, 0, -BLOCK)):
        first = max(end - BLOCK, 0)
        block, kept = slice(first, end), slice(lowest[first], first)
        near = slice(kept.start, end)
        # The leak acts as one more state that is led to, and each inflow as one more that leads in.
        exits = np.hstack([leaks[block, None], rates[block, near]])
        shares = np.hstack([inflows[:, block].T, rates[near, block].T])
        rerouted = _remove_block(exits, shares)
        of_inflows, of_states = np.split(rerouted, [len(inflows)])
        rates[kept, kept] += of_states[:, 1:]
        leaks[kept] += of_states[:, 0]
        inflows[:, kept] += of_inflows[:, 1:]
        inflows[:, block], rates[near, block] = np.split(shares.T, [len(inflows)])
    for k in range(size):
        near = slice(lowest[k], k)
        inflows[:, k] += (inflows[:, near] * rates[near, k]).sum(axis=1)
    return inflows


def _remove_block(exits: Array, shares: Array) -> Array:
    """Remove some states, and give the rates that this adds between those that are kept.

    Each removed state has a row of its rates out, `exits`, and a row of its rates in, which become its `shares`. The
    removed states are the last columns of both. A row is brought up to date only when its turn comes, in place.
    """
    count = len(exits)
    kept_targets, kept_sources = exits.shape[1] - count, shares.shape[1] - count
    for k in reversed(range(count)):
        targets, sources, removed = kept_targets + k, kept_sources + k, slice(k + 1, count)
        exits[k, :targets] += shares[removed, sources] @ exits[removed, :targets]
        shares[k, :sources] += exits[removed, targets] @ shares[removed, :sources]
        exits[k, targets:] = shares[k, sources:] = 0  # those moves have been rerouted
        shares[k] /= exits[k].sum()
    rerouted: Array = shares[:, :kept_sources].T @ exits[:, :kept_targets]

    # A matrix product may run in other threads, where NumPy does not see an overflow or an underflow.
    least_share = shares.min(axis=1, where=shares > 0, initial=1)
    least_exit = exits.min(axis=1, where=exits > 0, initial=1)
    is_too_small = (least_share * least_exit).min() < np.finfo(exits.dtype).tiny
    if is_too_small or not all(np.isfinite(rates.max()) for rates in (exits, shares, rerouted)):
        raise FloatingPointError("a rate left the range of a float")
    return rerouted

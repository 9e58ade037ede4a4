"""Seeded simulation: hold for an exponential time, then jump to a target drawn in proportion to its rate."""

import math
from collections.abc import Collection, Iterator
from numbers import Integral

import numpy as np

from reliab.markov.graph import Rows, as_arrays, stopped_at
from reliab.markov.limits import MAX_SIMULATED_JUMPS, MAX_SIMULATED_JUMPS_IN_ALL_RUNS, TooLargeError
from reliab.markov.squaring import Array

MAX_RUNS = 10_000_000


def jumps(rows: Rows, start: int, horizon: float, runs: int, seed: int) -> Iterator[tuple[Array, Array, Array]]:
    """Move all runs together. Yields (run, time, new state) for those that are not absorbed or past the horizon."""
    runs = checked_runs(runs)
    _, targets, _, outflows = as_arrays(rows)
    # State i's moves share out the interval from i to i + 1, so that one search draws a move for every run.
    edges = np.concatenate([i + np.cumsum(list(row.values())) / (outflows[i] or 1) for i, row in enumerate(rows)])
    last_move = np.cumsum([len(row) for row in rows]) - 1

    random = np.random.default_rng(seed)
    run, clock, state = np.arange(runs), np.zeros(runs), np.full(runs, start)
    for _ in range(jump_budget(runs)):
        with np.errstate(divide="ignore"):
            clock = clock + random.standard_exponential(len(run)) / outflows[state]
        going = clock < horizon
        run, clock, state = run[going], clock[going], state[going]
        if not len(run):
            return
        move = np.searchsorted(edges, state + random.random(len(run)), side="right")
        state = targets[np.minimum(move, last_move[state])]
        yield run, clock, state
    raise too_many_jumps(runs)


def checked_runs(runs: object) -> int:
    if isinstance(runs, bool) or not isinstance(runs, Integral) or not 1 <= int(runs) <= MAX_RUNS:
        raise ValueError(f"runs must be a whole number from 1 to {MAX_RUNS:,}, not {runs!r}")
    return int(runs)


def jump_budget(runs: int) -> int:
    return min(MAX_SIMULATED_JUMPS, MAX_SIMULATED_JUMPS_IN_ALL_RUNS // runs)


def too_many_jumps(runs: int) -> TooLargeError:
    return TooLargeError(f"a run needs too many jumps to simulate: the limit is {jump_budget(runs):,} for each")


def hitting_times(rows: Rows, start: int, targets: Collection[int], horizon: float, runs: int, seed: int) -> Array:
    """When each run first reaches a target; inf for those that have not by the horizon."""
    is_target = np.isin(np.arange(len(rows)), list(targets))
    walk = jumps(stopped_at(rows, targets), start, horizon, runs, seed)
    arrivals = [(run[is_target[state]], clock[is_target[state]]) for run, clock, state in walk]
    times = np.full(runs, 0.0 if start in targets else math.inf)
    for run, clock in arrivals:
        times[run] = clock
    return times

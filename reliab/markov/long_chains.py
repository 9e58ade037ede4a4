"""The chance of being in a set of states: from the Laplace transform, where the exact solvers would be slow."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from reliab.markov import limits, resolvent, transient
from reliab.markov.elimination import FillsIn
from reliab.markov.graph import Edges, Rows
from reliab.markov.inversion import Inversion
from reliab.markov.remarks import remark
from reliab.markov.squaring import Array

PROMISED = 1e-6  # relative
MAX_GROUPS = 8_192
QUICK_DENSE, QUICK_SPARSE, BEARABLE = 0.1, 1.0, 5  # seconds


def sides(rows: Rows, edges: Edges, start: int, members: set[int], times: Array, cycle: int) -> Iterator[Array]:
    """The chance of being among the members, and then that of not being.

    `cycle` is the most states in any regular cycle. Such a cycle leaves a ripple, which takes more terms to follow.
    """
    is_member = np.isin(np.arange(len(rows)), list(members))

    def exactly(when: Array) -> Array:
        both = transient.solve(edges, start, when, np.column_stack([is_member, ~is_member]).astype(float)).T
        return np.asarray(both / (both[0] + both[1]))  # rounding cannot carry it past 1

    is_far = is_member != is_member[start]
    inverted = _inverted(rows, edges, start, is_far, times, cycle)
    if inverted is None:
        yield from exactly(times)
        return
    far, errors = inverted
    for side, chance in enumerate([1 - far, far] if is_member[start] else [far, 1 - far]):
        doubtful = errors > np.maximum(PROMISED * chance, 1e-300)  # such as a tiny reliability
        if doubtful.any():
            if transient.seconds(edges, times[doubtful]) < BEARABLE:
                chance[doubtful] = exactly(times[doubtful])[side]
            else:
                chance[chance < errors] = 0
                remark(f"on a chain this long, a chance this small is right only to about {errors[doubtful].max():.0e}")
        yield chance.copy()


def _inverted(
    rows: Rows, edges: Edges, start: int, is_far: Array, times: Array, cycle: int
) -> tuple[Array, Array] | None:
    """The chance of being on the far side from the start, and its error; or None if the exact solvers are better."""
    size, later = len(rows), times > 0
    fits_dense = size <= limits.MAX_DENSE_STATES
    quick = QUICK_DENSE if fits_dense else QUICK_SPARSE
    if size <= 200 or not later.any() or (exact := transient.seconds(edges, times)) < quick:
        return None
    # A ripple dies within about as many cycles as a cycle has states, and is no faster than the generator allows.
    is_line = abs(edges.sources - edges.targets).max() == 1
    groups = np.minimum(0 if is_line else 3.5 * cycle, 4 * np.sqrt(edges.outflows.max() * times[later]))
    fineness, work = 2 if fits_dense else 1, size + len(edges.rates)
    if groups.max() > MAX_GROUPS or work * (1e-5 + 5e-9 * fineness * np.maximum(groups, 36).sum()) > exact:
        return None

    gains = dict.fromkeys(np.flatnonzero(is_far).tolist(), 1.0)
    transform = partial(resolvent.transform, rows, start, gains=gains, stays={}, budget=30 * work)
    inversion = Inversion(transform, size, 1e-8 if fineness == 1 else 1e-11, 4_000, MAX_GROUPS, fineness)
    chances, errors = np.zeros(len(times)), np.zeros(len(times))
    try:
        with np.errstate(under="ignore"):
            values, errors[later] = inversion.at(times[later], groups)
    except FillsIn:
        return None
    chances[later] = values[:, 0].clip(0, 1)
    return chances, errors + chances * math.exp(-22 if fineness == 1 else -28)  # the error that no sum shows

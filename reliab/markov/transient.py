"""Check the times, and send a transient problem to the cheaper of the two solvers."""

import math

import numpy as np
from numpy.typing import ArrayLike

from reliab.markov import limits
from reliab.markov.graph import Edges
from reliab.markov.squaring import Array, by_squaring
from reliab.markov.uniformisation import by_uniformisation, last_tick


def as_times(t: ArrayLike) -> Array:
    given = np.asarray(t)
    if given.dtype.kind == "O" and all(isinstance(time, int | float) for time in given.flat):
        given = given.astype(float)  # whole numbers too large for NumPy's integers
    if given.ndim > 1 or given.dtype.kind not in "iuf":
        raise ValueError(f"time t must be a number or a flat sequence of numbers, not {t!r}")
    times = given.astype(float).ravel()
    valid = (times >= 0) & (times < math.inf)
    if not valid.all():
        raise ValueError(f"time t must be finite and 0 or more, not {times[~valid][0]}")
    return times


def solve(edges: Edges, start: int, times: Array, rewards: Array | None = None, *, cumulative: bool = False) -> Array:
    """State probabilities (or times spent) with shape (times, states), multiplied by `rewards` if given."""
    sources, targets, rates, outflows = edges
    size = len(outflows)
    if not len(times):
        return np.zeros((0, size if rewards is None else rewards.shape[1]))
    pace = float(outflows.real.max()) or 1.0
    if pace == math.inf:
        raise ValueError("the rates out of one state add up to more than a float can hold: use a shorter time unit")
    stay = 1 - outflows / pace

    dense = _prefers_dense(size, len(rates), pace * float(times.max()))
    if len(times) * (size if dense or rewards is None else 1) > limits.MAX_RESULT_CELLS:
        raise limits.TooLargeError(f"times x states is over the limit of {limits.MAX_RESULT_CELLS:,}: use fewer times")
    if dense:
        jump = np.diag(stay)
        jump[sources, targets] = rates / pace
        result = by_squaring(jump, pace, start, times, cumulative=cumulative)
        return result if rewards is None else np.asarray(result @ rewards)

    from scipy import sparse  # only large chains pay for the import

    moves = sparse.csr_array((rates / pace, (sources, targets)), shape=(size, size))
    return by_uniformisation(moves + sparse.diags_array(stay), pace, start, times, rewards, cumulative=cumulative)


def smallest_resolved(edges: Edges, times: Array) -> Array:
    """Below this, a probability may have lost digits to underflow. It is the smallest float up to 1e150 steps."""
    return np.asarray(np.maximum(limits.SMALLEST_FLOAT, (times * 1e-230) * (edges.outflows.max() * 1e-230)))


def seconds(edges: Edges, times: Array) -> float:
    """Roughly how long `solve` would take; inf if it would refuse."""
    jumps = float(edges.outflows.real.max()) * float(times.max())
    return 1e-9 * min(_costs(len(edges.outflows), len(edges.rates), jumps))


def _costs(size: int, transitions: int, jumps: float) -> tuple[float, float]:
    """Of squaring and of uniformisation, in sparse updates. A dense product does 30 multiplications in one."""
    ticks = last_tick(min(jumps, 1e300))
    updates = ticks * (size + transitions)
    sparse_fits = jumps <= limits.MAX_SPARSE_STEPS and updates <= limits.MAX_SPARSE_UPDATES
    dense = (30 + math.log2(ticks)) * size**3 / 30 if size <= limits.MAX_DENSE_STATES else math.inf
    return dense, updates + 5_000 * ticks if sparse_fits else math.inf


def _prefers_dense(size: int, transitions: int, jumps: float) -> bool:
    dense, sparse = _costs(size, transitions, jumps)
    if dense == sparse == math.inf:
        most = min(limits.MAX_SPARSE_STEPS, limits.MAX_SPARSE_UPDATES / (size + transitions))
        raise limits.TooLargeError(
            f"the horizon is too long for this result on {size:,} states: fastest rate x time is {jumps:.2g}, and the "
            f"limit is {most:.2g}. Chains of up to {limits.MAX_DENSE_STATES:,} states take any horizon, and so does "
            "the reliability of a long, narrow one"
        )
    return dense < sparse

"""What an ordinary chain does while a clock runs, averaged over the clock's duration.

With E(u) = exp(Qu), the chance that the clock fires in each state is ∫ E(u) dG(u), and the time spent there before it
does is ∫ E(u) (1 − G(u)) du. Both are Gauss-Legendre sums over panels of log time. Every weight and every entry of E is
positive, so small probabilities keep their digits.
"""

import math

import numpy as np

from reliab.markov.durations import Duration
from reliab.markov.limits import in_time
from reliab.markov.squaring import HEADROOM, INVERSE_FACTORIALS, Array

POINTS, WEIGHTS = np.polynomial.legendre.leggauss(12)
POINTS, WEIGHTS = (POINTS + 1) / 2, WEIGHTS / 2
CHUNK = 120  # nodes


def averaged(rates: Array, leaks: Array, duration: Duration, s: Array) -> tuple[Array, Array]:
    """Both integrals, discounted by exp(−su), with shape (from, to, s). `leaks` are the rates of stopping the clock."""
    size = len(leaks)
    powers, pace = _powers(rates, leaks, 1 / duration.mean)
    times, to_fire, to_stay = _nodes(duration, size, pace, s)
    is_possible = rates + np.eye(size) > 0
    for _ in range(size.bit_length()):  # paths of twice the length each time
        is_possible = is_possible.astype(float) @ is_possible > 0
    totals, plain = np.zeros((is_possible.sum(), 2, len(s)), s.dtype), np.zeros(1)
    for first in in_time(range(0, len(times), CHUNK)):
        chunk = slice(first, first + CHUNK)
        chances = _exponentials(powers, pace * times[chunk])[:, :size, :size][:, is_possible]
        discounts = np.exp(-np.outer(times[chunk], s))[:, None]
        weights = discounts * np.column_stack([to_fire[chunk], to_stay[chunk]])[:, :, None]
        sums = chances.T @ weights.reshape(len(chances), -1).view(float)  # real products are quicker
        totals += sums.view(s.dtype).reshape(totals.shape)
        # The far tail decides the rarest entry, so stop only when even that one cannot feel the rest.
        plain, end = plain + to_fire[chunk] @ chances, times[chunk][-1]
        if duration.survival(end) * (1 + end / duration.mean) < (1e-9 if s.any() else 1e-14) * np.min(plain):
            break
    both = np.zeros((2, size, size, len(s)), s.dtype)
    both[:, is_possible] = totals.swapaxes(0, 1)
    return both[0], both[1]


def _powers(rates: Array, leaks: Array, least_pace: float) -> tuple[Array, float]:
    """The powers of P = I + Q / pace, with a last state for the leaks, so that rows add up to 1."""
    size, outflows = len(leaks), rates.sum(axis=1) + leaks
    pace = float(outflows.max()) or least_pace
    jump = np.diag(np.append(1 - outflows / pace, 1))
    jump[:size] += np.column_stack([rates, leaks]) / pace
    powers = [np.eye(size + 1)]
    for _ in in_time(range(min(size + 25, len(INVERSE_FACTORIALS) - 1))):
        powers.append(powers[-1] @ jump)
    return np.array(powers), pace


def _exponentials(powers: Array, jumps: Array) -> Array:
    """exp(Qu) for each of the rising values of pace x u: a Poisson series for a short step, and then squares."""
    halvings = np.maximum(np.frexp(jumps)[1] - 1, 0)
    short = np.ldexp(jumps, -halvings)[:, None]
    weights = np.exp(-short) * short ** np.arange(len(powers)) * INVERSE_FACTORIALS[: len(powers)]
    weights[weights < 1e-300] = 0
    result = np.tensordot(weights * HEADROOM, powers, 1)
    for done in in_time(range(halvings[-1])):
        longer = result[np.searchsorted(halvings, done, side="right") :]
        longer[longer < 1e-300 * HEADROOM] = 0  # subnormal products are a hundred times slower
        longer[:] = longer @ longer
        longer *= HEADROOM / longer.sum(axis=2, keepdims=True)  # or rounding would double at every square
    return np.where(result < 1e-300 * HEADROOM, 0, result) / HEADROOM


def _nodes(duration: Duration, size: int, pace: float, s: Array) -> tuple[Array, Array, Array]:
    """Rising times, with the weight of each in the two integrals."""
    fastest = max(pace, 1 / duration.mean, abs(s).max())
    atoms, chances = duration.atoms
    first = 0.05 / fastest
    while (1 - duration.survival(first)) * first * fastest > 1e-14 and duration.cv:
        first /= 10
    first = min([first, *atoms[atoms > 0][:1]])
    edges = np.log(np.union1d(_edges(duration, size, first, fastest, s), atoms[atoms > 0]))
    widths = np.diff(edges)[:, None]
    inner, weights = np.exp(edges[:-1, None] + widths * POINTS).ravel(), (widths * WEIGHTS).ravel()

    early = (1 - duration.survival(first)) * bool(duration.cv)
    times = np.concatenate([first * POINTS, inner, atoms])
    to_fire = np.concatenate([early * WEIGHTS, weights * duration.density(inner), chances])
    to_stay = np.concatenate([first * WEIGHTS, weights * inner, 0 * atoms]) * duration.survival(times + 1e-300)
    order = np.argsort(times)
    return times[order], to_fire[order], to_stay[order]


def _edges(duration: Duration, size: int, first: float, fastest: float, s: Array) -> list[float]:
    """Panels narrow enough for the steepest entry of E, for the distribution's shape, and the turn of exp(−su)."""
    cv, widest = duration.cv, 4 / math.sqrt(size + 12)
    begins = duration.mean * math.exp(-35 * cv) if cv else math.inf  # a narrow shape has no weight before this
    narrowest = min(widest, 4 / math.sqrt(size / cv + 2 / cv**2 + 12)) if cv else widest
    last = min([*duration.atoms[0][-1:], (50 + 3 * size) / s.real.min() if s.real.min() else math.inf])
    reaches, turning = (25 + 2 * size) / s.real[s.imag != 0], abs(s.imag[s.imag != 0])
    edges = [first]
    while (time := edges[-1]) < last and duration.survival(time) > 1e-300:
        width = 2.5 if time * fastest < 1e-3 else narrowest if time >= begins else widest
        step = min(time * math.expm1(width), 10 / turning[reaches > time].max(initial=1e-300))
        edges.append(min(time + step, last, begins if time < begins else math.inf))
    return edges

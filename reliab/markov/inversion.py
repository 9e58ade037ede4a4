"""A function of time from its Laplace transform g, by the Euler method of Abate and Whitt.

    f(t) ≈ exp(σt) / (lt) · Re Σ g(σ + iπk / (lt)) exp(iπk / l),    with half weight on k = 0.

Groups of l terms alternate in sign, so the sum converges quickly once its end is tapered with binomial weights. Its
other error is about exp(−2lσt) f((2l + 1)t), which a large σ makes small, until rounding takes over.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from reliab.markov.squaring import Array

FIRST_GROUPS = 32
MAX_HARMONICS = 60
WINDOW = 24  # groups on each side of a harmonic


@dataclass(frozen=True)
class Inversion:
    transform: Callable[[Array], tuple[Array, Array]]  # s g(s) with shape (columns, s), and its log scale
    states: int
    tolerance: float  # relative
    batch: int  # the most arguments in one call
    most_groups: int
    fineness: int = 1  # l above; 2 takes twice the work, and loses fewer digits to rounding
    periods: Sequence[float] = ()  # of any clock that is regular enough to leave a ripple

    def at(self, times: Array, least_groups: Array) -> tuple[Array, Array]:
        """The values with shape (times, columns), and an estimate of each time's absolute error. Times are above 0."""
        contours = self._contours(times)
        groups = np.maximum(FIRST_GROUPS + 4 * (self.fineness - 1), least_groups).astype(int)
        for period in self.periods:  # a ripple of few periods is summed with the rest
            groups = np.where(times < WINDOW * period, np.maximum(groups, 6 * times / period + FIRST_GROUPS), groups)
        terms: dict[int, list[Array]] = {i: [] for i in range(len(times))}
        values, errors, done = {}, np.zeros(len(times)), np.zeros(len(times), int)
        while terms:
            wanted = [(times[i], contours[i], np.arange(done[i], int(groups[i]))) for i in terms]
            for i, fresh in zip(list(terms), self._terms(wanted), strict=True):
                terms[i].append(fresh.real)
                series = np.concatenate(terms[i], axis=1)
                size = done[i] = series.shape[1]
                values[i], earlier = (series[:, :end] @ _taper(end) for end in (size, size - 1 - size // 16))
                errors[i] = abs(values[i] - earlier).max()
                rounding = 1e-16 * math.sqrt(self.states) * abs(series).sum(axis=1).max()
                if (
                    errors[i] <= max(self.tolerance * abs(values[i]).max(), rounding, 1e-305)
                    or size >= self.most_groups
                ):
                    errors[i] = rounding + errors[i] * (17 if size >= self.most_groups else 1)  # as slow as 1 / k
                    del terms[i]
                groups[i] = 2 * size
        result = np.array([values[i] for i in range(len(times))])
        self._add_ripples(times, contours, done, result, errors)
        return result, errors

    def _contours(self, times: Array) -> Array:
        """σ for each time. exp(σt) σ g(σ) is the size of the terms, so σ lies a little past where that is least."""
        least, margin = (11, 7) if self.fineness == 1 else (7, 4.5)
        grid = [1 / times.max()]
        while grid[-1] * times.min() < 1.3 * self.states + 60:
            grid.append(grid[-1] * (1 + min(0.15, 2 / math.sqrt(min(self.states, grid[-1] * times.max())))))
        sigmas = np.array(grid)
        values, scale = self._in_batches(sigmas)
        with np.errstate(divide="ignore", over="ignore"):
            sizes = np.outer(times, sigmas) + np.log(abs(values).sum(axis=0)) + scale
        sizes[np.isneginf(sizes)] = np.inf
        is_past = np.arange(len(sigmas)) >= sizes.argmin(axis=1)[:, None]
        is_far_enough = is_past & (sizes >= sizes.min(axis=1)[:, None] + margin)
        is_far_enough[:, -1] = True
        return np.asarray(np.maximum(sigmas[is_far_enough.argmax(axis=1)], least / times))

    def _add_ripples(self, times: Array, contours: Array, done: Array, values: Array, errors: Array) -> None:
        """A clock with period p puts poles near the groups 2jt/p. Each gets a tapered window of terms round it."""
        taper = _taper(WINDOW + 8)[8:]
        window, taken = np.concatenate([taper[::-1], taper]), [[-WINDOW] for _ in times]
        for period in self.periods:
            going = [i for i, t in enumerate(times) if WINDOW * period <= t < 10 * period / self.tolerance]
            for harmonic in range(1, MAX_HARMONICS + 1):
                centres = {i: round(2 * harmonic * times[i] / period) for i in going}
                fresh = [i for i in going if centres[i] > done[i] and min(abs(centres[i] - np.array(taken[i]))) > 12]
                wanted = [(times[i], contours[i], np.arange(-WINDOW, WINDOW) + centres[i]) for i in fresh]
                for i, terms in zip(fresh, self._terms(wanted), strict=True):
                    ripple = terms @ window
                    values[i] += ripple.real
                    taken[i].append(centres[i])
                    is_small = abs(ripple).max() <= 3 * self.tolerance * abs(values[i]).max()
                    if is_small or harmonic == MAX_HARMONICS:
                        errors[i] += harmonic * abs(ripple).max() / 2  # the rest fall off like a power
                        going.remove(i)

    def _terms(self, wanted: list[tuple[float, float, Array]]) -> list[Array]:
        """For each (t, σ, groups), the sum of each group's terms, with shape (columns, groups)."""
        if not wanted:
            return []
        fineness = self.fineness
        places = [(fineness * groups[:, None] + np.arange(fineness)).ravel() for _, _, groups in wanted]
        counts, k = list(map(len, places)), np.concatenate(places)
        t, sigma = (np.repeat([each[i] for each in wanted], counts) for i in (0, 1))
        s = sigma + 1j * np.pi * k / (fineness * t)
        values, scale = self._in_batches(s)
        turns = np.array([1, 1j, -1, -1j])[k * (2 // fineness) % 4] / np.where(k, 1, 2)
        half = np.exp(np.minimum(sigma * t + scale, 1400) / 2)
        terms = values * half * half * turns / (fineness * t * s)
        parts = np.split(terms, np.cumsum(counts)[:-1], axis=1)
        return [part.reshape(len(part), -1, fineness).sum(axis=2) for part in parts]

    def _in_batches(self, s: Array) -> tuple[Array, Array]:
        parts = [self.transform(part) for part in np.array_split(s, math.ceil(len(s) / self.batch))]
        return np.concatenate([values for values, _ in parts], axis=1), np.concatenate([scale for _, scale in parts])


@cache
def _taper(size: int) -> Array:
    """Weights that average the last half of the partial sums binomially."""
    weights = np.ones(1)
    for _ in range(size // 2):
        weights = np.convolve(weights, [0.5, 0.5])
    return np.concatenate([np.ones(size - len(weights)), weights[::-1].cumsum()[::-1]])

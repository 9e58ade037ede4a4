"""Derivatives, without finite differences where every time is exponential.

A parameter x is given the value x + ih. For a tiny h, every rate then carries h times its derivative as its
imaginary part. No two nearby numbers are subtracted, so h can be far too small to leave a truncation error.
"""

import decimal
import math
from collections.abc import Callable, Collection
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from reliab.markov import limits, transient
from reliab.markov.elimination import WIDE, mean_time
from reliab.markov.graph import Rows, as_arrays
from reliab.markov.squaring import Array


class Stepped(NamedTuple):
    """A chain that starts in state 0, whose rates carry a complex step in one parameter."""

    rows: Rows
    targets: Collection[int]
    value: float
    step: float


def complex_step(value: float, scale: float) -> float:
    """`scale` stands in for a value of 0. Any smaller, and the step would underflow beside a tiny probability."""
    return (value or scale) * 1e-12


class Dual:
    """A value and its slope, as decimals: unlike a complex float, it survives a mean time of 1e300."""

    __slots__ = ("slope", "value")

    def __init__(self, value: Decimal, slope: Decimal) -> None:
        self.value, self.slope = value, slope

    def __add__(self, other: "Dual") -> "Dual":
        return Dual(self.value + other.value, self.slope + other.slope)

    def __mul__(self, other: "Dual") -> "Dual":
        return Dual(self.value * other.value, self.slope * other.value + self.value * other.slope)

    def __truediv__(self, other: "Dual") -> "Dual":
        ratio = self.value / other.value
        return Dual(ratio, (self.slope - ratio * other.slope) / other.value)


def mean_time_slope(chain: Stepped, relative: bool) -> float:
    """d(mean time to the targets)/dx or, if relative, the elasticity."""
    wide = WIDE.create_decimal_from_float

    def dual(rate: complex) -> Dual:
        return Dual(wide(max(rate.real, 0.0)), wide(rate.imag) / wide(chain.step))

    with decimal.localcontext(WIDE):
        time: Dual = mean_time(chain.rows, 0, chain.targets, dual)
        if not isinstance(time, Dual):  # the slightest increase opens a way to avoid the targets for ever
            return math.inf
        slope = time.slope * wide(chain.value) / time.value if relative else time.slope
    return limits.to_float(slope, "a sensitivity") + 0.0


def survival_slope(chain: Stepped, times: Array, relative: bool) -> Array:
    """d(chance of being outside the targets)/dx at each time or, if relative, the elasticity."""
    is_target = np.isin(np.arange(len(chain.rows)), list(chain.targets))
    edges = as_arrays(chain.rows)
    outside, inside = transient.solve(edges, 0, times, np.column_stack([~is_target, is_target])).T
    smaller = np.where(outside.real < inside.real, outside, inside.conj())  # it has the digits
    lost = (smaller.real < 1e-260) & (abs(smaller.imag) < limits.SMALLEST_FLOAT) & (times > 0)
    if lost.any() and chain.targets and edges.rates.imag.any():
        limits.warn_beyond_range("a sensitivity is too small to resolve", "0")
    slope = np.where(lost, 0, smaller.imag) / chain.step
    if relative and (outside.real < limits.SMALLEST_FLOAT).any():
        raise ValueError("the reliability at t is below the range of a float, so it has no elasticity")
    return np.asarray(slope * chain.value / outside.real if relative else slope) + 0.0


def by_differences(
    time_at: Callable[[float], float], centre: float, value: float, scale: float, top: float, relative: bool
) -> float:
    """The slope of a mean time that a complex step cannot pass through, to about seven digits.

    It takes second-order differences of the logarithm. `centre` is the mean time at `value`. The parameter runs from 0
    to `top`, and `scale` is a usual size.
    """
    if relative and not value:
        return 0.0
    step = 1e-5 * (value or scale) * (-1 if value * 1.001 > top else 1)
    if centre == math.inf:
        raise ValueError("the MTTF is beyond the range of a float, so its sensitivities cannot be resolved")
    while abs(near := math.log(time_at(value + step) / centre)) > 1e-3:  # from 0, a small step can change everything
        step /= 100
    slope = (4 * near - math.log(time_at(value + 2 * step) / centre)) / (2 * step)
    return 0.0 if abs(near) < 1e-14 else slope * (value if relative else centre)

"""Derivatives without finite differences.

A parameter x is given the value x + ih. For a tiny h, every rate then carries h times its derivative as its
imaginary part. No two nearby numbers are subtracted, so h can be far too small to leave a truncation error.
"""

import decimal
import math
from collections.abc import Collection
from decimal import Decimal

from reliab.markov.elimination import WIDE, mean_time
from reliab.markov.graph import Rows


def complex_step(value: float) -> float:
    return value * 1e-20 if value else 1e-100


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


def mean_time_slope(rows: Rows, start: int, targets: Collection[int], step: float, scale: float | None) -> Decimal:
    """d(mean time)/dx from rates with a complex step in x. Given `scale` = x, the elasticity instead."""
    wide = WIDE.create_decimal_from_float

    def dual(rate: complex) -> Dual:
        return Dual(wide(max(rate.real, 0.0)), wide(rate.imag) / wide(step))

    with decimal.localcontext(WIDE):
        time: Dual = mean_time(rows, start, targets, dual)
        if not isinstance(time, Dual):  # the slightest increase opens a way to avoid the targets for ever
            return Decimal(math.inf)
        return time.slope if scale is None else time.slope * wide(scale) / time.value

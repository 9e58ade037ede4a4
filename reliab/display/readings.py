"""Read a family of curves out in one computed sentence, which is true at any values."""

import re
from typing import Any

import numpy as np
import pandas as pd

from reliab.display.text import ROUNDING_ERROR, TIME_AXIS, axis_symbol, number

MOST_DIGITS = 10
STILL = 0.01  # a smaller relative change is no movement


def read_out(curves: pd.DataFrame, y: str, title: str = "") -> str:
    """What a plot of the table shows: over time, where the curves end, and otherwise how far they move."""
    curves = curves.astype(float)
    if curves.isna().all(axis=None):
        return ""
    subject = _subject(y, title)
    if endless := np.isinf(curves.to_numpy()).sum():
        return f"At {endless:,} of these points, {subject} is infinite or too large to write, and is not drawn."
    if curves.index.name == TIME_AXIS:
        return _at_the_end(curves.dropna(how="all"), subject)
    is_in_order = curves.index.is_monotonic_increasing or curves.index.is_monotonic_decreasing
    if curves.shape[1] == 1 and pd.api.types.is_numeric_dtype(curves.index) and is_in_order:
        return _along_one_curve(curves.iloc[:, 0].dropna(), subject)
    return _extremes(curves, subject)


def stillness(curves: pd.DataFrame, y: str, title: str = "") -> str:
    """A clause that says that the curves are flat, or that they coincide. It is empty if they show something."""
    values, subject = curves.to_numpy(float), _subject(y, title)
    if len(values) < 2 or not np.isfinite(values).all():
        return ""
    low, high = _told_apart(values.min(), values.max())
    along = f"with {axis_symbol(curves.index)}" if curves.index.name else "from case to case"
    if _are_level(values.reshape(-1, 1)):
        return f"{subject} hardly moves {along}, and stays near {low}"
    if _are_level(values):
        ends = f"{low} for {curves.min().idxmin()} to {high} for {curves.max().idxmax()}"
        return f"{subject} hardly moves {along}, and runs from {ends}"
    if values.shape[1] > 1 and _are_level(values.T):
        return f"the curves of {subject} coincide for {', '.join(map(str, curves))}"
    return ""


def _are_level(values: Any) -> bool:
    """Whether no column moves. What may be a probability must keep its complement too."""
    size = np.abs(values).min(axis=0)
    if values.min() >= 0 and values.max() <= 1 + ROUNDING_ERROR:
        size = np.minimum(size, np.abs(1 - values).min(axis=0) + ROUNDING_ERROR / 100)
    return bool((np.ptp(values, axis=0) <= STILL * size).all())


def _subject(y: str, title: str) -> str:
    symbol = y.rpartition(", ")[2]
    subject = f"the {symbol}" if re.match("[A-Za-z]{3}", symbol) else symbol
    return subject + (f" ({title})" if title else "")


def _at_the_end(curves: pd.DataFrame, subject: str) -> str:
    last, when = curves.iloc[-1].dropna(), f"At {_place(curves.index, curves.index[-1])}"
    low, high = _told_apart(last.min(), last.max())
    if low == high:
        return f"{when}, {subject} is {low}{' on every curve' if len(last) > 1 else ''}."
    return f"{when}, {subject} runs from {low} for {last.idxmin()} to {high} for {last.idxmax()}."


def _along_one_curve(curve: "pd.Series[float]", subject: str) -> str:
    first, last, low, high = _told_apart(curve.iloc[0], curve.iloc[-1], curve.min(), curve.max())
    if len(curve) == 1:
        return f"At {_place(curve.index, curve.index[0])}, {subject} is {first}."
    opening = f"As {axis_symbol(curve.index)} goes from {number(curve.index[0], 4)} to {number(curve.index[-1], 4)}"
    if low == high:
        return f"{opening}, {subject} stays at {low}."
    verb = "goes"
    if curve.is_monotonic_increasing:
        verb = "rises"
    elif curve.is_monotonic_decreasing:
        verb = "falls"
    sentence = f"{opening}, {subject} {verb} from {first} to {last}."
    if high not in (first, last):
        sentence += f" Its highest plotted value is {high}, at {_place(curve.index, curve.idxmax())}."
    if low not in (first, last):
        sentence += f" Its lowest plotted value is {low}, at {_place(curve.index, curve.idxmin())}."
    return sentence


def _extremes(curves: pd.DataFrame, subject: str) -> str:
    values = curves.to_numpy()
    low, high = _told_apart(np.nanmin(values), np.nanmax(values))
    if low == high:
        return f"Over this range, {subject} stays at {low}."

    def where(position: Any) -> str:
        row, column = np.unravel_index(position, values.shape)
        place = _place(curves.index, curves.index[row])
        return f"{curves.columns[column]}, {place}" if curves.shape[1] > 1 else place

    lowest, highest = where(np.nanargmin(values)), where(np.nanargmax(values))
    return f"Over this range, {subject} runs from {low} ({lowest}) to {high} ({highest})."


def _place(axis: "pd.Index[Any]", value: Any) -> str:
    return f"{axis_symbol(axis)} = {number(value, 4)}" if pd.api.types.is_numeric_dtype(axis) else str(value)


def _told_apart(*values: float) -> list[str]:
    """With enough digits to show that they differ from one another, and that a probability is short of 1."""
    marks = [*values, 1.0]
    distinct = len({number(value, MOST_DIGITS) for value in marks})
    digits = next(d for d in range(3, MOST_DIGITS + 1) if len({number(x, d) for x in marks}) >= distinct)
    return [number(value, digits) for value in values]

"""The kinds of plot. Each takes a table: its index is the x axis, and its columns are the legend."""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from reliab.display.text import Verbatim, for_plot
from reliab.markov.limits import TooLargeError
from reliab.models.system import System

# Okabe and Ito's colour-blind-safe palette, with grey for its yellow, which is faint on white.
COLOURS = ["#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000", "#999999"]
DASHES = ["-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1))]


@dataclass(frozen=True)
class Panel:
    """One plot of a figure: how to draw it, and the numbers that it shows."""

    draw: Callable[[Any], object]
    data: pd.DataFrame
    size: tuple[float, float] = (4.6, 3.2)  # inches
    projection: str | None = None


def lines(table: Any, y: str, *, title: str = "", log: str = "", mark: float | None = None) -> Panel:
    """A curve for each column. `log` is "x", "y" or "xy", and `mark` is a place on the x axis to point out."""
    data = pd.DataFrame(table)

    def draw(ax: Axes) -> None:
        marker = "o" if len(data) <= 12 else None
        for (name, values), colour, dashes in zip(data.items(), cycle(COLOURS), cycle(DASHES), strict=False):
            label = for_plot(name) if data.shape[1] > 1 else None
            ax.plot(data.index, values, color=colour, linestyle=dashes, marker=marker, markersize=4, label=label)
        ax.locator_params(axis="x", nbins=6, integer=data.index.dtype.kind == "i")
        ax.locator_params(axis="y", integer=all(kind.kind == "i" for kind in data.dtypes))
        if mark is not None:
            ax.axvline(mark, color=COLOURS[3], linestyle=":")
        _finish(ax, data, y, title, log)

    return Panel(draw, data)


def bars(table: Any, y: str, *, title: str = "") -> Panel:
    """A group of bars for each row, with a bar for each column."""
    data = pd.DataFrame(table)

    def draw(ax: Axes) -> None:
        width = 0.82 / data.shape[1]
        for i, ((name, values), colour) in enumerate(zip(data.items(), cycle(COLOURS), strict=False)):
            label = for_plot(name) if data.shape[1] > 1 else None
            places = np.arange(len(data)) + (i + 0.5) * width - 0.41
            ax.bar(places, values.replace(np.inf, np.nan), width, color=colour, label=label)
        ax.set_xticks(range(len(data)), [f"{x:.4g}" if isinstance(x, float) else for_plot(x) for x in data.index])
        ax.grid(False, axis="x")
        _finish(ax, data, y, title)

    return Panel(draw, data)


def simulation_check(system: System, horizon: float, *, runs: int = 2000) -> Panel:
    """The solved reliability, under an estimate from seeded simulation with its 95% intervals."""
    times = np.linspace(0, horizon, 101)
    solved = pd.DataFrame({"solved": system.reliability(times)}, pd.Index(times, name="time, t"))
    try:
        sample = system.simulated_reliability(times[10::10], runs=runs)
    except TooLargeError:
        return lines(solved, "reliability, R(t)", title="too many events to simulate")

    def draw(ax: Axes) -> None:
        ax.plot(times, solved["solved"], color=COLOURS[0], label="solved")
        errors = [sample.estimate - sample.low, sample.high - sample.estimate]
        label = f"{runs:,} simulated runs, 95% interval"
        ax.errorbar(sample.index, sample.estimate, errors, fmt="o", ms=3, capsize=3, color=COLOURS[3], label=label)
        _finish(ax, solved, "reliability, R(t)")

    return Panel(draw, solved.join(sample))


def _finish(ax: Axes, data: pd.DataFrame, y: str, title: str = "", log: str = "") -> None:
    ax.set(xlabel=_wrapped(data.index.name or ""), ylabel=_wrapped(y), title=for_plot(title))
    if "x" in log:
        ax.set_xscale("log")
    if "y" in log and ((data > 0) & (data < np.inf)).any(axis=None):
        ax.set_yscale("log", nonpositive="mask")


def _wrapped(label: object) -> str:
    text = textwrap.fill(str(label), 42)
    return for_plot(Verbatim(text) if isinstance(label, Verbatim) else text)

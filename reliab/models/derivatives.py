"""How MTTF and reliability answer to each rate and probability, by a complex step through the system's own rule."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from reliab.markov import graph, limits, sensitivity, transient
from reliab.markov.squaring import Array
from reliab.models.parameters import scalars, with_scalars
from reliab.models.policy import BY_FAILED_UNITS

if TYPE_CHECKING:
    from reliab.models.system import System


def of_mttf(system: "System", relative: bool) -> "pd.Series[float]":
    if not system._is_sure_to_fail():
        raise ValueError("the system may never fail, so its MTTF is infinite and has no sensitivities")
    slopes = {}
    for name, value, step, rows, down in _stepped_chains(system):
        slope = sensitivity.mean_time_slope(rows, 0, down, step, value if relative else None)
        slopes[name] = limits.to_float(slope, "a sensitivity") + 0.0
    return pd.Series(slopes)


def of_reliability(system: "System", times: Array, relative: bool) -> pd.DataFrame:
    slopes = {}
    for name, value, step, rows, down in _stepped_chains(system):
        is_down = np.isin(np.arange(len(rows)), list(down))
        up, failed = transient.solve(graph.as_arrays(rows), 0, times, np.column_stack([~is_down, is_down])).T
        slope = np.where(up.real < failed.real, up.imag, -failed.imag) / step  # the smaller side has the digits
        if relative and (up.real < limits.SMALLEST_FLOAT).any():
            raise ValueError("the reliability at t is below the range of a float, so it has no elasticity")
        slopes[name] = (slope * value / up.real if relative else slope) + 0.0
    return pd.DataFrame(slopes, pd.Index(times, name="t"))


def _stepped_chains(system: "System") -> Iterator[tuple[str, float, float, graph.Rows, set[int]]]:
    """For each rate and probability: its name, its value, a step, the stepped rates and the down states."""
    continuous = {name: value for name, value in system.parameters.items() if system.declared[name].is_continuous}
    for name, value in scalars(continuous).items():
        step = sensitivity.complex_step(value)
        twin = system._unchecked(with_scalars(continuous, {name: complex(value, step)}))
        try:
            states, rows = graph.explore(twin._moves_until_down, [system.start], lambda r: r or None, BY_FAILED_UNITS)
        except TypeError as error:
            raise ValueError(f"for sensitivities, rates must use {name} only with +, -, *, / and **") from error
        yield name, value, step, rows, {i for i, (_, failed) in enumerate(states) if failed == system.down_at}

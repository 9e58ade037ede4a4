"""Reliability and MTTF estimated from simulated lives, with confidence intervals."""

import math
import sys
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from reliab.markov import simulation
from reliab.markov.squaring import Array

if TYPE_CHECKING:
    from reliab.models.system import System


def of_reliability(system: "System", times: Array, runs: int, seed: int, confidence: float) -> pd.DataFrame:
    lives = _lives(system, float(times.max(initial=0)), runs, seed)
    share = 1 - np.searchsorted(np.sort(lives), times, side="right") / runs
    low, high = simulation.wilson_interval(share, runs, confidence)
    return pd.DataFrame({"estimate": share, "low": low, "high": high}, pd.Index(times, name="t"))


def of_mttf(system: "System", runs: int, seed: int, confidence: float) -> "pd.Series[float]":
    if runs == 1:
        raise ValueError("runs must be 2 or more, to give an interval")
    if system.mttf() == math.inf:
        raise ValueError("the MTTF is infinite or beyond the range of a float, so lives cannot be simulated")
    lives = _lives(system, sys.float_info.max, runs, seed)
    mean, half = lives.mean(), simulation.normal_quantile(confidence) * lives.std(ddof=1) / math.sqrt(runs)
    return pd.Series({"estimate": mean, "low": mean - half, "high": mean + half})


def _lives(system: "System", horizon: float, runs: int, seed: int) -> Array:
    simulation.check_runs(runs)
    # Even in its slowest state a life makes so many jumps per unit of time, so a hopeless one is refused at once.
    outflows = system.chain._edges.outflows
    slowest = float(min(outflows[outflows > 0], default=0))
    budget = simulation.jump_budget(runs)
    if slowest * horizon > budget and slowest * system.mttf() > budget:
        raise simulation.too_many_jumps(runs)
    return system.chain.sample_times_to(system._down(system.chain), horizon, runs=runs, seed=seed)

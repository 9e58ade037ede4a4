"""The time to reach a set of states, estimated from simulated runs, with confidence intervals."""

import math
import sys
from collections.abc import Collection, Hashable
from statistics import NormalDist

import numpy as np
import pandas as pd

from reliab.markov import simulation
from reliab.markov.chain import Chain
from reliab.markov.graph import Array


def survival(
    chain: Chain, targets: Collection[Hashable], times: Array, runs: int, seed: int, confidence: float
) -> pd.DataFrame:
    """The share of runs that have not reached the targets by each time."""
    lives = _lives(chain, targets, float(times.max(initial=0)), runs, seed)
    share = 1 - np.searchsorted(np.sort(lives), times, side="right") / len(lives)
    low, high = _wilson_interval(share, len(lives), confidence)
    return pd.DataFrame({"estimate": share, "low": low, "high": high}, pd.Index(times, name="t"))


def mean_time(
    chain: Chain, targets: Collection[Hashable], runs: int, seed: int, confidence: float
) -> "pd.Series[float]":
    if runs == 1:
        raise ValueError("runs must be 2 or more, to give an interval")
    if chain.mean_time_to(targets) == math.inf:
        raise ValueError("the MTTF is infinite or beyond the range of a float, so lives cannot be simulated")
    lives = _lives(chain, targets, sys.float_info.max, runs, seed)
    mean = lives.mean()
    half = _normal_quantile(confidence) * lives.std(ddof=1) / math.sqrt(len(lives))
    return pd.Series({"estimate": mean, "low": mean - half, "high": mean + half})


def _lives(chain: Chain, targets: Collection[Hashable], horizon: float, runs: int, seed: int) -> Array:
    runs = simulation.checked_runs(runs)
    # Even in its slowest state a life makes so many jumps per unit of time, so a hopeless one is refused at once.
    outflows: dict[Hashable, float] = {}
    for source, _, rate in chain.transitions():
        outflows[source] = outflows.get(source, 0.0) + rate
    slowest, budget = min(outflows.values(), default=0.0), simulation.jump_budget(runs)
    if slowest * horizon > budget and slowest * chain.mean_time_to(targets) > budget:
        raise simulation.too_many_jumps(runs)
    return chain.sample_times_to(targets, horizon, runs=runs, seed=seed)


def _normal_quantile(confidence: float) -> float:
    if not 0 < confidence < 1:
        raise ValueError(f"confidence must be between 0 and 1, not {confidence!r}")
    return NormalDist().inv_cdf((1 + float(confidence)) / 2)


def _wilson_interval(share: Array, runs: int, confidence: float) -> tuple[Array, Array]:
    """Unlike share ± z standard errors, it keeps its width when every run survives."""
    pull = _normal_quantile(confidence) ** 2 / runs
    centre = (share + pull / 2) / (1 + pull)
    half = np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return np.clip(centre - half, 0, share), np.clip(centre + half, share, 1)

"""The cheapest number of spares and repair rate that meet a reliability target."""

import math
from collections.abc import Callable, Iterable
from functools import cache
from itertools import accumulate

import numpy as np
import pandas as pd

from reliab.markov import remarks
from reliab.markov.limits import SMALLEST_FLOAT
from reliab.models.parameters import Parameter, checked_values
from reliab.models.system import System, stays_down

GOALS = {
    "mission_time": Parameter("t", "length of the mission", "time"),
    "reliability_target": Parameter("R*", "least acceptable chance of surviving the mission", "probability"),
    "spare_cost": Parameter("c_S", "cost of one spare", "cost"),
    "repair_rate_cost": Parameter("c_μ", "cost of one unit of repair rate", "cost"),
}
COUNT = Parameter("S", "spares", "count")
FEWER_SPARES, MORE_SPARES = 16, 8
RATE_FACTOR = 10
SCAN_POINTS = 13


def cheapest_designs(
    system: System,
    *,
    mission_time: float,
    reliability_target: float,
    spare_cost: float = 0.0,
    repair_rate_cost: float = 0.0,
    spares: Iterable[int] | None = None,
    repair_rates: tuple[float, float] | None = None,
) -> pd.DataFrame:
    """For each number of spares, the slowest repair rate that meets the target, cheapest design first.

    The cost is spare_cost x spares + repair_rate_cost x repair_rate. By default, spares run from 16 fewer than the
    system's own to 8 more, and repair rates from a tenth of its own to ten times it. The table is empty if nothing in
    range meets the target, and its `attrs` hold the ranges. Spares of several types change in the last type first.
    A stock so small that repair would never start, as under an N-policy, is left out.
    """
    goals = (mission_time, reliability_target, spare_cost, repair_rate_cost)
    checked = checked_values(GOALS, dict(zip(GOALS, goals, strict=True)), "cheapest_designs")
    mission_time, reliability_target, spare_cost, repair_rate_cost = checked.values()
    if reliability_target == 1:
        raise ValueError("reliability_target must be below 1")
    default_spares, default_rates = _default_range(system)
    bounds = np.ravel(default_rates if repair_rates is None else repair_rates).tolist()
    if len(bounds) != 2 or isinstance(bounds[0], str) or not 0 < bounds[0] <= bounds[1] < math.inf:
        raise ValueError(f"repair_rates must be (low, high) with 0 < low <= high, not {tuple(bounds)}")
    if not isinstance(spares, Iterable | None):
        raise ValueError(f"spares must list the counts to try, such as range(10), not {spares!r}")
    low, high = bounds

    counts = [COUNT.checked("spares", count) for count in (default_spares if spares is None else spares)]
    designs = []
    for count in counts:
        with remarks.collecting():  # on the system itself, they have been made already
            stocked = with_spares(system, count)
        if count < system.fleet.total_spares and stays_down(stocked) and not stays_down(system):
            continue

        @cache
        def risk(rate: float, stocked: System = stocked) -> float:
            with remarks.collecting():  # too small to hold is small enough
                return float(stocked.replace(repair_rate=rate).unreliability(mission_time))

        rate = _slowest_rate(risk, 1 - reliability_target, low, high, 1e-5 if system.policy.timings else 1e-10)
        if rate is not None:
            designs.append((count, rate, spare_cost * count + repair_rate_cost * rate, risk(rate)))
    table = pd.DataFrame(designs, columns=["spares", "repair_rate", "cost", "unreliability"])
    table.attrs = {"spares": counts, "repair_rates": (low, high)}
    return table.sort_values(["cost", "spares"], ignore_index=True)


def _default_range(system: System) -> tuple[range, tuple[float, float]]:
    own, rate = system.fleet.total_spares, system.policy.repair_rate
    spares = range(max(own - FEWER_SPARES, 0), own + MORE_SPARES + 1)
    return spares, (rate / RATE_FACTOR, rate * RATE_FACTOR)


def with_spares(system: System, count: int) -> System:
    stock = system.fleet.spares
    if not isinstance(stock, tuple):
        return system.replace(spares=count)
    totals = [0, *(min(total, count) for total in accumulate(stock[:-1])), count]
    return system.replace(spares=np.diff(totals))


def _slowest_rate(
    risk: Callable[[float], float], allowed: float, low: float, high: float, precision: float
) -> float | None:
    """Scan upwards before solving: under vacations, faster repair can raise the risk, so it may cross twice."""
    from scipy import optimize  # a slow import, which a sweep should not pay for

    def excess(rate: float) -> float:
        return math.log(max(risk(rate), SMALLEST_FLOAT) / allowed)

    rates, excesses = np.geomspace(low, high, SCAN_POINTS).tolist(), []
    for rate in rates:
        excesses.append(excess(rate))
        if excesses[-1] <= 0:
            break
    best = int(np.argmin(excesses))
    failing, meeting = rates[max(best - 1, 0)], rates[best]
    if excesses[best] > 0:  # the target may still be met in a dip between two scanned rates
        if (meeting == high and excess(high / 1.001) >= excesses[best]) or low == high:  # still falling at the end
            return None
        bounds = failing, rates[min(best + 1, SCAN_POINTS - 1)]
        dip = optimize.minimize_scalar(excess, bounds=bounds, options={"xatol": 1e-4 * meeting})
        if dip.fun > 0:
            return None
        meeting = float(dip.x)
    if failing == meeting:
        return low
    root = optimize.brentq(excess, failing, meeting, xtol=precision * failing)
    return float(min(root * (1 + 10 * precision), meeting))  # just on the side that meets the target

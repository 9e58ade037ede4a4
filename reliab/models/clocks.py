"""Find from a policy's rule where a repair or a vacation is under way, and what follows when it ends.

A move's rate is linear in the repair rate, and the coefficient is the chance of that move when the repair ends. With
an imaginary repair rate, that part of each rate comes out as its imaginary part, and the rest as its real part.
"""

import math
from collections.abc import Callable, Mapping

from reliab.markov.chain import Chain
from reliab.markov.durations import Duration
from reliab.markov.graph import Rows, Rule
from reliab.markov.simulation import Clocks
from reliab.markov.timed import TimedChain


def with_clocks(
    outline: Chain, rule_at: Callable[[dict[str, complex]], Rule], timings: Mapping[str, Duration]
) -> Chain:
    """`outline` is the chain with exponential times, and `rule_at` gives its rule with other values of some rates."""
    states, names = outline.states, list(timings)
    place = {state: i for i, state in enumerate(states)}

    def rows_at(values: dict[str, complex]) -> Rows:
        rule, rows = rule_at(values), [dict[int, complex]() for _ in states]
        for state, row in zip(states, rows, strict=True):
            for target, rate in rule(state):
                if rate:
                    row[place[target]] = row.get(place[target], 0) + rate
        return rows

    try:
        parts = [rows_at(dict.fromkeys(names, 0j) | {name: 1j}) for name in names]
    except (TypeError, KeyError, ZeroDivisionError):
        raise _not_linear(names) from None
    untimed: Rows = [
        {j: rate.real for j, rate in row.items() if rate.real and j != i} for i, row in enumerate(parts[0])
    ]
    chances = [[{j: rate.imag for j, rate in row.items() if rate.imag} for row in part] for part in parts]
    for source, target, rate in outline.transitions():
        i, j = place[source], place[target]
        timed = sum(rows[i].get(j, 0) / timings[name].mean for name, rows in zip(names, chances, strict=True))
        if not math.isclose(rate, untimed[i].get(j, 0) + timed, rel_tol=1e-12):
            raise _not_linear(names)

    running, endings = [-1] * len(states), [dict[int, float]() for _ in states]
    for clock, (name, rows) in enumerate(zip(names, chances, strict=True)):
        # A rule may leave out the end of a vacation that changes nothing, but the calendar runs on all the same.
        away = {state[0] for state, row in zip(states, rows, strict=True) if row and name != "repair_rate"}
        for i, (state, row) in enumerate(zip(states, rows, strict=True)):
            if not row and not (state[0] in away and untimed[i]):
                continue
            is_helped = name == "repair_rate" and any(states[j][1] < state[1] for j in untimed[i])
            if running[i] >= 0 or is_helped or sum(row.values()) > 1 + 1e-9:
                what = "a repair and a vacation" if running[i] >= 0 else f"several {name.partition('_')[0]}s"
                raise ValueError(
                    f"with {state[1]} unit(s) failed, {what} can be under way at once. Only one time that is not "
                    "exponential can be solved for at a time, since the state would need the age of each"
                )
            rest = 1 - sum(row.values())
            running[i], endings[i] = clock, row | ({i: row.get(i, 0) + rest} if rest > 1e-9 else {})
    return TimedChain(outline, untimed, Clocks(list(timings.values()), running, endings))


def _not_linear(names: list[str]) -> ValueError:
    return ValueError(
        f"for a time that is not exponential, the policy must use {' and '.join(names)} only as the rate of a move, "
        "multiplied by the chance of that move"
    )

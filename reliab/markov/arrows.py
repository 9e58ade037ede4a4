"""The elasticity of a mean time in the rate of each single transition.

Let τ(i) be the mean time spent in state i before a target is reached, and T(i) the mean time left from there. The
elasticity in the rate q of i -> j is τ(i) q (T(j) - T(i)) / T(start): how often the move is made, times what it gains.
"""

import decimal
from collections.abc import Hashable, Iterable
from decimal import Decimal
from typing import Any

from reliab.markov import elimination
from reliab.markov.chain import Chain
from reliab.markov.graph import Rows
from reliab.markov.limits import MAX_ELIMINATION_UPDATES

SPARE_DIGITS = 25


def elasticities(chain: Chain, targets: Iterable[Hashable]) -> list[tuple[Any, Any, float, float]]:
    """(source, target, rate, elasticity) for each move that can be made until a target is reached, as one must be."""
    named, ends = chain.states, set(targets)
    position = {state: i for i, state in enumerate(named)}
    rows: Rows = [{} for _ in named]
    for source, target, rate in chain.transitions():
        if source not in ends:
            rows[position[source]][position[target]] = rate
    start = position[chain.start]
    with decimal.localcontext(elimination.WIDE) as context:
        # T(j) - T(i) cancels about as many digits as there are in the number of moves that are made.
        moves_made = sum(time * Decimal(sum(rows[i].values())) for i, time in _times_spent(rows, start).items())
        context.prec = SPARE_DIGITS + max(Decimal(moves_made).adjusted(), 0)
        spent = _times_spent(rows, start)
        left = _times_left(rows, start, spent)
        return [
            (named[i], named[j], rate, float(time * Decimal(rate) * (left.get(j, 0) - left[i]) / left[start]))
            for i, time in sorted(spent.items())
            for j, rate in rows[i].items()
        ]


def _times_spent(rows: Rows, start: int) -> dict[int, Decimal]:
    shares, _ = elimination.eliminate(rows, start, Decimal, MAX_ELIMINATION_UPDATES)
    return elimination.times_spent(shares, len(rows), Decimal)


def _times_left(rows: Rows, start: int, spent: dict[int, Decimal]) -> dict[int, Decimal]:
    """Played backwards from a moment picked at random in its life, the chain spends τ(i) T(i) / T(start) in state i."""
    life = sum(spent.values())
    birth, picked = len(rows), len(rows) + 1
    backwards: Rows = [{} for _ in range(len(rows) + 2)]
    for i, time in spent.items():
        for j in rows[i].keys() & spent.keys():
            backwards[j][i] = time * Decimal(rows[i][j]) / spent[j]
        backwards[picked][i] = time
    backwards[start][birth] = 1 / spent[start]
    spent_backwards = _times_spent(backwards, picked)
    return {i: spent_backwards[i] * life / time for i, time in spent.items()}

"""Write a chain in the PRISM language, which the PRISM and Storm model checkers read."""

from collections.abc import Collection, Hashable, Sequence
from itertools import groupby

from reliab.markov.graph import Rows


def to_prism(states: Sequence[Hashable], rows: Rows, start: int, down: Collection[int]) -> str:
    lines = ["ctmc", "", "module chain", f"  s : [0..{max(len(rows) - 1, 1)}] init {start};"]
    for i, row in enumerate(rows):
        # A self-loop changes nothing, and keeps a checker from reporting an absorbing state as a deadlock.
        moves = " + ".join(f"{rate!r}:(s'={j})" for j, rate in (row or {i: 1.0}).items())
        lines.append(f"  [] s={i} -> {moves}; // {' '.join(ascii(states[i]).split())}")
    lines += ["endmodule", "", f'label "down" = {_condition(down)};', "", 'rewards "time"', "  true : 1;", "endrewards"]
    return "\n".join(lines) + "\n"


def _condition(members: Collection[int]) -> str:
    runs = [[i for _, i in run] for _, run in groupby(enumerate(sorted(members)), lambda pair: pair[1] - pair[0])]
    return " | ".join(f"(s>={run[0]} & s<={run[-1]})" for run in runs) or "false"

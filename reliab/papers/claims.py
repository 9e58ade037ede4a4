"""Test a stated trend or ordering on computed numbers. Each test gives (holds, the numbers).

`holds` is None where the numbers are too close to tell, as when every reliability rounds to 1.
"""

from collections.abc import Sequence
from numbers import Real
from typing import Any, Literal

import numpy as np
import pandas as pd

from reliab.display.text import axis_symbol

Direction = Literal["rises", "falls"]
COLUMNS = ["paper", "where", "claim", "result", "evidence"]
ROUNDING = 1e-12  # a relative change below this is no change


def trend(values: Any, direction: Direction) -> tuple[bool | None, str]:
    """Whether a Series, or every column of a table, moves that way down its index and never the other."""
    table = pd.DataFrame(values).astype(float)
    with np.errstate(invalid="ignore"):
        steps = np.diff(table.to_numpy(), axis=0) * (1 if direction == "rises" else -1)
    noise = ROUNDING * table.abs().max().to_numpy()
    against, along = (steps < -noise).any(axis=0), (steps > noise).any(axis=0)
    example = int(against.argmax() if against.any() else np.nan_to_num(steps.sum(axis=0)).argmax())

    column = table.iloc[:, example]
    turn = int(np.nan_to_num(steps[:, example]).argmin()) if against.any() else len(column) // 2
    shown = column if len(column) <= 5 else column.iloc[sorted({0, turn, turn + 1, len(column) - 1})]
    evidence = f"{_distinct(shown)} at {axis_symbol(table.index)} = {', '.join(f'{x:g}' for x in shown.index)}"
    if table.shape[1] > 1:
        case = f"{axis_symbol(table.columns)}={column.name:g}" if isinstance(column.name, Real) else column.name
        evidence += f" ({case})"
        if against.any():
            evidence += f"; against the claim in {against.sum()} of {table.shape[1]} cases"
    return False if against.any() else bool(along.any()) or None, evidence


def ordering(values: Any, order: Sequence[str]) -> tuple[bool | None, str]:
    """Whether the named entries of a Series, or of every row of a table, run from largest to smallest."""
    table = (values.to_frame().T if isinstance(values, pd.Series) else values)[list(order)]
    before, after = table.to_numpy(float)[:, :-1], table.to_numpy(float)[:, 1:]
    in_order = (before > after).all(axis=1)
    reversed_ = ((before < after) & ~np.isclose(before, after, rtol=ROUNDING, atol=0)).any(axis=1)
    row = table.iloc[int(reversed_.argmax() if reversed_.any() else in_order.argmin())].sort_values(ascending=False)
    evidence = ", ".join(f"{name} {value:.5g}" for name, value in row.items())
    if len(table) > 1:
        evidence += f" ({row.name}); in order in {in_order.sum()} of {len(table)} cases"
    return False if reversed_.any() else bool(in_order.all()) or None, evidence


def _distinct(values: "pd.Series[float]") -> str:
    """With enough digits to tell the values apart."""
    digits = next((d for d in range(4, 10) if len({f"{x:.{d}g}" for x in values}) == len(values)), 6)
    return ", ".join(f"{float(f'{x:.{digits}g}'):.10g}" for x in values)

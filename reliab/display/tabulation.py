"""Tables from a family of systems, which is a Series of them indexed by the value of one parameter."""

from collections.abc import Callable
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from reliab.display.text import axis_symbol
from reliab.models.system import System


def as_settings(table: Any) -> Any:
    """The same Series or table, with its rows labelled as "λ=0.5"."""
    return table.set_axis([f"{axis_symbol(table.index)}={value:g}" for value in table.index])


def over_time(family: "pd.Series[Any]", measure: Callable[[System, Any], ArrayLike], times: Any) -> pd.DataFrame:
    """A row for each system, and a column for each time."""
    rows = [list(pd.Series(measure(system, times))) for system in family]
    return pd.DataFrame(rows, family.index, pd.Index(times, name="time, t"))


def as_curves(table: pd.DataFrame) -> pd.DataFrame:
    """Turn a table so that each row becomes a labelled curve for `lines` or `bars`."""
    return pd.DataFrame(as_settings(table).T)

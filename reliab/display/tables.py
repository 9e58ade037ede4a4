"""Tables, printed in full with every number formatted, so that nbval sees any change."""

import re
from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import Markdown, display

from reliab.display.text import SYMBOL, Verbatim, plain, typeset
from reliab.models.system import System

Format = str | Callable[[float], str]


def show_table(
    table: "pd.DataFrame | pd.Series[Any]",
    title: str = "",
    fmt: Format | Mapping[str, Format] = ".6g",
    *,
    folded: bool = False,
) -> None:
    """Show a table. `fmt` is a format, such as ".4f" or a function, for all the numbers or for each column."""
    markdown = as_markdown(pd.DataFrame(table), "" if folded else title, fmt)
    display(Markdown(fold(title or "Table", markdown) if folded else markdown))


def fold(title: str, markdown: str) -> str:
    """Hidden until the reader clicks on the title."""
    summary = SYMBOL.sub(r"\1<sub>\2</sub>", escape(title, quote=False))
    return f"<details>\n<summary>{summary}</summary>\n\n{markdown}\n\n</details>"


def as_markdown(table: pd.DataFrame, title: str = "", fmt: Format | Mapping[str, Format] = ".6g") -> str:
    labels = 0
    if not isinstance(table.index, pd.RangeIndex) or table.index.name:
        labels = table.index.nlevels
        table = table.rename_axis([name or " " * (i + 1) for i, name in enumerate(table.index.names)]).reset_index()
    formats = [fmt.get(name, ".6g") if isinstance(fmt, Mapping) else fmt for name in table.columns]
    formats[:labels] = ["g"] * labels
    rules = ["--:" if i >= labels and kind.kind in "fi" else ":--" for i, kind in enumerate(table.dtypes)]
    rows = [
        [_cell(name, "g") for name in table.columns],
        rules,
        *(list(map(_cell, row, formats)) for row in table.itertuples(index=False)),
    ]
    heading = f"**{typeset(title)}**\n\n" if title else ""
    return heading + "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _cell(value: object, fmt: Format) -> str:
    if isinstance(value, float | np.floating):
        if np.isnan(value):
            return ""
        return format(float(value), re.sub(r"^[+ -]?", r"\g<0>z", fmt)) if isinstance(fmt, str) else fmt(float(value))
    if isinstance(value, tuple):
        return ", ".join(_cell(item, fmt) for item in value)
    return plain(value) if isinstance(value, Verbatim) else typeset(str(value))


def notation(system: System) -> pd.DataFrame:
    """A system's parameters as a table: symbol, meaning, name and value."""
    declared = system.declared
    rows = [
        (declared[name].symbol + "_j" * isinstance(value, tuple), declared[name].meaning, f"`{name}`", value)
        for name, value in system.parameters.items()
    ]
    return pd.DataFrame(rows, columns=["symbol", "meaning", "name", "value"], dtype=object)

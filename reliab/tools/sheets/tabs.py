"""What the readers of xlsx, xls and ods share, so that the same cells mean the same in each."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from itertools import groupby
from typing import Any

from reliab.markov.remarks import remark
from reliab.tools.sheets.decoding import listed
from reliab.tools.sheets.layout import Grid, Merged
from reliab.tools.sheets.units import unit_of
from reliab.tools.sheets.values import MAX_WHOLE, tidy

Place = tuple[int, int]  # row and column, from 1
Run = tuple[str, bool]  # a stretch of a cell's text, and whether it is raised


@dataclass
class Tab:
    """One sheet of a workbook."""

    title: str
    is_visible: bool
    cells: dict[Place, Any] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)  # the first and last cell of each area
    labels: set[str] = field(default_factory=set)  # the words that number formats show beside numbers
    blank_formulas: list[str] = field(default_factory=list)  # where no saved result looks the same as empty text
    hidden_rows: set[int] = field(default_factory=set)  # by hand, or by a filter

    @cached_property
    def grid(self) -> Grid:
        cells = {place: _uniform(value) for place, value in self.cells.items()}
        for (top, left), (bottom, right) in self.merged:
            value = cells.get((top, left))
            covered = None if value is None else Merged(value)
            for row in range(top, bottom + 1):
                cells[row, left] = value
                cells |= {(row, column): covered for column in range(left + 1, right + 1)}
        rows: dict[int, list[Any]] = {}
        for row, column in sorted(place for place, value in cells.items() if value is not None):
            line = rows.setdefault(row, [])
            line += [None] * (column - 1 - len(line)) + [cells[row, column]]
        return list(rows.items())

    def warn(self) -> None:
        """Warn of what the sheet shows to its owner, but is not read from it."""
        if self.blank_formulas:
            remark(
                f"the sheet {self.title!r} has formulas with an empty result or none ({listed(self.blank_formulas)}), "
                "which are read as empty cells: open the workbook and save it as xlsx",
                UserWarning,
            )
        shown = {label.strip(): unit for label in self.labels if (unit := unit_of(label))}
        if len({unit.size if unit.kind == "time" else 1 / unit.size for unit in shown.values()}) > 1:
            remark(
                f"the sheet {self.title!r} shows units ({', '.join(sorted(shown))}) by its number formats, "
                "which are not read: write each unit in its header",
                UserWarning,
            )


def joined(runs: Iterable[Run]) -> str:
    """With ^ before what is raised, so that 10⁶ does not turn into 106."""
    parts: list[str] = []
    for is_raised, stretch in groupby((run for run in runs if run[0]), key=lambda run: run[1]):
        text = "".join(piece for piece, _ in stretch)
        parts.append(f"^{text}" if is_raised and parts and text.strip() else text)
    return "".join(parts)


def _uniform(value: Any) -> Any:
    """The formats differ in the type that they give a whole number, or a time of less than a day."""
    if type(value) is str:
        return tidy(value) or None
    if type(value) is float and value.is_integer() and abs(value) < MAX_WHOLE:
        return int(value)
    if isinstance(value, timedelta) and value.days == 0:
        return (datetime.min + value).time()
    return value

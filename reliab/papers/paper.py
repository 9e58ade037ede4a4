"""A notebook's link to its paper: the published values, the printed cells, the claims and the errata."""

import contextlib
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import display

from reliab.display.figures import show_figure
from reliab.display.panels import Panel
from reliab.display.tables import as_markdown, show_table
from reliab.display.text import axis_symbol, label_of, say
from reliab.models import catalogue
from reliab.models.fleet import Fleet
from reliab.models.parameters import scalars, suggestion
from reliab.models.policy import Policy
from reliab.models.system import System
from reliab.papers import claims, ledger
from reliab.papers.records import read_record
from reliab.running.workbook import Workbook


class Paper:
    """`variables` is the notebook's globals(), from which it reads the values of the parameters cell.

    The paper's files are looked for in `folder`, relative to the notebook, and then among the shipped ones.
    """

    def __init__(self, name: str, variables: Mapping[str, Any], folder: str = "../data/published") -> None:
        places = [Path(folder), Workbook.shipped().published]
        files = {file.stem: file for place in reversed(places) for file in sorted(place.glob("*.yaml"))}
        if name not in files:
            raise ValueError(f"there is no {name}.yaml in {folder}{suggestion(name, files)}")
        self.name = name
        self._record = read_record(files[name])
        self._printed = ledger.read_printed(files[name].with_suffix(".csv"))
        self._published: dict[str, Any] = self._record["parameters"]
        if missing := [key for key in self._published if key not in variables]:
            raise ValueError(f"run the parameters cell first: it must set {', '.join(missing)}")
        self.values = {key: variables[key] for key in self._published}
        self._changed = {key: value for key, value in self.values.items() if value != self._published[key]}
        self._cells: dict[str, dict[str, Any]] = {}
        self._claims: dict[tuple[str, str], tuple[str, str]] = {}
        self._unshown: list[tuple[str, str]] = []

    @property
    def is_published(self) -> bool:
        """Whether the parameters are the published ones, so that a comparison with print means something."""
        return not self._changed

    def introduce(self) -> None:
        changes = ", ".join(f"`{key}` = {value}" for key, value in self._changed.items())
        status = (
            f"**These are not the published values** ({changes}). Tables, figures and claims are recomputed for "
            "them, and the comparison with print is left out."
        )
        usual = "The values are the published ones, with ours where the paper states none."
        say(f"Source: {self._record['citation']}\n\n{status if changes else usual}")

    def system(self, policy: str | type[Policy], **section: Any) -> System:
        """The policy at the notebook's values. `section` gives those that differ in one part of the paper.

        A value that the reader has changed wins over both.
        """
        known = Fleet.declared | catalogue.policy_class(policy).declared
        unused = self.values.keys() - known.keys()
        ours, section, changed = (
            {key: value for key, value in values.items() if key not in unused}
            for values in (self.values, section, self._changed)
        )
        try:
            return catalogue.system(policy, **ours | section | changed)
        except ValueError:  # such as a larger min_units than this section has units
            return catalogue.system(policy, **section | ours)

    def vary(self, system: System, name: str, values: Iterable[float], *, follow: bool = True) -> "pd.Series[Any]":
        """A Series of systems, one for each of the paper's values of a parameter.

        If the reader has changed that parameter, the values `follow` it. Any that are then impossible are dropped.
        """
        published, now = (_flat(given).get(name) for given in (self._published, self.values))
        if follow and published != now and published and now:
            is_count = not system.declared[name.partition("[")[0]].is_continuous
            values = [x + now - published if is_count else float(f"{x * now / published:.6g}") for x in values]
        family = {}
        for value in values:
            with contextlib.suppress(*[ValueError] if self._changed else []):
                family[value] = system.replace(**{name: value})
        family = family or {scalars(system.parameters)[name]: system}
        return pd.Series(list(family.values()), pd.Index(list(family), name=label_of(name, system.declared)))

    def figure(self, number: str, caption: str, *panels: Panel) -> None:
        """Show the paper's figure of this number, redrawn."""
        *chapter, last = number.split(".")
        show_figure(f"**Figure {number}.** {caption}", *panels, name="-".join(["fig", *chapter, last.zfill(2)]))

    def printed(self, table: str) -> pd.DataFrame:
        """A table as printed, with a row for each setting. It is there to be examined, never computed from."""
        cells = self._printed[self._printed["table"] == table]
        return cells.pivot(index="setting", columns="quantity", values="printed").astype(float)

    def compare(
        self,
        table: str,
        computed: pd.DataFrame,
        *,
        note: str = "",
        departure: str | pd.DataFrame = "",
        described: pd.DataFrame | None = None,
        agrees: Mapping[str, ledger.Agrees] | None = None,
    ) -> None:
        """Enter a printed table in the ledger. Rows are settings, such as "λ=0.5 t=2", and columns are quantities.

        If `computed` departs from the paper's description, `departure` says how (for all cells, or for each), and
        `described` holds what the description gives. A cell agrees if it rounds to the printed digits, unless
        `agrees` has another test for its column.
        """
        if not self.is_published:
            return
        cells = self._printed[self._printed["table"] == table].to_dict("records")
        if not cells:
            raise ValueError(f"{self.name}.csv has no table {table!r}")
        ours, faithful = ledger.by_cell(computed), {} if described is None else ledger.by_cell(described)
        departures = dict.fromkeys(ours, departure) if isinstance(departure, str) else ledger.by_cell(departure)
        tests = {ledger.cell_key("", column)[1]: test for column, test in (agrees or {}).items()}
        slips = {
            cell: (str(digits), erratum["finding"])
            for erratum in self._record["errata"]
            for cell, digits in erratum.get("corrected", {}).items()
        }
        for cell in cells:
            key = ledger.cell_key(cell["setting"], cell["quantity"])
            if key not in ours:
                raise ValueError(f"Table {table} prints {cell['quantity']} at {cell['setting']}, which is not computed")
            value, as_described = float(ours[key]), float(faithful.get(key, math.nan))
            test = tests.get(key[1], ledger.rounds_to)
            verdict, reason = ledger.judge(cell, value, as_described, departures[key], slips.get(cell["id"]), test)
            self._cells[cell["id"]] = {
                **{str(column): text for column, text in cell.items()},
                "computed": value,
                "verdict": verdict,
                "note": f"{reason} {note}".strip(),
                "described": None if math.isnan(as_described) or as_described == value else as_described,
            }
        self._show_comparison(table, pd.DataFrame([self._cells[cell["id"]] for cell in cells]))

    def claim(self, where: str, statement: str, holds: bool | None, evidence: str) -> None:
        """Record a claim of the paper's, in our words, with a test's outcome (None if undecided) and its numbers."""
        self._claims[where, statement] = "undecided" if holds is None else "holds" if holds else "fails", evidence
        self._unshown.append((where, statement))

    def claim_trend(self, where: str, subject: str, direction: claims.Direction, values: Any) -> None:
        """That a Series, or every column of a table, rises or falls with its index."""
        self.claim(where, f"{subject} {direction} with {axis_symbol(values.index)}", *claims.trend(values, direction))

    def claim_order(self, where: str, subject: str, order: Sequence[str], values: Any) -> None:
        """That the named entries of a Series, or of every row of a table, run from largest to smallest."""
        self.claim(where, f"{subject}: {' > '.join(order)}", *claims.ordering(values, order))

    def show_claims(self) -> None:
        """Show the claims recorded since the last call."""
        show_table(self._claim_table(dict.fromkeys(self._unshown)), self._claims_title)
        self._unshown.clear()

    def conclude(self) -> None:
        """Show what held and what did not, and leave the ledger and the claims where `reliab reproduce` finds them."""
        cells, tested = pd.DataFrame(self._cells.values()), self._claim_table(self._claims)
        parts = []
        if not self.is_published:
            parts.append("The values are not the published ones, so no printed number was compared.")
        elif unchecked := sorted(set(self._printed["table"][~self._printed["id"].isin(self._cells)])):
            raise ValueError(f"Table {', '.join(unchecked)} of {self.name} was never compared")
        elif len(cells):
            parts.append(as_markdown(ledger.scoreboard(cells["verdict"], cells["table"]), "Printed cells"))
        failed = tested[tested["result"] == "fails"].drop(columns="result").reset_index(drop=True)
        held, undecided = ((tested["result"] == result).sum() for result in ("holds", "undecided"))
        too_close = f" For {undecided}, the numbers are too close to tell." if undecided else ""
        parts.append(f"**{self._claims_title}:** {held} of {len(tested)} hold.{too_close}")
        if len(failed):
            parts.append(as_markdown(failed, "Those that fail"))
        if self._record["errata"]:
            caveat = " Our copy is a scan, so a slip may be the copy's." if self._record.get("scanned") else ""
            parts.append(f"**Errata and notes on the paper.**{caveat}")
            parts.append(
                "\n".join(f"- *{erratum['where']}.* {erratum['finding']}" for erratum in self._record["errata"])
            )
        say("\n\n".join(parts))
        results = {
            "paper": self.name,
            "changed": [f"{key} is {value!r}, not {self._published[key]!r}" for key, value in self._changed.items()],
            "ledger": [{column: cell[column] for column in ledger.COLUMNS} for cell in self._cells.values()],
            "claims": tested.to_dict("records"),
        }
        display({"text/markdown": ""}, metadata={"reliab": results}, raw=True)

    @property
    def _claims_title(self) -> str:
        return "The paper's claims, on the model as described" + ("" if self.is_published else ", at your values")

    def _claim_table(self, keys: Iterable[tuple[str, str]]) -> pd.DataFrame:
        return pd.DataFrame([(*key, *self._claims[key]) for key in keys], columns=claims.COLUMNS[1:])

    def _show_comparison(self, table: str, cells: pd.DataFrame) -> None:
        counts = cells["verdict"].value_counts()
        tally = ", ".join(f"{counts[verdict]} {verdict}" for verdict in ledger.VERDICTS if verdict in counts)
        say(f"**Against the printed Table {table}** ({len(cells)} cells): {tally}.")
        odd = cells[cells["verdict"].isin(ledger.VERDICTS[2:])].reset_index()
        if len(odd):
            show_table(odd[["setting", "quantity", "printed", "computed", "verdict"]], fmt=".9g")


def _flat(values: Mapping[str, Any]) -> dict[str, Any]:
    return scalars({key: tuple(value) if isinstance(value, list) else value for key, value in values.items()})

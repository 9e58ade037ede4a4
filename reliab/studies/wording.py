"""The sentences of a design study, which must be true of any system, however extreme."""

import math
from collections.abc import Mapping
from decimal import ROUND_CEILING, Context
from typing import Any

import pandas as pd

from reliab.display.tables import as_markdown
from reliab.display.text import Verbatim, number, percent, plain
from reliab.models.parameters import MEAN_TIMES, RATE_OF
from reliab.sheets import units
from reliab.studies.study import Study
from reliab.studies.time_units import has_unit


class Wording:
    """Each method gives Markdown. Results get two or three digits, since no failure rate is known better."""

    def __init__(self, study: Study) -> None:
        self.study, self.unit = study, study.time_unit or "time units"
        self.target = study.goals.get("reliability_target")
        self._is_at_risk = study.can_fail() and study.mission_time > 0

    def duration(self, value: float, digits: int = 3) -> str:
        return f"{number(value, digits)} {plain(self.unit)}"

    def chance(self, value: float) -> str:
        return "below 1e-300" if value == 0 and self._is_at_risk else number(value, 2)

    def headline(self, results: Mapping[str, Any]) -> str:
        study, system = self.study, self.study.system
        risk, down, mission = results["unreliability"], results["unavailability"], self.duration(study.mission_time, 6)
        odds = f", or 1 in {number(1 / risk, 2)}" if 0 < risk < 0.1 else ""
        downtime = self.duration(down * study.mission_time, 2) if down or not self._is_at_risk else "next to no time"
        survival = percent(results["reliability"], risk, is_certain=not (risk or self._is_at_risk))
        uptime = percent(results["availability"], down, is_certain=not (down or study.can_fail()))
        points = [
            f"The system runs {self._life(results['mttf'])}.",
            f"Its chance of surviving a mission of {mission} is **{survival}**. "
            f"The chance of a failure is {self.chance(risk)}{odds}.",
            f"In the long run it is up **{uptime}** of the time (its availability). "
            f"That is a downtime of **{downtime}** in every {mission}.",
        ]
        if results["availability"] == 0:
            points.append("In the end it **stays down**, because repair stops for good. Check its threshold and rates.")
        if self.target is not None:
            points.append(f"It **{'meets' if risk <= 1 - self.target else 'misses'}** the target of {self._target}.")
        cautions = [f"**Warning:** {plain(text)}." for text in study.warnings]
        if study.from_example:
            cautions.append(
                "No policy was given, so the values marked under Inputs are those of an illustrative example."
            )
        fleet = f"{_counted(system.fleet.units, 'unit')} with {_counted(system.fleet.total_spares, 'spare')}"
        opening = (
            f"# {plain(study.name)}\n\nThe system runs {fleet}, and is down at "
            f"{_counted(system.down_at, 'failed unit')}. Its repair policy is *{system.policy.name}*."
        )
        return "\n\n".join([opening, "\n".join(f"- {point}" for point in points), *(f"> {text}" for text in cautions)])

    def curve(self, failed_by: "pd.Series[float]") -> str:
        end = (
            f"At {self.duration(failed_by.index[-1], 6)}, the chance of a failure is {self.chance(failed_by.iloc[-1])}"
        )
        return f"The dotted line ends the mission. {end}."

    def ranking(self, elasticities: "pd.Series[float]") -> str:
        """`elasticities` are by label, the largest first."""
        if elasticities.empty:
            return "The system may never fail, so its MTTF has no sensitivity to any parameter."
        first = elasticities.iloc[0]
        rise = 0.1 ** max(0, math.ceil(math.log10(abs(first) / 9)))  # in percent: small enough for a slope to hold
        return (
            f"The **{elasticities.index[0]}** matters most: a {rise:g}% rise in it "
            f"{'lengthens' if first > 0 else 'shortens'} the MTTF by about {abs(first) * rise:.2g}%."
        )

    def comparison(self, cases: Mapping[str, Mapping[str, Any]], label: str) -> str:
        """A table of results, a row for each case."""
        rows = [
            {
                label: case,
                Verbatim(f"MTTF ({self.unit})"): number(results["mttf"], 3)
                if results["mttf"] < math.inf
                else "over 1e308",
                "chance of a failure in the mission": self.chance(results["unreliability"]),
                "share of time down": self.chance(results["unavailability"]),
            }
            | (
                {"target": "met" if results["unreliability"] <= 1 - self.target else "**missed**"}
                if self.target
                else {}
            )
            for case, results in cases.items()
        ]
        table = as_markdown(pd.DataFrame(rows))
        return table if self.study.can_fail() else table.replace("over 1e308", "infinite")

    def design(self, designs: pd.DataFrame | None) -> str:
        """What a search found. `designs` is None if none was made."""
        if self.target is None:
            return "No `reliability_target` was given, so no search was made."
        if designs is None:
            return (
                "On a model of this size a search takes too long for a report. `reliab.cheapest_designs` can make it."
            )
        stock, (slowest, fastest) = designs.attrs["spares"], designs.attrs["repair_rates"]
        rates = f"repair rates from {slowest:.3g} to {fastest:.3g}"
        covered = f"The search covered {stock[0]:,} to {stock[-1]:,} spares, and {rates}."
        if designs.empty:
            return f"**Nothing in range meets the target of {self._target}.** {covered}"

        best, goals, system = designs.iloc[0], self.study.goals, self.study.system
        rate = rounded_up(best["repair_rate"])
        choice = f"**{_counted(int(best['spares']), 'spare')} and a repair rate of {rate:g}**"
        choice += f" (a mean repair time of {self.duration(1 / rate)})"
        own = goals.get("spare_cost", 0) * system.fleet.total_spares
        own += goals.get("repair_rate_cost", 0) * system.policy.repair_rate
        sentences = {
            f"The cheapest design has {choice}, at a cost of **{number(best['cost'], 3)}**.": len(goals) > 1,
            f"The present one costs {number(own, 3)}.": len(goals) > 1,
            f"No costs were given. The design with the fewest spares has {choice}.": len(goals) == 1,
            covered: True,
            "That rate is the slowest searched, so a slower one may do too.": best["repair_rate"] == slowest,
            "Those are the fewest spares searched, so fewer may do too.": best["spares"] == stock[0] > 0,
            "Those are the most spares searched, so more may cost less.": best["spares"] == stock[-1]
            and len(goals) > 1,
        }
        shown = designs.head(5).drop(columns="cost" if len(goals) == 1 else [])
        shown = shown.rename(
            columns={"repair_rate": "repair rate", "unreliability": "chance of a failure in the mission"}
        )
        formats = dict.fromkeys(map(str, shown), lambda x: number(x, 3)) | {
            "repair rate": lambda x: f"{rounded_up(x):g}"
        }
        return (
            " ".join(text for text, is_true in sentences.items() if is_true)
            + f"\n\n{as_markdown(shown, 'The best designs', formats)}"
        )

    def inputs(self) -> str:
        """Every value that was used, beside what was typed where that differs."""
        study = self.study
        used = study.system.parameters | {"mission_time": study.mission_time} | study.goals
        used |= {name: value for name, value in study.used.items() if name in MEAN_TIMES}
        rows = [
            (known.meaning, known.symbol, f"`{name}`", used[name], self._source(name))
            for name, known in (study.declared | MEAN_TIMES).items()
            if name in used
        ]
        table = pd.DataFrame(rows, columns=["meaning", "symbol", "name", "value used", "given as"], dtype=object)
        return f"Times are in {plain(self.unit)}, and rates are per one of them.\n\n{as_markdown(table, fmt='.6g')}"

    @property
    def _target(self) -> str:
        return f"{100 * (self.target or 0):.12g}%"

    def _life(self, mttf: float) -> str:
        if mttf == math.inf:
            beyond = f"**more than 1e308 {plain(self.unit)}**, beyond what can be computed"
            return beyond if self.study.can_fail() else "**for ever**"
        years = units.converted(f"{mttf} {self.unit}", "years") if units.kind_of(self.unit) == "time" else 0
        in_years = f", or {number(years, 2)} years," if 2 < years < mttf else ""
        return f"**{self.duration(mttf)}**{in_years} on average before it first fails (its MTTF)"

    def _source(self, name: str) -> str:
        typed = self.study.typed
        if name in self.study.from_example:
            return "the example's"
        if name in typed:
            return Verbatim(", ".join(map(str, pd.Series(typed[name]))) if has_unit(typed[name]) else "")
        means = [mean for mean, rate in RATE_OF.items() if rate == name and mean in typed]
        return f"from `{means[0]}`" if means else "the default"


def rounded_up(rate: float) -> float:
    """To three digits. Rounded down, a repair rate would miss the target."""
    return float(Context(3, ROUND_CEILING).create_decimal(str(rate)))


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"

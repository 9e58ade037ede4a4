"""The inputs of a design study: a system, its mission, and what to aim for."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from reliab.markov import remarks
from reliab.models import catalogue
from reliab.models.optimisation import GOALS
from reliab.models.parameters import RATE_OF, Parameter, checked_values, overridden
from reliab.models.system import System, is_sure_to_fail, reliability_and_unreliability
from reliab.running.injection import check_parameters
from reliab.studies.columns import INPUTS, LABELS
from reliab.studies.time_units import in_one_unit

OPTIONAL_GOALS = {name: replace(declared, default=None) for name, declared in GOALS.items()}

RESULTS = ["mttf", "reliability", "unreliability", "availability", "unavailability"]
UNSOLVED = "not solved: "

ESSENTIALS = {"units", "failure_rate", "repair_rate"}
EXAMPLE: dict[str, Any] = {
    "name": "Example pump station",
    "policy": "multiple-working-vacation",
    "mission_time": 8760,
    "time_unit": "hours",
    "units": 4,
    "min_units": 3,
    "spares": 1,
    "failure_rate": 0.0004,
    "spare_failure_rate": 0.00004,
    "repair_rate": 0.04,
    "vacation_repair_rate": 0.01,
    "vacation_end_rate": 0.02,
    "reliability_target": 0.999,
    "spare_cost": 12000,
    "repair_rate_cost": 500000,
}


@dataclass(frozen=True)
class Study:
    name: str
    system: System
    mission_time: Any  # a float; None only in a sweep, which can do without one
    time_unit: str
    goals: dict[str, float]  # those given, of reliability_target, spare_cost and repair_rate_cost
    from_example: tuple[str, ...] = ()
    typed: dict[str, Any] = field(default_factory=dict)  # the values as they were given, with any units
    used: dict[str, Any] = field(default_factory=dict)  # the same in the one time unit
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, variables: Mapping[str, Any]) -> Self:
        """From a notebook's globals(), where None means not given. With no policy, the example fills the gaps."""
        check_parameters(variables, INPUTS)
        given = {name: variables[name] for name in INPUTS if variables.get(name) is not None}
        if "policy" in given or {RATE_OF.get(name, name) for name in given} >= ESSENTIALS:
            return cls.for_report(given)
        try:
            filled = overridden(EXAMPLE, given, RATE_OF)
            return replace(cls.for_report(filled), from_example=tuple(filled.keys() - given.keys()))
        except ValueError as error:
            raise ValueError(f"{error}. With no policy, the example system supplies the other values") from None

    @classmethod
    def for_report(cls, given: Mapping[str, Any]) -> Self:
        study = cls.for_sweep(given)
        if study.mission_time is None:
            raise ValueError("a report needs mission_time (length of the mission)")
        if study.goals and "reliability_target" not in study.goals:
            raise ValueError(f"{next(iter(study.goals))} is used only with a reliability_target, and there is none")
        if study.goals.get("reliability_target") == 1:
            raise ValueError("reliability_target must be below 1")
        if study.goals and not study.system.policy.repair_rate:
            raise ValueError("the search for a design starts from repair_rate, which must be above 0")
        return study

    @classmethod
    def for_sweep(cls, given: Mapping[str, Any]) -> Self:
        if "policy" not in given:
            choices = ", ".join(catalogue.POLICIES)
            raise ValueError(
                f"policy is missing: give it in a column, or as -p policy always-on. Choose from {choices}"
            )
        policy = catalogue.policy_class(catalogue.proper_name(given["policy"]))
        with remarks.collecting() as said:
            used = in_one_unit(given, {**INPUTS, **policy.declared})
            system = catalogue.system(policy, **{k: v for k, v in used.items() if k not in LABELS and k not in GOALS})
        goals = checked_values(OPTIONAL_GOALS, {name: used[name] for name in GOALS if name in used}, "a study")
        mission_time = goals.pop("mission_time")
        stated = {name: value for name, value in goals.items() if value is not None}
        name, unit = str(used.get("name", "Design study")), str(used.get("time_unit", ""))
        return cls(name, system, mission_time, unit, stated, (), dict(given), used, tuple(said))

    @property
    def declared(self) -> dict[str, Parameter]:
        return self.system.declared | GOALS

    @property
    def optional(self) -> list[str]:
        """The numbers that have a default."""
        numbers = {
            name: known
            for name, known in self.system.declared.items()
            if known.kind in ("count", "rate", "probability")
        }
        return [name for name, known in numbers.items() if not known.is_required]

    def can_fail(self) -> bool:
        """Whether the MTTF is finite, though it may be beyond the range of a float."""
        return is_sure_to_fail(self.system)

    def results(self, *, keep_going: bool = False) -> dict[str, Any]:
        """The measures of a sweep's row, and any `remark` on them.

        With `keep_going`, a measure that cannot be computed costs only itself, and the remark starts with UNSOLVED.
        """
        system, t = copy.copy(self.system), self.mission_time  # a copy, so that its chains are not kept
        groups: dict[tuple[str, ...], Callable[[], Sequence[Any]]] = {
            ("mttf",): lambda: [system.mttf()],
            ("availability", "unavailability"): lambda: (system.availability(), system.unavailability()),
            ("reliability", "unreliability"): lambda: (
                (None, None) if t is None else reliability_and_unreliability(system, t)
            ),
        }
        results: dict[str, Any] = dict.fromkeys(RESULTS)
        failures: dict[str, list[str]] = {}
        with remarks.collecting() as said:
            for names, solve in groups.items():
                try:
                    results.update(zip(names, solve(), strict=True))
                except ValueError as error:
                    if not keep_going:
                        raise
                    failures.setdefault(str(error), []).append(names[0])
        said[:0] = [f"{UNSOLVED}{cause} (no {' or '.join(names)})" for cause, names in failures.items()]
        return results | ({"remark": "; ".join(said)} if said else {})

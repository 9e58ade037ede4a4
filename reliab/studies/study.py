"""The inputs of a design study: a system, its mission, and what to aim for."""

import copy
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from reliab.markov import remarks
from reliab.models import catalogue
from reliab.models.fleet import Fleet
from reliab.models.optimisation import GOALS
from reliab.models.parameters import Parameter, checked_values
from reliab.models.system import System, is_sure_to_fail, reliability_and_unreliability
from reliab.running.injection import check_parameters
from reliab.sheets.values import Expected

LABELS: dict[str, Expected] = {"name": str, "policy": str, "time_unit": str}
OPTIONAL_GOALS = {name: replace(declared, default=None) for name, declared in GOALS.items()}
INPUTS: dict[str, Expected] = {**LABELS, **GOALS, **catalogue.PARAMETERS}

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

    @classmethod
    def of(cls, variables: Mapping[str, Any]) -> Self:
        """From a notebook's globals(), where None means not given. With no policy, the example fills the gaps."""
        check_parameters(variables, INPUTS)
        given = {name: variables[name] for name in INPUTS if variables.get(name) is not None}
        if "policy" in given or given.keys() >= ESSENTIALS:
            return cls.for_report(given)
        try:
            return replace(cls.for_report(EXAMPLE | given), from_example=tuple(EXAMPLE.keys() - given.keys()))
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
            raise ValueError(f"policy is missing: choose from {', '.join(catalogue.POLICIES)}")
        parameters = {name: value for name, value in given.items() if name not in LABELS and name not in GOALS}
        system = catalogue.system(_policy(given["policy"]), **parameters)
        goals = checked_values(OPTIONAL_GOALS, {name: given[name] for name in GOALS if name in given}, "a study")
        mission_time = goals.pop("mission_time")
        stated = {name: value for name, value in goals.items() if value is not None}
        return cls(
            str(given.get("name", "Design study")), system, mission_time, str(given.get("time_unit", "")), stated
        )

    @property
    def declared(self) -> dict[str, Parameter]:
        return self.system.declared | GOALS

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


def applies(name: str, values: Mapping[str, Any]) -> bool:
    """Whether a row could have a use for this column."""
    try:
        return name in Fleet.declared | catalogue.policy_class(_policy(values.get("policy"))).declared
    except ValueError:
        return False


def _policy(policy: Any) -> Any:
    return re.sub(r"[\s_‐-―-]+", "-", policy.strip().lower()) if isinstance(policy, str) else policy

"""Policies by name, and the flat way to build a system."""

import re
from collections.abc import Mapping
from typing import Any

from reliab.models import imperfect, vacations
from reliab.models.fleet import Fleet
from reliab.models.parameters import Parameter, suggestion
from reliab.models.policy import Policy
from reliab.models.system import System, assemble

_BUILT_IN: list[type[Policy]] = [
    vacations.AlwaysOn,
    vacations.NPolicy,
    vacations.BernoulliVacation,
    vacations.MultipleVacation,
    vacations.SingleVacation,
    vacations.MultipleWorkingVacation,
    vacations.SingleWorkingVacation,
    vacations.SingleVacationInterruption,
    vacations.MultipleVacationInterruption,
    imperfect.UnreliableService,
    vacations.Abandonment,
    imperfect.WorkingBreakdown,
    imperfect.TwoServers,
]
POLICIES: Mapping[str, type[Policy]] = {policy.name: policy for policy in _BUILT_IN}

# Every name that some built-in system takes. A name has the same kind in all of them.
PARAMETERS = Fleet.declared | {
    name: declaration for policy in reversed(_BUILT_IN) for name, declaration in policy.declared.items()
}
PARAMETERS["threshold"] = Parameter("N or T", "failed units at which the repairman is called", "count")


def proper_name(policy: Any) -> Any:
    """A name as typed in a sheet, such as Always On, as always-on. A class stays as it is."""
    return re.sub(r"[\s_‐-―-]+", "-", policy.strip().lower()) if isinstance(policy, str) else policy


def policy_class(policy: str | type[Policy]) -> type[Policy]:
    if isinstance(policy, type) and issubclass(policy, Policy):
        return policy
    if not isinstance(policy, str) or policy not in POLICIES:
        raise ValueError(f"unknown policy {policy!r}{suggestion(policy, POLICIES)}")
    return POLICIES[policy]


def system(policy: str | type[Policy], **parameters: Any) -> System:
    """A fleet under a policy, given by name or as your own Policy subclass, from one flat set of parameters."""
    return assemble(System, Fleet, policy_class(policy), parameters)

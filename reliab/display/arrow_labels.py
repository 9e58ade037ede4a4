"""Label the arrows of a state diagram, by running the rules of the fleet and the policy on symbols."""

import contextlib
import math
from typing import Any

from reliab.display.symbols import Symbol
from reliab.display.text import printed_length
from reliab.markov.chain import Chain
from reliab.models.engine.hooks import has_failure_factor
from reliab.models.fleet import Losses
from reliab.models.parameterised import Holder, with_stand_ins
from reliab.models.policy import Policy, State
from reliab.models.system import System

Arrows = dict[tuple[State, State], str]

FEW_LEVELS = 6  # up to so many failed units, a diagram has room for every level and its own failure rate
LONGEST_FAILURE_LABEL = 6  # characters


def _with_symbols(holder: Holder, names: list[str]) -> Holder:
    """With a symbol for each of these parameters; as it is, if its `__init__` cannot take them."""
    symbols = {name: Symbol.named(holder.declared[name].symbol, holder.parameters[name]) for name in names}
    try:
        return with_stand_ins(holder, symbols)
    except Exception:
        return holder


def _stands_for(label: Any, rate: float) -> bool:
    return isinstance(label, Symbol) and math.isclose(label.value, rate)


def failure_labels(system: System) -> list[Any]:
    """Each level's failure rate written out, such as 2λ, if the fleet is small and they are all short."""
    fleet = system.fleet
    if system.down_at > FEW_LEVELS or fleet.parameters.keys() & {"common_cause_fraction", "fail_while_down"}:
        return []
    names = [name for name, value in fleet.parameters.items() if isinstance(value, float) and value]
    symbolic = _with_symbols(fleet, names)
    labels = []
    with contextlib.suppress(Exception):  # a rule of one's own may fail on a symbol in any way
        for n in range(system.down_at):
            label = sum(rate for after, rate in symbolic.failures(n) if after == n + 1)
            if _stands_for(label, _next_failure(system, n)) and printed_length(str(label)) <= LONGEST_FAILURE_LABEL:
                labels.append(label)
    return labels if len(labels) == system.down_at else []


def _next_failure(system: System, failed: int, top: float = math.inf) -> float:
    """The rate at which one more unit fails. The level `top` stands for any above it."""
    return sum(rate for after, rate in Losses(system.fleet).at(failed) if min(after, top) == failed + 1)


def arrow_labels(system: System, chain: Chain) -> Arrows:
    """Run the policy's rule on symbols. Where that fails, or misses the true rate, the label is the number."""
    policy, failures = system.policy, failure_labels(system)
    symbolic = _with_symbols(policy, [name for name in policy.parameters if policy.declared[name].is_continuous])
    top = max(failed for _, failed in chain.states)
    arrows = {}
    for source, target, rate in chain.transitions():
        n = source[1]
        if abs(target[1] - n) > 1:
            arrows[source, target] = ""
            continue
        arrows[source, target] = f"{rate:.3g}"
        with contextlib.suppress(Exception):  # a rule of one's own may fail on a symbol in any way
            label: Any = sum(term for phase, failed, term in symbolic.moves(*source) if (phase, failed) == target)
            if target[1] > n:
                failure = failures[n] if failures else Symbol.named(f"λ_{n}", _next_failure(system, n, top))
                label += _branch(symbolic, policy, source, target) * _factor(symbolic, policy, source) * failure
            if _stands_for(label, rate):
                arrows[source, target] = f"${label}$"
    return arrows


def _branch(symbolic: Policy, policy: Policy, source: State, target: State) -> Any:
    """The chance that a failure leads to the target's phase: a symbol if the rule can take them."""
    try:
        after = symbolic.phase_after_failure(source[0], target[1])
    except Exception:
        after = policy.phase_after_failure(source[0], target[1])
    return after.get(target[0], 0) if isinstance(after, dict) else int(after == target[0])


def _factor(symbolic: Policy, policy: Policy, source: State) -> Any:
    """The policy's `failure_factor`: a symbol if the rule can take them."""
    if not has_failure_factor(policy):
        return 1
    try:
        return symbolic.failure_factor(*source)
    except Exception:
        return policy.failure_factor(*source)

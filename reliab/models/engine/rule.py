"""The rule that a fleet and a policy make together, the chains that are explored from it, and which states are down."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, TypeVar

from reliab.markov import graph, limits
from reliab.markov.chain import Chain
from reliab.models.engine.clocks import with_clocks
from reliab.models.engine.hooks import checked_factor, down_phases_of, has_failure_factor, remark_on_misfits
from reliab.models.fleet import Fleet, Losses
from reliab.models.parameterised import is_ours, shared_out, with_stand_ins
from reliab.models.parameters import Parameter, merged
from reliab.models.policy import BY_FAILED_UNITS, Phase, Policy, State

AnyModel = TypeVar("AnyModel", bound="Model")

LEVELS_WORTH_COUNTING = 300  # with fewer, exploring the chain soon finds whether it has too many transitions


class Model:
    """A fleet joined to a policy, with their rule and its chains. `System` adds what can be measured of them."""

    _down_phases: frozenset[Phase] = frozenset()  # these two also serve a system that was pickled without them
    _has_factor = False

    def __init__(self, fleet: Fleet, policy: Policy) -> None:
        if policy.start_phase not in policy.phases:
            raise ValueError(f"{policy.name} starts in phase {policy.start_phase!r}, which is not among its phases")
        for name in sorted(fleet.declared.keys() & policy.declared.keys()):
            if not (fleet.declared[name].is_extra or policy.declared[name].is_extra):
                raise ValueError(f"{policy.name} declares {name}, which is a parameter of the fleet")
        self.fleet, self.policy = fleet, policy
        self.down_at = fleet.down_at
        self.start: State = (policy.start_phase, 0)
        self._losses = Losses(fleet)
        remark_on_misfits(policy)
        self._down_phases, self._has_factor = down_phases_of(policy), has_failure_factor(policy)
        _refuse_if_too_large(self)
        if policy.timings:
            self.chain  # noqa: B018  (so that clocks that would overlap are refused at once)

    @property
    def parameters(self) -> dict[str, Any]:
        """The values of the fleet's and the policy's parameters, by name. Those that are unset are left out."""
        return self.fleet.parameters | self.policy.parameters

    @property
    def declared(self) -> dict[str, Parameter]:
        """The declaration of each parameter, by name, with its `symbol`, `meaning`, `kind` and `default`."""
        return merged(self.fleet.declared, self.policy.declared)

    def moves(self, state: State) -> list[tuple[State, float]]:
        """The rule that the chains are explored from: the policy's moves, and the fleet's failures.

        Parameters
        ----------
        state : tuple
            The repairman's phase and the number of failed units.

        Returns
        -------
        list of (state, rate)
            The moves out of that state. A target may come twice, and a rate may be 0. Where a time is not
            exponential, its move is listed at one over its mean.
        """
        phase, failed = state
        policy, losses = self.policy, self._losses
        if not 0 <= failed <= losses.most or phase not in policy.phases:
            raise ValueError(
                f"{policy.name} moves to {state}, but its phases are {list(policy.phases)} "
                f"and failed units run from 0 to {losses.most}"
            )
        found = []
        for next_phase, after, rate in policy.moves(phase, failed):
            found.append(((next_phase, after), rate))
        failures = losses.at(failed)
        if self._has_factor and failures:  # it is not asked once units have stopped failing
            factor = checked_factor(policy, phase, failed)
            failures = [(after, rate * factor) for after, rate in failures]
        for after, rate in failures:
            next_phase = policy.phase_after_failure(phase, after)
            if isinstance(next_phase, dict):
                found += [((each, after), rate * chance) for each, chance in _branches(next_phase, policy)]
            else:
                found.append(((next_phase, after), rate))
        return found

    @cached_property
    def chain(self) -> Chain:
        """The `Chain` up to the first system failure, in which the down states absorb."""
        return _explored(self, until_down, BY_FAILED_UNITS)

    @cached_property
    def long_run_chain(self) -> Chain:
        """The `Chain` in which repair goes on while the system is down."""
        return _explored(self, lambda system: system.moves, long_run_order(self))


def is_down(system: Model, state: State) -> bool:
    """Whether the system is down in this state. Nothing else in the package should decide that for itself."""
    return state[1] >= system.down_at or state[0] in system._down_phases


def or_in_down_phases(system: Model, escaped: Callable[[str], str]) -> str:
    """What follows "down once K units have failed" to make it the whole truth. It is empty for most policies."""
    names = [f"“{escaped(str(name))}”" for phase, name in system.policy.phases.items() if is_down(system, (phase, 0))]
    return f", or in the phase {' or '.join(names)}" if names else ""


def down_states(system: Model, chain: Chain) -> list[State]:
    return [state for state in chain.states if is_down(system, state)]


def up_states(system: Model, chain: Chain) -> list[State]:
    return [state for state in chain.states if not is_down(system, state)]


def is_sure_to_fail(system: Model) -> bool:
    return all(is_down(system, state) for state in system.chain.recurrent_states())


def stays_down(system: Model) -> bool:
    """Whether the system ends up down for good, even though repair may go on while it is down."""
    return all(is_down(system, state) for state in system.long_run_chain.recurrent_states())


def until_down(system: Model) -> Callable[[State], list[tuple[State, float]]]:
    """The rule up to the first system failure. Down states absorb, and level K stands for any level above it."""
    moves, top = system.moves, system.down_at

    def stopping(state: State) -> list[tuple[State, float]]:
        return [] if is_down(system, state) else moves(state)

    def capped(state: State) -> list[tuple[State, float]]:
        return [((phase, min(failed, top)), rate) for (phase, failed), rate in stopping(state)]

    return capped if system._losses.most > top else stopping


def long_run_order(system: Model) -> Callable[[State], float]:
    """The key by which the long-run chain's states are sorted. Elimination removes them from the last to the first."""
    top = system._losses.most
    if top == system.down_at:
        return BY_FAILED_UNITS
    # A common cause leads from every state to the top level, so it is removed late: between levels 1 and 0.
    between_0_and_1 = 0.5
    return lambda state: between_0_and_1 if state[1] == top else state[1]


def is_built_in(system: Model) -> bool:
    """Whether all its code is the package's, which is tested with arrays and complex steps in place of numbers."""
    return all(is_ours(type(part)) for part in (system, system.fleet, system.policy))


def standing_in(system: AnyModel, values: Mapping[str, Any]) -> AnyModel:
    """A twin whose rule runs on unchecked stand-ins for some parameters. Only its `moves` are of use."""
    if not values:
        return system
    of_fleet, of_policy = shared_out(values, type(system.fleet), type(system.policy))
    return type(system)(with_stand_ins(system.fleet, of_fleet), with_stand_ins(system.policy, of_policy))


def _explored(system: Model, rule_of: Callable[[Model], graph.Rule], order: Callable[[State], float]) -> Chain:
    chain = Chain.explore(rule_of(system), system.start, order=order)
    if timings := system.policy.timings:
        return with_clocks(chain, lambda rates: rule_of(standing_in(system, rates)), timings)
    return chain


def _branches(chances: dict[Any, Any], policy: Policy) -> Iterable[tuple[Any, Any]]:
    total = sum(chances.values())
    if isinstance(total, float | int) and not math.isclose(total, 1):
        raise ValueError(f"the chances of {policy.name}'s phases after a failure add up to {total:g}, not 1")
    return chances.items()


def _refuse_if_too_large(system: Model) -> None:
    levels, phases, spares = system.down_at + 1, system.policy.phases, system.fleet.total_spares
    states = levels * len(phases)
    cause = "units + spares - min_units is too large"
    if states > limits.MAX_STATES:
        raise limits.TooLargeError(f"{cause}: up to {states:,} states, and the limit is {limits.MAX_STATES:,}")
    if levels <= LEVELS_WORTH_COUNTING:
        return
    # Switching failures and abandonment give a state many moves. Count them at 1%, 10% and 50% of the way to K.
    for failed in (levels // 100, levels // 10, levels // 2):
        moves = sum(len(system.moves((phase, failed))) for phase in phases)
        similar_levels = spares if failed < spares else levels - failed
        if moves * similar_levels > limits.MAX_TRANSITIONS:
            raise limits.TooLargeError(f"{cause}: the limit is {limits.MAX_TRANSITIONS:,} transitions")

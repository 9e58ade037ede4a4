"""What every repair policy is: named phases, and a rule from a state to the repairman's moves."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from operator import itemgetter
from typing import Any, ClassVar, NamedTuple

from reliab.models.parameters import Parameterised, parameter

Phase = Any
State = tuple[Phase, int]
Reward = Callable[[Phase, int], float]

BY_FAILED_UNITS = itemgetter(1)  # in this order of states, elimination works down the levels and rows stay sparse


class Move(NamedTuple):
    """To (phase, failed), at this rate."""

    phase: Hashable
    failed: int
    rate: float


class Policy(Parameterised):
    """Subclass it: declare parameters with `reliab.parameter`, name the `phases`, and write `moves`.

    Build rates from parameters with +, -, *, / and ** alone. Sensitivities and diagrams call the same rule
    with complex numbers and with symbols.
    """

    name: ClassVar[str]
    phases: ClassVar[Mapping[Phase, str]] = {}  # in the order of a diagram's rows
    start_phase: ClassVar[Phase] = 0

    repair_rate: float = parameter("μ", "repair rate")

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.name = vars(cls).get("name", cls.__name__)

    def moves(self, phase: Phase, failed: int) -> Iterator[Move]:
        """Repairs and changes of phase. The fleet adds the failures."""
        raise NotImplementedError(f"{self.name} needs a method moves(self, phase, failed)")

    def phase_after_failure(self, phase: Phase, failed: int) -> Phase:
        """The phase once a failure has brought the count to `failed`."""
        return phase

"""What every repair policy is: named phases, and a rule from a state to the repairman's moves."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from operator import itemgetter
from typing import Any, ClassVar, NamedTuple

from reliab.markov.durations import SMOOTH, Duration
from reliab.models.parameters import Parameterised, inherited, parameter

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
    repair_distribution: Any = parameter("G", "shape of the repair time", "distribution", default=None)
    repair_cv: float | None = parameter("c_r", "repair time's standard deviation over its mean", "ratio", default=None)

    timings: dict[str, Duration]  # those that are not exponential, each by the rate that is one over its mean

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.name = vars(cls).get("name", cls.__name__)

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        self._set({"timings": self._timings()})

    def _timings(self) -> dict[str, Duration]:
        return self._duration("repair", "repair_rate", Policy)

    def _duration(self, what: str, rate: str, base: type[Parameterised]) -> dict[str, Duration]:
        shape, cv = (inherited(self, f"{what}_{part}", base) for part in ("distribution", "cv"))
        if shape in SMOOTH and not 0.001 <= (cv or 0) <= 30:
            raise ValueError(f"a {shape} {what} time needs {what}_cv (standard deviation over mean), from 0.001 to 30")
        if shape not in SMOOTH and cv not in (None, {"fixed": 0, "exponential": 1}.get(shape)):
            raise ValueError(f"{what}_cv is used only where {what}_distribution is {', '.join(SMOOTH)}")
        if shape in (None, "exponential") or not getattr(self, rate):
            return {}
        return {rate: Duration(shape, 1 / getattr(self, rate), cv or 0.0)}

    def moves(self, phase: Phase, failed: int) -> Iterator[Move]:
        """Repairs and changes of phase. The fleet adds the failures."""
        raise NotImplementedError(f"{self.name} needs a method moves(self, phase, failed)")

    def phase_after_failure(self, phase: Phase, failed: int) -> Phase:
        """The phase once a failure has brought the count to `failed`, or a dict of phases and their chances."""
        return phase

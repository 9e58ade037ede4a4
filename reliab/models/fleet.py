"""The machines, and how they fail."""

from collections.abc import Iterator
from typing import Any

from reliab.models.parameters import Parameter, Parameterised, parameter


class Fleet(Parameterised):
    """Operating units backed by spares. For another failure law, subclass it and replace `failures`."""

    units: int = parameter("M", "operating units", "count", minimum=1)
    min_units: int | None = parameter("m", "fewest units that keep the system up", "count", default=None, minimum=1)
    spares: Any = Parameter("S", "spares", "count", default=0, by_type=True)
    failure_rate: float = parameter("λ", "failure rate of an operating unit")
    spare_failure_rate: Any = Parameter("ν", "failure rate of a waiting spare", default=0.0, by_type=True)
    degraded_failure_rate: float | None = parameter("λ_d", "failure rate once no spare is left", default=None)
    switch_failure_prob: float = parameter("q", "chance that a spare fails to switch in", "probability", default=0.0)
    common_cause_rate: float = parameter("λ_c", "rate of extra losses while spares remain", default=0.0)

    _stock: list[int]
    total_spares: int

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        if (self.min_units or 0) > self.units:
            raise ValueError(f"min_units ({self.min_units}) cannot be more than units ({self.units})")
        stock = list(self.spares) if isinstance(self.spares, tuple) else [self.spares]
        if isinstance(self.spare_failure_rate, tuple) and len(self.spare_failure_rate) != len(stock):
            raise ValueError(
                f"spare_failure_rate lists {len(self.spare_failure_rate)} rates, but spares has {len(stock)} type(s)"
            )
        self._set({"_stock": stock, "total_spares": sum(stock)})

    @property
    def down_at(self) -> int:
        """K, the number of failed units at which the system is down."""
        return self.units + self.total_spares - (self.min_units or self.units) + 1

    def failures(self, failed: int) -> Iterator[tuple[int, float]]:
        """(units failed afterwards, rate) for each way to lose more units, with `failed` below K."""
        spares = self.total_spares
        if failed >= spares:
            rate = self.failure_rate if self.degraded_failure_rate is None else self.degraded_failure_rate
            yield failed + 1, (self.units + spares - failed) * rate
            return

        yield failed + 1, self._waiting_spares_rate(failed) + self.common_cause_rate
        # Spares are tried one after another, and each that fails to switch in is lost too.
        demand = self.units * self.failure_rate
        for after in range(failed + 1, spares + 1):
            yield after, demand * (1 - self.switch_failure_prob)
            demand = demand * self.switch_failure_prob
            if isinstance(demand, float | complex) and not demand:
                return
        yield spares + 1, demand

    def _waiting_spares_rate(self, failed: int) -> Any:
        rates = self.spare_failure_rate
        if not isinstance(rates, tuple):
            return (self.total_spares - failed) * rates
        total = 0.0
        for count, rate in zip(self._stock, rates, strict=True):  # types are used up in order
            total += max(count - failed, 0) * rate
            failed = max(failed - count, 0)
        return total

"""A budget that is counted in steps, so that where a search stops never depends on the clock."""

import math
from collections.abc import Callable


class OutOfFuel(Exception):
    def __init__(self, fuel: "Fuel") -> None:
        self.fuel = fuel


class Fuel:
    """`with Fuel(n) as fuel:` leaves the block quietly once more than n units are burnt."""

    def __init__(self, amount: float = math.inf, source: "Fuel | None" = None) -> None:
        self.burnt = 0
        self._amount = amount
        self._source = source

    def share(self, amount: float) -> "Fuel":
        """A smaller budget, whose use also counts against this one."""
        return Fuel(amount, self if self._amount < math.inf or self._source else None)

    def burn(self, amount: int = 1) -> None:
        if self._source is not None:
            self._source.burn(amount)
        self.burnt += amount
        if self.burnt > self._amount:
            raise OutOfFuel(self)

    def __enter__(self) -> "Fuel":
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        return isinstance(error, OutOfFuel) and error.fuel is self


class Metered(Fuel):
    """Fuel without an end, whose use is reported, so that a search which burns it can take turns with others."""

    _BATCH = 256

    def __init__(self, report: Callable[[int], None]) -> None:
        super().__init__()
        self._report = report

    def share(self, amount: float) -> Fuel:
        return Fuel(amount, self)

    def burn(self, amount: int = 1) -> None:
        self.burnt += amount
        if self.burnt >= self._BATCH:
            amount, self.burnt = self.burnt, 0
            self._report(amount)

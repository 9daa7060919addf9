"""A budget that is counted in steps, so that where a search stops never depends on the clock."""

import math


class OutOfFuel(Exception):
    def __init__(self, fuel: "Fuel") -> None:
        self.fuel = fuel


class Fuel:
    """`with Fuel(n) as fuel:` leaves the block quietly once more than n units are burnt."""

    def __init__(self, amount: float = math.inf) -> None:
        self.left = amount

    def burn(self, amount: int = 1) -> None:
        self.left -= amount
        if self.left < 0:
            raise OutOfFuel(self)

    def __enter__(self) -> "Fuel":
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        return isinstance(error, OutOfFuel) and error.fuel is self

"""Work that is done once for a machine, however many claims are about it."""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

from cka.machines.model.machines import Machine

_Result = TypeVar("_Result")


class _Same:
    """A key for one object, since hashing a machine reads all its rules. Holding it keeps its `id` taken."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine

    def __hash__(self) -> int:
        return id(self.machine)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.machine is self.machine


def per_machine(build: Callable[[Machine], _Result], most: int) -> Callable[[Machine], _Result]:
    """`build`, remembered for the `most` machines that were used last."""

    @lru_cache(maxsize=most)
    def remembered(key: _Same) -> _Result:
        return build(key.machine)

    return lambda machine: remembered(_Same(machine))

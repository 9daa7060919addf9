"""The `--timeout` of the commands that run a machine in their own process, where no pool can stop them."""

from math import inf
from time import monotonic


class OutOfTime(Exception):
    pass


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = monotonic() + seconds

    def has_passed(self) -> bool:
        return monotonic() > self._end

    def check(self) -> None:
        if self.has_passed():
            raise OutOfTime


NEVER = Deadline(inf)

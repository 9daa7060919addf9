"""What the engines that work on one claim share, and the rounds in which each raises its bound."""

from collections.abc import Iterator
from typing import NamedTuple

from cka.machines import attempts
from cka.machines.forever import Forever
from cka.machines.goals import Goal
from cka.machines.progress import Progress
from cka.machines.refutations import Refuter


class Case(NamedTuple):
    goal: Goal
    within: int | None
    refuter: Refuter
    progress: Progress
    forever: list[Forever]  # for each of the goal's machines


class Round(NamedTuple):
    bound: int
    effort: int  # to spend on proofs for all time

    @property
    def cost(self) -> int:
        """Of one search with that effort, in the units that engines spend."""
        return self.effort // attempts.EFFORT_A_UNIT


def rounds(last: int, pace: attempts.Pace, within: int | None, progress: Progress) -> Iterator[Round]:
    bound, effort = attempts.FIRST_BOUND, attempts.FIRST_EFFORT
    most_effort = min(attempts.LAST_EFFORT, within or attempts.LAST_EFFORT)
    while bound <= last:
        yield Round(bound, effort)
        progress.passed(bound)
        bound *= pace.growth
        effort = min(effort * attempts.EFFORT_GROWTH, most_effort)

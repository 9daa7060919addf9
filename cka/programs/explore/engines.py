"""What `checking` asks of a search of lowered programs, whatever its method."""

import time
from collections.abc import Callable
from math import inf
from typing import NamedTuple

from cka.core.claims import Options
from cka.core.outcomes import Evidence, Notify, Unknown
from cka.kernel.axioms import Theory
from cka.programs.explore.runs import StateCounter
from cka.programs.model.claims import Follows, HoareTriple, NeverBlocks, NeverDeadlocks, Satisfies
from cka.programs.model.program import Program
from cka.programs.model.runs import Counterexample

Property = Follows | NeverBlocks | NeverDeadlocks | Satisfies | HoareTriple
_LONG_SECONDS = 1  # after which a search shows its rate and memory


class Unsupported(Exception):
    """The engine cannot settle this claim. Its argument says why, in words for the user."""


class Coverage(NamedTuple):
    """What a search that found no counterexample has seen. The warnings on a vacuous pass come from this."""

    states: int
    moves: frozenset[int]  # those that some run has
    has_complete_run: bool
    evidence: Evidence = "decision"
    method: str = ""  # as in "by induction", to follow the count of states, or to stand alone if that is 0
    has_start: bool = False  # for an engine that counts no states
    doubts: tuple[str, ...] = ()  # what it could not find out, each to follow "whether"


class OverBudget(Exception):
    """The engine has done the work that it was allowed, and it is another's turn."""


class Progress(StateCounter):
    """Says how far a search has got, which is what the user is told if it is stopped.

    An engine finds the limits on its time and memory in `options`. Each state that it visits costs a unit of `budget`.
    """

    def __init__(self, name: str, notify: Notify, options: Options | None = None) -> None:
        super().__init__(lambda _: self.report())
        self.depth = 0
        self.options = options or Options()
        self.budget = inf
        self.earlier = ""  # why another engine gave up
        self._name, self.notify = name, notify
        self._started = time.monotonic()

    def __str__(self) -> str:
        depth = f", to depth {self.depth:,}" if self.depth else ""
        return f"visited {states_text(self.states)} of {self._name}{depth}"

    def report(self, then: str = "") -> None:
        self.notify(Unknown("incomplete", f"{self}{self._pace()}{then}\n{self.earlier}".rstrip()))

    def _pace(self) -> str:
        seconds = time.monotonic() - self._started
        if seconds < _LONG_SECONDS or not self.states:
            return ""
        import psutil

        return f" ({self.states / seconds:,.0f} a second, {psutil.Process().memory_info().rss >> 20:,} MB)"

    def spend(self, work: int) -> None:
        """Raises `OverBudget`, as `count` and `advance` do."""
        self.budget -= work
        if self.budget < 0:
            raise OverBudget

    def count(self) -> None:
        super().count()
        self.spend(1)

    def advance(self, states: int, depth: int) -> None:
        """For an engine that visits many states between reports."""
        more, self.states, self.depth = states - self.states, states, depth
        self.report()
        self.spend(max(0, more))

    def quiet(self) -> "Progress":
        """For a further search, which must not replace a provisional verdict."""
        return Progress(self._name, lambda _: None, self.options)

    def restart(self) -> None:
        self.states = self.depth = 0
        self._started = time.monotonic()


def states_text(count: int) -> str:
    return "1 state" if count == 1 else f"{count:,} states"


# The term of `follows` comes with its notation expanded. A counterexample is only a proposal.
Engine = Callable[[Program, Property, Theory, Progress], Counterexample | Coverage]

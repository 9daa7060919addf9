"""What `checking` asks of a search of lowered programs, whatever its method."""

from collections.abc import Callable
from typing import NamedTuple

from cka.core.outcomes import Notify, Unknown
from cka.kernel.axioms import Theory
from cka.programs.explore.runs import StateCounter
from cka.programs.model.claims import Follows, HoareTriple, NeverBlocks, NeverDeadlocks, Satisfies
from cka.programs.model.program import Program
from cka.programs.model.runs import Counterexample

Property = Follows | NeverBlocks | NeverDeadlocks | Satisfies | HoareTriple


class Unsupported(Exception):
    """An engine cannot settle this claim. The message tells the user why."""


class Coverage(NamedTuple):
    """What a search that found no counterexample has seen. The warnings on a vacuous pass come from this."""

    states: int
    moves: frozenset[int]  # those that some run has
    has_complete_run: bool


class Progress(StateCounter):
    """Says how far a search has got, which is what the user is told if it is stopped."""

    def __init__(self, name: str, notify: Notify) -> None:
        super().__init__(lambda _: self.report())
        self.depth = 0
        self._name, self._notify = name, notify

    def __str__(self) -> str:
        return f"visited {states_text(self.states)} of {self._name}, to depth {self.depth:,}"

    def report(self, then: str = "") -> None:
        self._notify(Unknown("incomplete", f"{self}{then}"))

    def restart(self) -> None:
        self.states = self.depth = 0


def states_text(count: int) -> str:
    return "1 state" if count == 1 else f"{count:,} states"


# The term of `follows` comes with its notation expanded. A counterexample is only a proposal.
Engine = Callable[[Program, Property, Theory, Progress], Counterexample | Coverage]

"""What a search of a lowered program finds. It counts only once `semantics` has confirmed it."""

from typing import Literal, NamedTuple

from cka.programs.model.commands import Place
from cka.programs.model.program import State

FaultKind = Literal["assert", "range", "index", "division", "shift"]
Problem = Literal[
    "fault",  # `faulty_move` faults in the last state, or without one, a test of the claim does
    "deadlock",  # nothing can move in the last state, and some thread has not ended or still waits
    "blocked",  # no run from the last state is complete
    "follows",  # the shown steps begin no word of the term
    "postcondition",  # the run is complete, and its last state fails the postcondition
    "formula",  # the endless run fails the formula, or without a `loop`, every run that begins so does
]


class Transition(NamedTuple):
    """One move, by its position in `Program.moves`, and the state after it.

    For `follows`, it may be a step of several shown actions. Their updates are made in this order, each move guarded in
    the state that the earlier updates leave, and then each resource takes its share of the actions as one step. The
    outermost slot of each move must be neither above, below nor equal to the thread of an earlier one.
    """

    moves: tuple[int, ...]
    target: State


class Run(NamedTuple):
    start: State
    transitions: tuple[Transition, ...]

    @property
    def end(self) -> State:
        return self.transitions[-1].target if self.transitions else self.start


class Counterexample(NamedTuple):
    problem: Problem
    run: Run
    faulty_move: int | None = None
    # The transitions from this one on repeat for ever. If it is their count, the last state does, with no action.
    loop: int | None = None
    is_shortest: bool = True


class Fault(NamedTuple):
    """A fault as `semantics` explains it."""

    kind: FaultKind
    message: str
    place: Place


class Census(NamedTuple):
    """What visiting every state shows."""

    states: int
    transitions: int
    deadlocks: int
    depth: int  # the most moves that a state needs to be reached
    faults: int  # the states in which some move faults
    never_ran: tuple[tuple[str, Place], ...]  # the text and place of each such command

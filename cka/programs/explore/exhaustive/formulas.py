"""`satisfies`: one pass finds the faults and settles an invariant, and any other formula then goes to `temporal`."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from math import inf

from cka.programs.explore import temporal
from cka.programs.explore.engines import Coverage, Progress
from cka.programs.explore.exhaustive.safety import Invariant
from cka.programs.explore.exhaustive.valuations import invariant_of
from cka.programs.explore.exhaustive.walk import Walk
from cka.programs.explore.interpreter import Interpreter
from cka.programs.explore.runs import StateCounter
from cka.programs.model.claims import Satisfies
from cka.programs.model.program import Program, State
from cka.programs.model.runs import Counterexample
from cka.search.paths import ShortestPaths

_PRODUCT_STATE = 2  # units of the budget


def failing_run(
    interpreter: Interpreter, starts: Sequence[State], query: Satisfies, progress: Progress
) -> Counterexample | Coverage:
    found = Walk(interpreter, starts, Invariant(interpreter, query.formula), progress).nearest_problem()
    if invariant_of(query.formula) is not None:
        return found
    counter = _ProductCounter(progress)
    if isinstance(found, Coverage):
        return temporal.violation(_Part(interpreter.program, starts), query, counter) or found
    progress.budget = inf  # what follows visits no new state
    # Where the part is cut off, runs seem to end, so only a finite counterexample is a real one.
    nearer = _Part(interpreter.program, starts, within=_length(found))
    shorter = temporal.violation(nearer, query._replace(fairly=False), counter)
    if shorter and shorter.loop is None:
        return min(found, shorter, key=_length)
    return found


def _length(found: Counterexample) -> int:
    return len(found.run.transitions) + (0 if found.faulty_move is None else 1)


class _ProductCounter(StateCounter):
    def __init__(self, progress: Progress) -> None:
        super().__init__(lambda count: progress.report(f", and {count:,} in the search for a failing run"))
        self._progress = progress

    def count(self) -> None:
        super().count()
        self._progress.spend(_PRODUCT_STATE)


class _Part(Interpreter):
    """The runs from some of the starts, through the states that fewer than `within` moves reach, without their faults."""

    def __init__(self, program: Program, starts: Sequence[State], within: int | None = None) -> None:
        super().__init__(program)
        self._starts = starts
        self._states: set[State] | None = None
        if within is not None:
            paths = ShortestPaths(starts, self.successors)
            self._states = set(takewhile(lambda state: paths.distance(state) < within, paths))

    def starts(self) -> Iterator[State]:
        return (state for state in self._starts if self._states is None or state in self._states)

    def successors(self, state: State) -> list[tuple[int, State]]:
        found, _ = self.attempts(state)
        return found if self._states is None else [each for each in found if each[1] in self._states]

"""Picks the search for a property.

There may be too many starts to list. So a search takes the first few, and if it finds nothing, begins again with more.
"""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import assert_never

from cka.kernel.axioms import Theory
from cka.programs.explore.engines import Coverage, Progress, Property
from cka.programs.explore.exhaustive.blocking import blocked_run
from cka.programs.explore.exhaustive.formulas import failing_run
from cka.programs.explore.exhaustive.safety import Deadlocks, Postcondition, ShownSteps
from cka.programs.explore.exhaustive.walk import Observer, Walk
from cka.programs.explore.interpreter import Interpreter
from cka.programs.explore.interpreter.stores import FaultyStore, declared_starts, stores_meeting
from cka.programs.model.claims import Follows, HoareTriple, NeverBlocks, NeverDeadlocks, Satisfies
from cka.programs.model.program import Program, State
from cka.programs.model.runs import Counterexample, Run

FIRST_CELLS = 500_000  # in all the starts of the first search
_GROWTH = 8


def search(
    program: Program, query: Property, theory: Theory, progress: Progress
) -> Counterexample | Coverage:
    interpreter = Interpreter(program)
    return search_with_growing_starts(
        program, query, progress, lambda starts: _search_from(starts, interpreter, query, theory, progress)
    )


def search_with_growing_starts(
    program: Program,
    query: Property,
    progress: Progress,
    search_from: Callable[[Sequence[State]], Counterexample | Coverage],
) -> Counterexample | Coverage:
    before = query.before if isinstance(query, HoareTriple) else None
    untried = stores_meeting(program, before.expression) if before else declared_starts(program)
    starts: list[State] = []
    wanted = FIRST_CELLS // program.width + 2
    while True:
        try:
            starts += islice(untried, wanted - len(starts))
        except FaultyStore as fault:
            return Counterexample("fault", Run(fault.state, ()))
        progress.restart()
        found = search_from(starts)
        if len(starts) < wanted:
            return found
        if isinstance(found, Counterexample):
            return found._replace(is_shortest=False)
        wanted *= _GROWTH


def _search_from(
    starts: Sequence[State], interpreter: Interpreter, query: Property, theory: Theory, progress: Progress
) -> Counterexample | Coverage:
    observer: Observer
    match query:
        case NeverBlocks():
            return blocked_run(interpreter, starts, progress)
        case Satisfies():
            return failing_run(interpreter, starts, query, progress)
        case NeverDeadlocks():
            observer = Deadlocks(interpreter)
        case HoareTriple(after=after):
            observer = Postcondition(interpreter, after)
        case Follows(term):
            observer = ShownSteps(interpreter.program, term, theory)
        case _:
            assert_never(query)
    return Walk(interpreter, starts, observer, progress).nearest_problem()

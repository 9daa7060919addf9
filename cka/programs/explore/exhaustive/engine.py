"""Picks the search for a property.

There may be too many starts to list. So a search takes the first few, and if it finds nothing, begins again with more.
"""

from collections.abc import Sequence
from itertools import islice
from typing import assert_never

from cka.kernel.axioms import Theory
from cka.programs.explore.engines import Coverage, Progress, Property
from cka.programs.explore.exhaustive.blocking import blocked_run
from cka.programs.explore.exhaustive.formulas import failing_run
from cka.programs.explore.exhaustive.safety import Deadlocks, Postcondition, ShownSteps
from cka.programs.explore.exhaustive.walk import Observer, Walk
from cka.programs.explore.interpreter import Interpreter
from cka.programs.explore.interpreter.stores import FaultyStore, stores_meeting
from cka.programs.model.claims import Follows, HoareTriple, NeverBlocks, NeverDeadlocks, Satisfies
from cka.programs.model.program import Program, State
from cka.programs.model.runs import Counterexample, Run

FIRST_CELLS = 500_000  # in all the starts of the first search
_GROWTH = 8


def search(
    program: Program, query: Property, theory: Theory, progress: Progress
) -> Counterexample | Coverage:
    interpreter = Interpreter(program)
    before = query.before if isinstance(query, HoareTriple) else None
    untried = stores_meeting(program, before.expression) if before else interpreter.starts()
    starts: list[State] = []
    wanted = FIRST_CELLS // program.width + 2
    while True:
        try:
            starts += islice(untried, wanted - len(starts))
        except FaultyStore as fault:
            return Counterexample("fault", Run(fault.state, ()))
        progress.restart()
        found = _search_from(starts, interpreter, query, theory, progress)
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

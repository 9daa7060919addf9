"""Translates and compiles a program, searches it, and reads the result back."""

from collections.abc import Iterable

from cka.kernel.axioms import Theory
from cka.programs.explore.compiled.starts import Starts, compiled_system, from_starts
from cka.programs.explore.engines import Coverage, Progress, Property, Unsupported
from cka.programs.explore.exhaustive.census import never_ran
from cka.programs.explore.exhaustive.valuations import invariant_of
from cka.programs.explore.translation import counterexample, is_complete, safety_system
from cka.programs.model.claims import NeverBlocks, NeverDeadlocks, Satisfies
from cka.programs.model.commands import Command
from cka.programs.model.program import Program
from cka.programs.model.runs import Census, Counterexample
from cka_encodings.compiled import search as breadth_first
from cka_encodings.compiled.store import MOST_STATES


def search(
    program: Program, query: Property, theory: Theory, progress: Progress
) -> Counterexample | Coverage:
    """Raises `Unsupported` and `StoreFull`."""
    if isinstance(query, NeverBlocks) or (
        isinstance(query, Satisfies) and invariant_of(query.formula) is None
    ):
        from cka.programs.explore.compiled import liveness  # which loads numba

        return liveness.search(program, query, theory, progress)
    system = safety_system(program, query, theory)._replace(tests=(is_complete(program),))
    compiled = compiled_system(system)

    def search_from(starts: Starts) -> Counterexample | Coverage:
        found = breadth_first.search(compiled, starts, "problem", progress.advance, progress.options.memory)
        if found.problem:
            return counterexample(program, query, *found.problem)
        return Coverage(found.states, found.ran, bool(found.tests_seen))

    return from_starts(program, query, compiled, progress, search_from)


def take_census(program: Program, commands: Iterable[Command], progress: Progress) -> Census:
    """Raises `Unsupported` and `StoreFull`."""
    compiled = compiled_system(safety_system(program, NeverDeadlocks(), "cka"))
    if compiled.candidate_starts > MOST_STATES:
        raise Unsupported(f"it has more than {MOST_STATES:,} starts")
    found = breadth_first.search(
        compiled, compiled.starts(), "census", progress.advance, progress.options.memory
    )
    idle = never_ran(program, commands, found.ran)
    return Census(
        found.states, found.transitions, found.bad_stuck_states, found.depth, found.faulty_states, idle
    )

"""Translates a claim, has Z3 look for a problem, and translates the answer back."""

from time import monotonic

from cka.core.outcomes import Unknown
from cka.kernel.axioms import Theory
from cka.programs.explore.engines import Coverage, Progress, Property, Unsupported
from cka.programs.explore.exhaustive.valuations import invariant_of
from cka.programs.explore.symbolic.coverage import coverage_of
from cka.programs.explore.translation import Ending, counterexample, safety_system
from cka.programs.model.claims import HoareTriple, NeverBlocks, NeverDeadlocks, Satisfies
from cka.programs.model.program import Program
from cka.programs.model.runs import Counterexample
from cka_encodings.bounded.queries import Path, Proof
from cka_encodings.bounded.reachability import Reachability
from cka_encodings.bounded.script import unrolled_script
from cka_encodings.bounded.values import TooLarge
from cka_encodings.systems import Apply, System

# What follows the verdict has a share of the time, up to some seconds.
_SHORTENING = 0.2, 5
_COVERING = 0.3, 10
_ENDINGS: dict[str, Ending] = {"bad": "bad", "stuck": "stuck", "fault": "test fault"}


def search(
    program: Program, query: Property, theory: Theory, progress: Progress
) -> Counterexample | Coverage:
    """Raises `Unsupported`, also if the time is over."""
    seconds = progress.options.timeout
    deadline = monotonic() + seconds
    try:
        reachability = Reachability(_system(program, query, theory))
    except TooLarge as why:
        raise Unsupported(str(why)) from None

    def deadline_of(share: float, most: float) -> float:
        return monotonic() + min(share * seconds, most)

    def report() -> None:
        text = f"Z3 found {_extent(reachability.cleared)}\n{progress.earlier}"
        progress.notify(Unknown("incomplete", text.rstrip()))

    found = reachability.problem(deadline, report)
    if found is None:
        raise Unsupported(f"it found {_extent(reachability.cleared)}")
    if isinstance(query, NeverBlocks):
        if isinstance(found, Path):
            return _blocked(program, found)
        if reachability.first_empty_step(deadline) is None:
            raise Unsupported("it proves `never blocks` only of a program without loops")
    if isinstance(found, Proof):
        needs_end = isinstance(query, HoareTriple)
        coverage = coverage_of(program, reachability, needs_end, deadline_of(*_COVERING))
        return coverage._replace(evidence="solver", method=f"by Z3, {found.method}")
    shortest = reachability.shortest(found, deadline_of(*_SHORTENING))
    return _counterexample(program, query, shortest or found)._replace(is_shortest=shortest is not None)


def smt_script(program: Program, query: Property, theory: Theory) -> str:
    """Raises `Unsupported`."""
    if isinstance(query, NeverBlocks):
        raise Unsupported("`never blocks` is about every way to go on, so no formula of one run states it")
    try:
        return unrolled_script(_system(program, query, theory))
    except TooLarge as why:
        raise Unsupported(str(why)) from None


def _system(program: Program, query: Property, theory: Theory) -> System:
    if isinstance(query, NeverBlocks):
        # A run that is stuck and not complete is blocked. If no run is endless, every blocked one leads to such a run.
        system = safety_system(program, query, theory)
        return system._replace(bad_if_stuck=Apply("not", system.tests), tests=())
    if isinstance(query, Satisfies) and invariant_of(query.formula) is None:
        raise Unsupported("the only formulas that it checks are `always` of a condition")
    return safety_system(program, query, theory)


def _extent(moves: int) -> str:
    if moves < 1:
        return "no proof and no counterexample"
    return f"no proof, and no counterexample of up to {moves:,} {'move' if moves == 1 else 'moves'}"


def _blocked(program: Program, path: Path) -> Counterexample:
    """The run may have been blocked well before it got stuck."""
    found = _counterexample(program, NeverDeadlocks(), path)
    return found._replace(problem="fault" if found.problem == "fault" else "blocked", is_shortest=False)


def _counterexample(program: Program, query: Property, path: Path) -> Counterexample:
    if isinstance(path.ending, int):
        return counterexample(program, query, path.states, (*path.rules, path.ending), "rule fault")
    return counterexample(program, query, path.states, path.rules, _ENDINGS[path.ending])

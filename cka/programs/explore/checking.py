"""The way in for claims about lowered programs: lower, have the engines search, then confirm or warn."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from cka.algebra.semantics.theories import has_only_words
from cka.core.claims import Options
from cka.core.errors import InputError, InternalError
from cka.core.outcomes import CUT_SHORT, BadInput, ClaimWarning, Notify, Outcome, Proved, Refuted, Unknown
from cka.core.terms import Term
from cka.kernel.axioms import Theory
from cka.programs.explore import choosing
from cka.programs.explore.engines import Coverage, Progress, Property, states_text
from cka.programs.explore.exhaustive.valuations import is_temporal
from cka.programs.explore.explain.counterexamples import refutation
from cka.programs.explore.explain.program_vacuity import coverage_warnings, premise_warnings
from cka.programs.explore.lowering import lower
from cka.programs.model.claims import Explore, Follows, ProgramClaim, Satisfies, WrittenProgram
from cka.programs.model.formulas import Connective, Formula
from cka.programs.model.program import Program
from cka.programs.model.runs import Census, Counterexample


def lowered(claim: ProgramClaim, theory: Theory, expand: Callable[[Term], Term]) -> tuple[Program, Property]:
    """Raises `InputError`."""
    written, query = claim
    if isinstance(query, Explore):
        raise InternalError("a census has no verdict")
    if isinstance(query, Follows):
        return lower(written, with_steps=not has_only_words(theory)), Follows(expand(query.term))
    return lower(written), query


def settle_program(
    claim: ProgramClaim, theory: Theory, options: Options, notify: Notify, expand: Callable[[Term], Term]
) -> Outcome:
    try:
        program, query = lowered(claim, theory, expand)
    except InputError as error:
        return BadInput(error.message)
    refute = partial(refutation, program, claim.query, theory=theory, expand=expand)
    warnings = partial(coverage_warnings, program, query)
    return verdict(program, query, theory, Progress(program.name, notify, options), refute, warnings)


def explore_program(
    written: WrittenProgram, notify: Notify, options: Options | None = None
) -> Census | Unknown | BadInput:
    try:
        program = lower(written)
    except InputError as error:
        return BadInput(error.message)
    return choosing.census(program, list(written.commands.values()), Progress(written.name, notify, options))


def verdict(
    program: Program,
    query: Property,
    theory: Theory,
    progress: Progress,
    refute: Callable[[Counterexample], Refuted],
    warnings: Callable[[Coverage], Iterable[str]],
) -> Outcome:
    """`refute` must confirm the counterexample."""

    def refuted(found: Counterexample, method: str) -> Refuted:
        told = refute(found)
        return told._replace(message=f"{told.message}\nfound {method}") if method else told

    answer = choosing.search(program, query, theory, progress)
    if isinstance(answer, Unknown):
        return answer
    found, method = answer
    if isinstance(found, Counterexample):
        first = refuted(found, method)
        if found.is_shortest or found.loop is not None or not method:
            return first
        progress.notify(first)
        shorter = choosing.shorter_run(program, query, theory, found, progress.quiet())
        return refuted(*shorter) if shorter else first
    proved = passed(found, method, warnings(found))
    if not isinstance(query, Satisfies):
        return proved
    more = _premise_warnings(program, query, theory, progress, proved)
    return proved._replace(warnings=(*proved.warnings, *more))


def passed(coverage: Coverage, method: str, warnings: Iterable[str]) -> Proved:
    visited = f"visited {states_text(coverage.states)}" if coverage.states or not method else ""
    message = ", ".join(filter(None, [visited, coverage.method or method]))
    return Proved(coverage.evidence, message, warnings=tuple(map(ClaimWarning, warnings)))


def _premise_warnings(
    program: Program, query: Satisfies, theory: Theory, progress: Progress, proved: Proved
) -> Iterator[ClaimWarning]:
    """The search for a premise without temporal operators ends at the first state in which it holds."""
    unsettled = []

    def holds(formula: Formula) -> bool:
        progress.notify(proved._replace(warnings=(*proved.warnings, CUT_SHORT)))
        subject = program
        if not is_temporal(formula):  # so it is about the starts
            subject, formula = replace(program, moves=(), rendezvous=()), Connective("always", (formula,))
        answer = choosing.search(subject, Satisfies(formula, query.fairly), theory, progress.quiet())
        if isinstance(answer, Unknown):
            unsettled.append(formula)
            return False
        return isinstance(answer.found, Coverage)

    yield from map(ClaimWarning, premise_warnings(query.formula, holds))
    if unsettled:
        yield CUT_SHORT

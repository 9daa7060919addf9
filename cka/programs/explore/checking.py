"""The way in for claims about lowered programs: lower, have an engine search, then confirm or warn."""

from collections.abc import Callable

from cka.algebra.semantics.theories import has_only_words
from cka.core.claims import Options
from cka.core.errors import InputError, InternalError
from cka.core.outcomes import CUT_SHORT, BadInput, ClaimWarning, Notify, Outcome, Proved, Unknown
from cka.core.terms import Term
from cka.kernel.axioms import Theory
from cka.programs.explore.engines import Coverage, Engine, Progress, Property, states_text
from cka.programs.explore.exhaustive.census import take_census
from cka.programs.explore.exhaustive.engine import search
from cka.programs.explore.explain.counterexamples import refutation
from cka.programs.explore.explain.program_vacuity import coverage_warnings, premise_warnings
from cka.programs.explore.interpreter import NumberTooLarge
from cka.programs.explore.lowering import lower
from cka.programs.model.claims import Explore, Follows, ProgramClaim, Satisfies, WrittenProgram
from cka.programs.model.formulas import Formula
from cka.programs.model.program import Program
from cka.programs.model.runs import Census, Counterexample


def settle_program(
    claim: ProgramClaim, theory: Theory, options: Options, notify: Notify, expand: Callable[[Term], Term]
) -> Outcome:
    written, query = claim
    if isinstance(query, Explore):
        raise InternalError("a census has no verdict")
    engine: Engine = search
    progress = Progress(written.name, notify, options)
    try:
        program = lower(written, with_steps=isinstance(query, Follows) and not has_only_words(theory))
    except InputError as error:
        return BadInput(error.message)
    expanded = Follows(expand(query.term)) if isinstance(query, Follows) else query
    progress.report()
    try:
        found = engine(program, expanded, theory, progress)
    except NumberTooLarge as why:
        return Unknown("memory", f"{progress}; {why}")
    if isinstance(found, Counterexample):
        return refutation(program, query, found, theory, expand)
    return _pass(engine, program, expanded, theory, found, notify)


def explore_program(written: WrittenProgram, notify: Notify) -> Census | Unknown | BadInput:
    progress = Progress(written.name, notify)
    try:
        program = lower(written)
    except InputError as error:
        return BadInput(error.message)
    progress.report()
    try:
        return take_census(program, written.commands.values(), progress)
    except NumberTooLarge as why:
        return Unknown("memory", f"{progress}; {why}")


def _pass(
    engine: Engine, program: Program, query: Property, theory: Theory, coverage: Coverage, notify: Notify
) -> Proved:
    warnings = tuple(map(ClaimWarning, coverage_warnings(program, query, coverage)))
    proved = Proved("decision", f"visited {states_text(coverage.states)}", warnings=warnings)
    if not isinstance(query, Satisfies):
        return proved
    fairly = query.fairly

    def holds(formula: Formula) -> bool:
        notify(proved._replace(warnings=(*warnings, CUT_SHORT)))
        quietly = Progress(program.name, lambda _: None)
        return isinstance(engine(program, Satisfies(formula, fairly), theory, quietly), Coverage)

    return proved._replace(warnings=(*warnings, *map(ClaimWarning, premise_warnings(query.formula, holds))))

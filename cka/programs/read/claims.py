"""Claims about a whole program: a query on its name, or a triple with a command in it."""

from collections.abc import Iterator

from cka.core.claims import Task
from cka.core.commands import is_command
from cka.core.terms import ONE, ZERO, Term, alphabet
from cka.language import syntax
from cka.language.elaboration.readers import ReadClaim, Theorem
from cka.language.elaboration.scope import Member, Scope
from cka.language.elaboration.terms import TermReader, require_small, tests_beside_commands
from cka.language.source import SourceError
from cka.programs.model import claims as model
from cka.programs.model.expressions import FALSE, TRUE
from cka.programs.model.formulas import Holds
from cka.programs.read.commands import ReadCommand, command_behind, place_of
from cka.programs.read.formulas import FormulaReader, start_only_warnings
from cka.programs.read.misspelt_threads import misspelling_warnings
from cka.programs.read.products import require_all_runs, require_shown, stray_action_notes
from cka.programs.read.programs import program_of, read_subject


def is_about_a_program(written: syntax.QueryClaim, scope: Scope) -> bool:
    if isinstance(written.query, syntax.DeadlockQuery | syntax.TemporalQuery):
        return True
    meaning = scope.lookup(written.subject)
    if isinstance(meaning, Member) and not meaning.definition.written.body.parameters:
        meaning = TermReader(scope, takes_commands=True).term(written.subject)
    return isinstance(meaning, Term) and scope.records.has_command(meaning)


def read_program_query(written: syntax.QueryClaim, theorem: Theorem) -> ReadClaim:
    scope, name = theorem.scope, written.subject
    theorem.require_automatic()
    term = read_subject(name, scope)
    require_all_runs(written)
    tests: list[ReadCommand] = []
    query: model.Query
    match written.query:
        case syntax.DeadlockQuery():
            query = model.NeverDeadlocks()
        case syntax.BlockingQuery():
            query = model.NeverBlocks()
        case syntax.TemporalQuery(formula=formula, fairly=fairly):
            formulas = FormulaReader(term, name.text, scope)
            query, tests = model.Satisfies(formulas.read(formula), fairly), formulas.tests
        case syntax.TermQuery(verb="follows", term=allowed):
            query = model.Follows(theorem.terms.term(allowed))
            theorem.require_no_tests()
            require_small([query.term], allowed)
            require_shown(query.term, allowed, term)
        case _:
            fix = "a program takes `satisfies`, `never deadlocks`, `never blocks` and `follows`"
            raise SourceError(written.query.start, f"`{name.text}` is not a machine; {fix}")
    claim = model.ProgramClaim(program_of(term, name, scope, tests), query)
    warnings = [
        *misspelling_warnings(claim.program, scope, in_triple=False),
        *_empty_warnings(term, name.text),
    ]
    if isinstance(query, model.Satisfies):
        warnings += start_only_warnings(query.formula)
    return ReadClaim(
        Task(claim, theorem.theory_of_runs), warnings, stray_action_notes(query, term, name.text)
    )


def _empty_warnings(term: Term, name: str) -> Iterator[str]:
    if not alphabet(term):
        yield f"`{name}` has no action or command, so it does nothing; check for an empty range"


def read_program_triple(law: syntax.Law, written: syntax.Triple, theorem: Theorem) -> ReadClaim:
    scope = theorem.scope
    theorem.require_automatic()
    if law.hypotheses:
        fix = "put what it assumes of the start into its precondition"
        raise SourceError(law.hypotheses[0].start, f"a triple with a command takes no hypotheses; {fix}")
    reader = TermReader(scope, takes_commands=True)
    before, term, after = map(reader.term, (written.before, written.program, written.after))
    if reader.tested:
        raise tests_beside_commands(reader.tested)
    query = model.HoareTriple(
        _condition(before, written.before, scope), _condition(after, written.after, scope)
    )
    tests = [command_behind(each, scope) for each in (before, after) if is_command(each)]
    claim = model.ProgramClaim(program_of(term, written.program, scope, tests), query)
    return ReadClaim(
        Task(claim, theorem.theory_of_runs), list(misspelling_warnings(claim.program, scope, in_triple=True))
    )


def _condition(term: Term, written: syntax.Term, scope: Scope) -> Holds:
    if term in (ONE, ZERO):
        return Holds(TRUE if term is ONE else FALSE, str(term), place_of(written.start, scope))
    if not (is_command(term) and (test := command_behind(term, scope)).is_test):
        fix = "write `1`, or conditions in one pair of brackets, as in `{[x == 0 and y == 0]}`"
        raise SourceError(written.start, f"this is not a test on variables; {fix}")
    return test.holds()

"""Warnings for a true claim that says nothing, because what it speaks of has no run.

A triple holds of any postcondition if its program has no run from its precondition, and `x <= y` holds of any y if
x is 0. A conclusion that is written with a `0` is about having no run, so it gets no warning.
"""

from collections.abc import Sequence

from cka.algebra.automata.simplify import simplify
from cka.algebra.derive.derivation import Derivation
from cka.algebra.model.claims import Law
from cka.algebra.prove.attempts import FOR_EMPTINESS, first_answer
from cka.algebra.prove.job import Job
from cka.algebra.prove.methods import Question
from cka.algebra.semantics.algebras import BOOLEAN, satisfies
from cka.core.boolean import is_literal, is_test
from cka.core.claims import Statement
from cka.core.commands import is_command
from cka.core.notation import Expander
from cka.core.outcomes import ClaimWarning
from cka.core.refinement import TraceModel
from cka.core.terms import ONE, ZERO, Op, Term, actions, node, postorder, show, substitute
from cka.core.triples import Triple
from cka.kernel.axioms import Relation

_SHOWN = 60  # characters of a term in a warning
_Suspects = dict[Term, str]  # terms that should have a run, each with the warning if it has none


def vacuity_warnings(job: Job, expand: Expander) -> list[ClaimWarning]:
    """For a proved claim whose hypotheses are not known to be contradictory."""
    claim = job.task.claim
    if not isinstance(claim, Law):
        return []
    if job.traces:
        return _without_traces(claim.conclusion, job.traces, expand)
    conclusion, given = claim.conclusion, " under the hypotheses" if claim.hypotheses else ""
    suspects = (_of_triple if isinstance(conclusion, Triple) else _of_comparison)(conclusion, given)
    if suspects and job.has_tests and job.hypotheses and not _says_zero(conclusion):
        suspects = {**suspects, **_of_actions(claim, suspects)}
    empty = _empty_among(job, [expand(term) for term in suspects]) if suspects else set()
    return [ClaimWarning(warning) for term, warning in suspects.items() if expand(term) in empty][:1]


def _without_traces(statement: Statement, traces: TraceModel, expand: Expander) -> list[ClaimWarning]:
    """Other threads can set any store, so only a command that no store enables stops a run."""
    lower, upper, exact = statement.relation
    if upper is ZERO or (exact and lower is ZERO):
        return []
    term = expand(lower)
    disabled = [each for each in actions(term) if is_command(each) and not traces.is_ever_enabled(each)]
    if simplify(substitute(term, dict.fromkeys(disabled, ZERO))) is not ZERO:
        return []
    if exact:
        warning = "neither side has a complete trace, so the claim only says `0 = 0`"
    else:
        warning = f"`{show(lower, _SHOWN)}` has no complete trace, so it refines every program"
    return [ClaimWarning(f"{warning}; no store enables `{disabled[0]}`" if disabled else warning)]


def _of_triple(triple: Statement, given: str) -> _Suspects:
    before, program, _ = triple.left.args
    suspects = {
        before: f"the precondition `{show(before, _SHOWN)}` is impossible{given}, so any program satisfies the triple"
    }
    if program is not ZERO and not _says_zero(triple):
        start = "" if before is ONE else f" from `{show(before, _SHOWN)}`"
        suspects[node(Op.SEQ, (before, program))] = (
            f"`{show(program, _SHOWN)}` has no run that ends{start}{given}, so any postcondition holds"
        )
    return suspects


def _of_comparison(statement: Statement, given: str) -> _Suspects:
    lower, upper, exact = statement.relation
    if _has_written_zero([lower, upper]) or (is_test(lower) and is_test(upper)):
        return {}
    if exact:
        warning = f"neither side has any behaviour{given}, so the claim only says `0 = 0`"
    else:
        warning = f"`{show(lower, _SHOWN)}` has no behaviour{given}, so it is below every term"
    if lower.ops & (Op.SYSTEM | Op.PRODUCT):
        warning += "; only the runs of an automaton that reach a final state count"
    return {lower: warning}


def _of_actions(claim: Law, known: _Suspects) -> _Suspects:
    """An action without a run empties the branch or loop that it is in, which one hypothesis may say on purpose."""
    declared_zero = {
        letter for each in claim.hypotheses if _says_zero(each) for letter in actions(each.left, each.right)
    }
    return {
        letter: f"`{letter}` has no run under the hypotheses, so the claim says nothing of the runs that use it"
        for letter in actions(claim.conclusion.left, claim.conclusion.right)
        if not is_literal(letter) and letter not in declared_zero and letter not in known
    }


def _says_zero(statement: Statement) -> bool:
    """Whether it is written `x = 0` or `{p} x {0}`."""
    if isinstance(statement, Triple):
        return statement.left.args[-1] is ONE
    return ZERO in (statement.left, statement.right)


def _has_written_zero(terms: Sequence[Term]) -> bool:
    """The rows of an automaton do not count, since a state with no way on has a 0 there."""

    def operands(term: Term) -> Sequence[Term]:
        return term.args if term.ops & Op.ZERO and not term.op & (Op.SYSTEM | Op.PRODUCT) else ()

    return ZERO in postorder(terms, operands)


def _empty_among(job: Job, terms: Sequence[Term]) -> set[Term]:
    """Those that are found to be 0. That is exact where the hypotheses are of the kinds that are decided."""
    given = [fact.conclusion for fact in job.hypotheses]
    if job.has_tests:
        from cka.algebra.decide import kat
        from cka.algebra.decide.kat.emptiness import empty_among

        return empty_among(terms, list(filter(kat.takes, given)))
    return {
        term for term in terms if simplify(term) is ZERO or (given and _is_derived_zero(job, term, given))
    }


def _is_derived_zero(job: Job, term: Term, given: Sequence[Relation]) -> bool:
    """Most hypotheses hold with 1 for every name. The term is then 1 too, and no search is needed."""
    ones = dict.fromkeys(actions(*(side for each in given for side in (each.left, each.right))), 1)
    if all(satisfies(each, BOOLEAN, ones) for each in given):
        return False
    question = Question(job, Statement(term, "<=", ZERO), job.hypotheses)
    return isinstance(first_answer(FOR_EMPTINESS, question), Derivation)

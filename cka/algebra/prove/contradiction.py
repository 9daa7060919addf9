"""Hypotheses that give `0 = 1` imply everything, which is worth a warning."""

from itertools import islice, product

from cka.algebra.derive.derivation import Derivation
from cka.algebra.prove.attempts import FOR_CONTRADICTION, FOR_CONTRADICTION_WITH_TESTS, first_answer
from cka.algebra.prove.job import Job
from cka.algebra.prove.methods import Question
from cka.algebra.semantics.algebras import BOOLEAN, satisfies
from cka.core.claims import Statement
from cka.core.terms import ONE, ZERO, actions

_MOST_VALUATIONS = 256


def is_contradictory(job: Job) -> bool:
    """Whether that is found. Most hypotheses hold for some values of 0 and 1, and need no search."""
    absurd = Question(job, Statement(ONE, "<=", ZERO), job.hypotheses)
    if job.has_tests:
        return isinstance(first_answer(FOR_CONTRADICTION_WITH_TESTS, absurd), Derivation)
    premises = [fact.conclusion for fact in job.hypotheses]
    names = actions(*(side for premise in premises for side in (premise.left, premise.right)))
    for values in ([1] * len(names), *islice(product((0, 1), repeat=len(names)), _MOST_VALUATIONS)):
        if all(satisfies(premise, BOOLEAN, dict(zip(names, values, strict=True))) for premise in premises):
            return False
    return isinstance(first_answer(FOR_CONTRADICTION, absurd), Derivation)

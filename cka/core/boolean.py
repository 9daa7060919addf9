"""Tests. To the kernel a test p and its complement are two actions, tied together by three hypotheses.

These *literals* are named p¹ and p⁰, which no user's action can be, so a term shows by itself which of its names
are tests. They print as `p` and `!p`. A *test* is a literal, 0, 1, or a sum or sequence of tests.
"""

from collections.abc import Iterable

from cka.core.terms import ONE, ZERO, Op, Term, action, fold, node, subterms
from cka.kernel.axioms import Relation
from cka.kernel.terms.printing import FAILS, HOLDS

_TEST_OPS = Op.ZERO | Op.ONE | Op.ACTION | Op.SUM | Op.SEQ


def literal(name: str, holds: bool = True) -> Term:
    return action(name + (HOLDS if holds else FAILS))


def is_literal(term: Term) -> bool:
    return term.op == Op.ACTION and term.label[-1] in (HOLDS, FAILS)


def name_of(letter: Term) -> str:
    """Of a literal's test."""
    return letter.label[:-1]


def is_positive(letter: Term) -> bool:
    return letter.label[-1] == HOLDS


def opposite(letter: Term) -> Term:
    return literal(name_of(letter), not is_positive(letter))


def tests_in(*terms: Term) -> list[Term]:
    """The positive literal of each test that occurs, in order of first occurrence."""
    return list(dict.fromkeys(literal(name_of(sub)) for sub in subterms(*terms) if is_literal(sub)))


def is_test(term: Term) -> bool:
    return not term.ops & ~_TEST_OPS and all(is_literal(sub) for sub in subterms(term) if sub.op == Op.ACTION)


def complement(test: Term, memo: dict[Term, Term] | None = None) -> Term:
    """By De Morgan's laws, so that only literals are ever negated."""

    def negated(sub: Term, parts: list[Term]) -> Term:
        if parts:
            return node(Op.SEQ if sub.op == Op.SUM else Op.SUM, tuple(parts))
        return opposite(sub) if sub.op == Op.ACTION else ONE if sub is ZERO else ZERO

    return fold(test, negated, memo)


def complement_laws(letter: Term) -> tuple[Relation, Relation, Relation]:
    """`p + !p = 1`, `p.!p = 0` and `!p.p = 0`, for either literal of p."""
    yes, no = literal(name_of(letter)), literal(name_of(letter), False)
    return (
        Relation(node(Op.SUM, (yes, no)), ONE, True),
        Relation(node(Op.SEQ, (yes, no)), ZERO, True),
        Relation(node(Op.SEQ, (no, yes)), ZERO, True),
    )


def laws_of_tests(relations: Iterable[Relation]) -> tuple[Relation, ...]:
    """Those three for each test that occurs."""
    tests = tests_in(*(side for each in relations for side in (each.left, each.right)))
    return tuple(law for test in tests for law in complement_laws(test))

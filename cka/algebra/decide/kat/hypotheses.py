"""Which hypotheses the procedure takes, and what each amounts to.

For tests p and q, `x <= p.y.q` implies `!p.x = 0` and `x.!q = 0`. These give `x = p.x.q`, so they imply the
hypothesis in turn if `p.x.q <= p.y.q` holds without hypotheses. That covers triples, relations between tests and
`p.x <= x.q` in all its forms. An equation is two such inclusions.

`p.a = p` and `a.q = q` say that the action a does nothing at p, or at q. They are of another kind.
"""

from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import NamedTuple

from cka.algebra.decide.answers import Undecided
from cka.algebra.decide.kat.strings import compare
from cka.core.boolean import complement, is_test
from cka.core.fuel import Fuel
from cka.core.terms import ONE, ZERO, Op, Term, add, flat, fold, group, node, seq, substitute
from cka.kernel.axioms import Relation

_EFFORT = 50_000  # fuel to recognise a form whose two sides are not written alike
_SEQUENTIAL = Op.CORE & ~Op.PARALLEL


class Zeros(NamedTuple):
    """Each of the terms is 0."""

    terms: list[Term]


class Idle(NamedTuple):
    """`test.action = test`, or `action.test = test`."""

    action: Term
    test: Term
    test_is_first: bool


def meaning(hypothesis: Relation) -> Zeros | Idle | None:
    """What is equivalent to the hypothesis, or None if the procedure does not take it."""
    if (hypothesis.left.ops | hypothesis.right.ops) & ~_SEQUENTIAL:
        return None
    left, right = _without_units(hypothesis.left), _without_units(hypothesis.right)
    if hypothesis.exact and (idle := _idle(left, right) or _idle(right, left)):
        return idle
    forth = _zeros(left, right)
    back = _zeros(right, left) if hypothesis.exact and forth is not None else []
    return None if forth is None or back is None else Zeros(forth + back)


def eliminated(terms: Sequence[Term], given: Sequence[Relation]) -> tuple[list[Term], list[Term]]:
    """The terms with their idle actions replaced, and the terms that the other hypotheses make 0."""
    meanings = [meaning(each) for each in given]
    if None in meanings:
        raise Undecided("it takes no hypothesis of this kind")
    values = replacements(each for each in meanings if isinstance(each, Idle))
    zeros = [substitute(term, values) for each in meanings if isinstance(each, Zeros) for term in each.terms]
    return [substitute(term, values) for term in terms], zeros


def replacements(idles: Iterable[Idle]) -> dict[Term, Term]:
    """Under `p.a = p` and `a.q = q`, a equals `p + q + !p.a.!q`, and with that for a both hold by themselves."""
    tests: dict[Term, tuple[list[Term], list[Term]]] = {}
    for action, test, test_is_first in idles:
        firsts, lasts = tests.setdefault(action, ([], []))
        (firsts if test_is_first else lasts).append(test)
    return {
        action: add(*firsts, *lasts, seq(*map(complement, firsts), action, *map(complement, lasts)))
        for action, (firsts, lasts) in tests.items()
    }


def guards(term: Term) -> tuple[Term, Term]:
    """The p and q of an upper bound `p.y.q`."""
    first, _, last = _split(_without_units(term))
    return first, last


def _without_units(term: Term) -> Term:
    def combine(sub: Term, parts: list[Term]) -> Term:
        if sub.op & Op.LISTS:
            unit = ZERO if sub.op == Op.SUM else ONE
            return group(sub.op, [part for part in parts if part is not unit])
        return node(sub.op, tuple(parts), sub.label)

    return flat(fold(term, combine) if term.ops & (Op.ZERO | Op.ONE) else term)


def _split(term: Term) -> tuple[Term, Term, Term]:
    """The tests that it begins with, what lies between, and the tests that it ends with."""
    factors = term.args if term.op == Op.SEQ else (term,)
    start = len(list(takewhile(is_test, factors)))
    end = len(factors) - len(list(takewhile(is_test, reversed(factors[start:]))))
    return seq(*factors[:start]), seq(*factors[start:end]), seq(*factors[end:])


def _idle(term: Term, test: Term) -> Idle | None:
    if test is ZERO or not is_test(test):
        return None
    first, core, last = _split(term)
    if core.op == Op.ACTION:
        if last is ONE and _is_valid(Relation(first, test, True)):
            return Idle(core, test, True)
        if first is ONE and _is_valid(Relation(last, test, True)):
            return Idle(core, test, False)
    return None


def _zeros(lower: Term, upper: Term) -> list[Term] | None:
    """Terms that are all 0 exactly if `lower <= upper`."""
    if upper is ZERO:
        return [lower]
    if lower is ZERO:
        return []
    first, core, last = _split(upper)
    if core is _split(lower)[1] or _is_valid(Relation(seq(first, lower, last), upper, False)):
        zeros = [] if first is ONE else [seq(complement(first), lower)]
        return zeros if last is ONE else [*zeros, seq(lower, complement(last))]
    return [lower] if _is_valid(Relation(upper, ZERO, False)) else None


def _is_valid(relation: Relation) -> bool:
    with Fuel(_EFFORT) as fuel:
        return relation.left is relation.right or compare(relation, (), fuel) is None
    return False

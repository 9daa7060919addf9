"""Reductions for deeply nested stars, which would otherwise cost a whole attempt at each level."""

from collections.abc import Iterator

from cka.algebra.automata.simplify import choice, loop, simplify
from cka.algebra.decide.reductions import Inclusions, closed_under
from cka.algebra.semantics.theories import has_exchange
from cka.core.terms import Op, Term, fold, minus, postorder, rebuild
from cka.kernel.axioms import Theory

_DEEP = 8  # pairs of subterms passed on the way down, from which going straight there beats splitting level by level
_Claim = tuple[Term, Term]


def without_redundant_stars(term: Term, theory: Theory) -> Term:
    """An equal simplified term, without the stars that exchange makes redundant.

    There `x.y <= x || y`. So below a `<*>`, either star is its body, and either product of nullable parts is their
    sum. And a `*` adds nothing to a term that is closed under `.`, as a parallel of stars is.
    """
    if not (has_exchange(theory) and term.ops & Op.PARALLEL and term.ops & Op.STARS) or term.ops & ~Op.CORE:
        return term

    def combine(sub: Term, args: list[Term]) -> Term:
        if not sub.op & Op.STARS:
            return rebuild(sub, args)
        body = simplify(args[0])
        if sub.op == Op.STAR:
            return body if closed_under(body, Op.STAR, theory) else loop(body, Op.STAR)
        return loop(choice([part for part in postorder([body], _opened) if not _opened(part)]), Op.PSTAR)

    return simplify(fold(term, combine))


def _opened(term: Term) -> tuple[Term, ...]:
    idle = term.op & (Op.SUM | Op.STARS) or (term.op & (Op.SEQ | Op.PAR) and term.nullable)
    return term.args if idle else ()


def aligned(left: Term, right: Term) -> Iterator[Inclusions]:
    """The places where two deep terms of one shape differ. They imply the claim, as every operator is monotone."""
    pairs = list(postorder([(left, right)], _differing_operands))
    places = [pair for pair in pairs if not _differing_operands(pair)]
    if len(pairs) - len(places) >= _DEEP:
        yield places


def _differing_operands(claim: _Claim) -> list[_Claim]:
    """The operands that differ, each with the one in its place on the other side. None if the shapes differ."""
    left, right = claim
    if left.op != right.op or len(left.args) != len(right.args) or not left.op & (Op.LISTS | Op.STARS):
        return []
    mine, theirs = list(left.args), list(right.args)
    if left.op & (Op.SUM | Op.PAR):
        mine, theirs = _by_size(minus(mine, theirs)), _by_size(minus(theirs, mine))
    return [(one, other) for one, other in zip(mine, theirs, strict=True) if one is not other]


def _by_size(terms: list[Term]) -> list[Term]:
    return sorted(terms, key=lambda term: term.size)

"""Ways to share a term's events between two threads: proofs of `x <= x1 || x2`.

By exchange, a pomset is below the parallel of its two halves under any colouring of its events. The same holds
for a term, with each occurrence of an action coloured. For a pomset these are all the ways there are.
"""

from collections.abc import Container, Iterator

from cka.algebra.derive.derivation import Deferred, Derivation, chain, grow, inside, same
from cka.algebra.derive.laws import absorb, exchange, induct, join_below, skip, times
from cka.core.fuel import Fuel
from cka.core.terms import ONE, PRODUCT_OF, Op, Term, add, compose, fold, operands, star

Pair = tuple[Term, Term]
Ways = dict[Pair, Deferred]


def _beside(pair: Pair) -> Term:
    return compose(Op.PAR, pair)


def _in_product(op: int, first: Pair, one: Deferred, second: Pair, other: Deferred) -> tuple[Pair, Deferred]:
    def prove(*proofs: Derivation) -> Derivation:
        proof = times(proofs, op)
        return chain(proof, exchange(first, second)) if op == Op.SEQ else proof

    return (compose(op, (first[0], second[0])), compose(op, (first[1], second[1]))), Deferred(
        prove, one, other
    )


def _in_sum(first: Pair, one: Deferred, second: Pair, other: Deferred) -> tuple[Pair, Deferred]:
    left, right = (
        add(*dict.fromkeys(operands(add(a, b), Op.SUM))) for a, b in zip(first, second, strict=True)
    )

    def widened(pair: Pair, proof: Derivation) -> Derivation:
        return chain(proof, times([grow(pair[0], left), grow(pair[1], right)], Op.PAR))

    def prove(*proofs: Derivation) -> Derivation:
        return join_below(list(map(widened, (first, second), proofs)), _beside((left, right)))

    return (left, right), Deferred(prove, one, other)


def _in_star(loop: Term, pair: Pair, lazy: Deferred) -> tuple[Pair, Deferred]:
    """Each half keeps the star of its own part as its invariant."""
    left, right = (part if part is ONE else star(part, loop.op) for part in pair)

    def prove(body: Derivation) -> Derivation:
        top, op = _beside((left, right)), PRODUCT_OF[loop.op].op
        if ONE in pair:
            return inside(loop.op, [body])
        _, step = _in_product(op, pair, Deferred(lambda: body), (left, right), Deferred(lambda: same(top)))
        closed = chain(step(), inside(Op.PAR, [absorb(left), absorb(right)]))
        return induct(loop, join_below([skip(top), closed], top))

    return (left, right), Deferred(prove, lazy)


def divisions(
    term: Term, alphabets: tuple[Container[Term], Container[Term]], fuel: Fuel
) -> Iterator[tuple[Pair, Deferred]]:
    """The divisions that give each half only actions of its alphabet. The term is reduced."""

    def ways(sub: Term, parts: list[Ways]) -> Ways:
        if sub.op & Op.STARS:
            return dict(_in_star(sub, *way) for way in parts[0].items())
        if not sub.args:
            pairs = zip(((sub, ONE), (ONE, sub)), alphabets, strict=True)
            return {
                pair: Deferred(lambda: same(sub)) for pair, alphabet in pairs if sub is ONE or sub in alphabet
            }
        found = parts[0]
        for part in parts[1:]:
            fuel.burn(len(found) * len(part))
            found = dict(
                _in_sum(*one, *other) if sub.op == Op.SUM else _in_product(sub.op, *one, *other)
                for one in found.items()
                for other in part.items()
            )
        return found

    return iter(fold(term, ways).items())

"""Ways to share a term's events between two threads: proofs of `x <= x1 || x2`.

By exchange, a pomset is below the parallel of its two halves under any colouring of its events. The same holds
for a term, with each occurrence of an action coloured. For a pomset these are all the ways there are.
"""

from collections.abc import Callable, Container, Iterator
from functools import cache

from cka.derive.derivation import Derivation, chain, grow, inside, same
from cka.derive.laws import absorb, exchange, induct, join_below, skip, times
from cka.model.fuel import Fuel
from cka.terms import ONE, PRODUCT_OF, Op, Term, add, compose, operands, star

Pair = tuple[Term, Term]
Lazy = Callable[[], Derivation]
Ways = dict[Pair, Lazy]


def _beside(pair: Pair) -> Term:
    return compose(Op.PAR, pair)


def _in_product(op: int, first: Pair, one: Lazy, second: Pair, other: Lazy) -> tuple[Pair, Lazy]:
    def prove() -> Derivation:
        proof = times([one(), other()], op)
        return chain(proof, exchange(first, second)) if op == Op.SEQ else proof

    return (compose(op, (first[0], second[0])), compose(op, (first[1], second[1]))), prove


def _in_sum(first: Pair, one: Lazy, second: Pair, other: Lazy) -> tuple[Pair, Lazy]:
    left, right = (
        add(*dict.fromkeys(operands(add(a, b), Op.SUM))) for a, b in zip(first, second, strict=True)
    )

    def widened(pair: Pair, lazy: Lazy) -> Derivation:
        return chain(lazy(), times([grow(pair[0], left), grow(pair[1], right)], Op.PAR))

    return (left, right), lambda: join_below(
        [widened(first, one), widened(second, other)], _beside((left, right))
    )


def _in_star(loop: Term, pair: Pair, lazy: Lazy) -> tuple[Pair, Lazy]:
    """Each half keeps the star of its own part as its invariant."""
    left, right = (part if part is ONE else star(part, loop.op) for part in pair)

    def prove() -> Derivation:
        top, op = _beside((left, right)), PRODUCT_OF[loop.op].op
        if ONE in pair:
            return inside(loop.op, [lazy()])
        _, step = _in_product(op, pair, lazy, (left, right), lambda: same(top))
        closed = chain(step(), inside(Op.PAR, [absorb(left), absorb(right)]))
        return induct(loop, join_below([skip(top), closed], top))

    return (left, right), prove


def divisions(
    term: Term, alphabets: tuple[Container[Term], Container[Term]], fuel: Fuel
) -> Iterator[tuple[Pair, Lazy]]:
    """The divisions that give each half only actions of its alphabet. The term is tidy."""

    @cache
    def ways(sub: Term) -> Ways:
        if sub.op & Op.STARS:
            return dict(_in_star(sub, *way) for way in ways(sub.args[0]).items())
        if not sub.args:
            pairs = zip(((sub, ONE), (ONE, sub)), alphabets, strict=True)
            return {pair: lambda: same(sub) for pair, alphabet in pairs if sub is ONE or sub in alphabet}
        found = ways(sub.args[0])
        for arg in sub.args[1:]:
            fuel.burn(len(found) * len(ways(arg)))
            found = dict(
                _in_sum(*one, *other) if sub.op == Op.SUM else _in_product(sub.op, *one, *other)
                for one in found.items()
                for other in ways(arg).items()
            )
        return found

    return iter(ways(term).items())

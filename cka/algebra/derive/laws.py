"""Derived laws that several searches share, each written once for both products."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from cka.algebra.derive.derivation import Derivation, axiom, chain, flip, grow, inside, same
from cka.algebra.semantics.notation import meaningless
from cka.core.errors import InternalError
from cka.core.terms import ONE, ZERO, Op, Term, add, compose, join, minus, par, seq, star
from cka.core.terms.recursion import Walk, recurse, values_of

UNFOLD_LEFT = {Op.STAR: "A12", Op.PSTAR: "P10"}
UNFOLD_RIGHT = {Op.STAR: "A13", Op.PSTAR: "P11"}
UNIT_RIGHT = {Op.SEQ: "A10", Op.PAR: "P8"}
UNIT_LEFT = {Op.SEQ: "A11", Op.PAR: "P9"}
_PRODUCT = {Op.STAR: Op.SEQ, Op.PSTAR: Op.PAR}
REMEMBERED_LAWS = 1 << 12  # instances of a law that are kept, so that a proof shares them


def induct_left(loop: Term, start: Term, closed: Derivation) -> Derivation:
    """From `start + y.z <= z`, `y*.start <= z`, where `loop` is `y*`."""
    return axiom("A14" if loop.op == Op.STAR else "P12", closed, x=start, y=loop.args[0], z=closed.right)


def induct_right(start: Term, loop: Term, closed: Derivation) -> Derivation:
    """From `start + z.y <= z`, `start.y* <= z`, where `loop` is `y*`."""
    return axiom("A15" if loop.op == Op.STAR else "P13", closed, x=start, y=closed.right, z=loop.args[0])


def induct(loop: Term, closed: Derivation) -> Derivation:
    """From `1 + y.z <= z`, `y* <= z`."""
    return chain(flip(axiom(UNIT_RIGHT[_PRODUCT[loop.op]], x=loop)), induct_left(loop, ONE, closed))


def star_monotone(op: int, below: Derivation) -> Derivation:
    """From `x <= y`, `x* <= y*`."""
    step = inside(_PRODUCT[op], [below, star(below.right, op)])
    closed = chain(inside(Op.SUM, [ONE, step]), axiom(UNFOLD_LEFT[op], x=below.right))
    return induct(star(below.left, op), closed)


@lru_cache(maxsize=REMEMBERED_LAWS)
def skip_loop(loop: Term) -> Derivation:
    """`1 <= x*`."""
    unfold = axiom(UNFOLD_LEFT[loop.op], x=loop.args[0])
    return chain(grow(ONE, unfold.left), unfold)


@lru_cache(maxsize=REMEMBERED_LAWS)
def absorb(loop: Term, on_left: bool = True) -> Derivation:
    """`x.x* <= x*`, or `x*.x <= x*`."""
    unfold = axiom((UNFOLD_LEFT if on_left else UNFOLD_RIGHT)[loop.op], x=loop.args[0])
    return chain(grow(add(*minus(unfold.left.args, [ONE])), unfold.left), unfold)


def join_below(bounds: Sequence[Derivation], top: Term) -> Derivation:
    """From each `s_i <= top`, `s_1 + ... + s_n <= top`."""
    if not bounds:
        return grow(ZERO, top)
    links = [inside(Op.SUM, bounds)]
    count = len(bounds)
    twice = axiom("A3", x=top) if count > 1 else same(top)
    while count > 1:
        pairs = [twice] * (count // 2)
        links.append(inside(Op.SUM, [*pairs, top] if count % 2 else pairs))
        count -= len(pairs)
    return chain(*links)


def merge(op: int, items: Sequence[Term]) -> Derivation:
    """A product equals itself without the given items that are 1."""
    if ONE not in items:
        return same(join(op, items))
    # The items after the last 1 stay as they are.
    start = min(len(items) - items[::-1].index(ONE), len(items) - 1)
    proof = same(join(op, items[start:]))
    for first in reversed(items[:start]):
        rest, proof = proof.right, inside(op, [first, proof])
        if first is ONE:
            proof = chain(proof, axiom(UNIT_LEFT[op], x=rest))
        elif rest is ONE:
            proof = chain(proof, axiom(UNIT_RIGHT[op], x=first))
    return proof


def spread(op: int, factor: Term, summands: Sequence[Term], factor_first: bool) -> Derivation:
    """`factor.(s_1 + ... + s_n) = factor.s_1 + ... + factor.s_n`, or its mirror image."""
    if len(summands) == 1:
        return same(join(op, (factor, summands[0]) if factor_first else (summands[0], factor)))
    halves = summands[: len(summands) // 2], summands[len(summands) // 2 :]
    one, other = (add(*half) for half in halves)
    if factor_first:
        split = axiom("A5" if op == Op.SEQ else "P4", x=factor, y=one, z=other)
    else:
        split = axiom("A4" if op == Op.SEQ else "P3", x=one, y=other, z=factor)
    return chain(split, inside(Op.SUM, [spread(op, factor, half, factor_first) for half in halves]))


def distribute(factor: Term, summands: Sequence[Term], factor_first: bool, op: int = Op.SEQ) -> Derivation:
    """`spread`, between terms that leave out a factor or summand that is 1."""
    pairs = [(factor, summand) if factor_first else (summand, factor) for summand in summands]
    if factor is ONE or len(summands) == 1:
        return same(add(*(compose(op, pair) for pair in pairs)))
    proof = spread(op, factor, summands, factor_first)
    return chain(proof, inside(Op.SUM, [merge(op, pair) for pair in pairs])) if ONE in summands else proof


def times(items: Sequence[Derivation | Term], op: int = Op.SEQ) -> Derivation:
    """`inside` a product, between terms that leave out the items that are 1."""
    parts = [same(item) if isinstance(item, Term) else item for item in items]
    parts = [part for part in parts if part.left is not ONE or part.right is not ONE]
    lefts, rights = [part.left for part in parts], [part.right for part in parts]
    proof = inside(op, parts)
    return chain(flip(merge(op, lefts)), proof, merge(op, rights)) if ONE in lefts or ONE in rights else proof


def opened(term: Term) -> Derivation | None:
    """A proof that the term equals a sum, by distributing over its first choice."""
    if term.op == Op.SUM:
        return same(term)
    for at, item in enumerate(term.args if term.op & (Op.SEQ | Op.PAR) else ()):
        if item.op == Op.SUM:
            head, tail = term.args[:at], term.args[at + 1 :]
            if term.op == Op.PAR:
                return spread(Op.PAR, par(*head, *tail), item.args, True)
            proof = spread(Op.SEQ, seq(*tail), item.args, False) if tail else same(item)
            if not head:
                return proof
            return chain(inside(Op.SEQ, [*head, proof]), spread(Op.SEQ, seq(*head), proof.right.args, True))
    return None


@lru_cache(maxsize=REMEMBERED_LAWS)
def skip(term: Term) -> Derivation:
    """`1 <= term`, for a nullable term."""
    return recurse(term, _skip, {})


def _skip(term: Term) -> Walk[Term, Derivation]:
    match term.op:
        case Op.STAR | Op.PSTAR:
            return skip_loop(term)
        case Op.SUM:
            least = min((arg for arg in term.args if arg.nullable), key=lambda arg: arg.size)
            return chain((yield least), grow(least, term))
        case Op.SEQ | Op.PAR:
            return times((yield from values_of(term.args)), term.op)
        case Op.ONE:
            return same(term)
        case Op.ZERO | Op.ACTION:
            raise InternalError(f"1 is not below `{term}`")
        case Op.AUTOMATON:
            raise InternalError("a derivation is asked about an automaton whose states were not eliminated")
        case _:
            raise meaningless(term.op)


@lru_cache(maxsize=REMEMBERED_LAWS)
def once(loop: Term) -> Derivation:
    """`x <= x*`."""
    op, body = _PRODUCT[loop.op], loop.args[0]
    return chain(flip(axiom(UNIT_RIGHT[op], x=body)), inside(op, [body, skip(loop)]), absorb(loop))


def invariant(loop: Term, step: Derivation) -> Derivation:
    """From `y.z <= z`, `y*.z <= z`."""
    top = step.right
    unit = merge(_PRODUCT[loop.op], [loop.args[0], top])
    return induct_left(loop, top, join_below([same(top), chain(unit, step)], top))


def exchange(first: tuple[Term, Term], second: tuple[Term, Term]) -> Derivation:
    """`(x || y).(z || h) <= x.z || y.h`, between terms that leave out what is 1."""

    def flattened(outer: int, inner: int, pairs: Iterable[Sequence[Term]]) -> Derivation:
        parts = [merge(inner, pair) for pair in pairs]
        return chain(inside(outer, parts), merge(outer, [part.right for part in parts]))

    law = axiom("P5", x=first[0], y=first[1], z=second[0], h=second[1])
    return chain(
        flip(flattened(Op.SEQ, Op.PAR, (first, second))),
        law,
        flattened(Op.PAR, Op.SEQ, zip(first, second, strict=True)),
    )


def interleave(first: Term, second: Term) -> Derivation:
    """`x.y <= x || y`."""
    return exchange((first, ONE), (ONE, second))

"""Laws of `<*>` that rest on `||` being commutative. No argument is 0 or 1, unless it says so."""

from collections.abc import Sequence
from functools import lru_cache

from cka.algebra.derive.derivation import Derivation, axiom, both, chain, flip, grow, inside, same
from cka.algebra.derive.laws import (
    REMEMBERED_LAWS,
    absorb,
    distribute,
    induct,
    induct_left,
    invariant,
    join_below,
    once,
    skip,
    spread,
    times,
)
from cka.core.terms import ONE, Op, Term, add, compose, minus, operands, par, star


def many(body: Term) -> Term:
    return star(body, Op.PSTAR)


def beside(*items: Derivation | Term) -> Derivation:
    """Monotonicity of `||`. Any item may be 1."""
    return times(items, Op.PAR)


def within(step: Derivation, whole: Term) -> Derivation:
    """The step, on some of the threads of `whole`."""
    return beside(step, compose(Op.PAR, minus(operands(whole, Op.PAR), operands(step.left, Op.PAR))))


def into_sum(bounds: Sequence[Derivation], top: Term) -> Derivation:
    """From bounds that are each some of the summands of `top`, that it bounds the sum."""
    return join_below([chain(bound, grow(bound.right, top)) for bound in bounds], top)


def peeling(body: Term) -> Derivation:
    """`x<*> = 1 + x || x<*>`."""
    return flip(axiom("P10", x=body))


@lru_cache(maxsize=REMEMBERED_LAWS)
def doubled(loop: Term) -> Derivation:
    """`x<*> || x<*> <= x<*>`."""
    return invariant(loop, absorb(loop))


def idempotent(loops: Term) -> Derivation:
    """`s || s <= s`, for a parallel of loops."""
    return beside(*map(doubled, operands(loops, Op.PAR)))


@lru_cache(maxsize=REMEMBERED_LAWS)
def star_of_sum(body: Term) -> Derivation:
    """`(x + y + ...)<*> = x<*> || y<*> || ...`. A summand may be 1."""
    whole, loops = many(body), [many(summand) for summand in body.args]
    top = par(*loops)
    steps = [inside(Op.PAR, [absorb(loop), *minus(loops, [loop])]) for loop in loops]
    closed = chain(spread(Op.PAR, top, body.args, True), join_below(steps, top))
    first, *others = (inside(Op.PSTAR, [grow(summand, body)]) for summand in body.args)
    for other in others:
        first = chain(beside(first, other), doubled(whole))
    return both(induct(whole, join_below([skip(top), closed], top)), first)


@lru_cache(maxsize=REMEMBERED_LAWS)
def star_of_loops(loops: Term) -> Derivation:
    """`s<*> = s`, for a parallel of loops, or 1."""
    closed = axiom("P8", x=ONE) if loops is ONE else idempotent(loops)
    return both(induct(many(loops), join_below([skip(loops), closed], loops)), once(many(loops)))


@lru_cache(maxsize=REMEMBERED_LAWS)
def star_of_linear(base: Term, loops: Term) -> Derivation:
    """`(b || s)<*> = 1 + b || b<*> || s`, where `s` is a parallel of loops."""
    body = par(base, loops)
    whole, some = many(body), par(body, many(base))
    top = add(ONE, some)
    rounds = [beside(body, skip(many(base))), beside(base, absorb(many(base)), idempotent(loops))]
    closed = chain(distribute(body, [ONE, some], True, Op.PAR), into_sum(rounds, top))
    back = chain(beside(body, inside(Op.PSTAR, [beside(base, skip(loops))])), absorb(whole))
    return both(
        induct(whole, join_below([grow(ONE, top), closed], top)), join_below([skip(whole), back], whole)
    )


@lru_cache(maxsize=REMEMBERED_LAWS)
def residues(body: Term, modulus: int) -> Derivation:
    """`x<*> <= y + x || y + ... + x^<n-1> || y`, where `y` is `(x^<n>)<*>`."""
    loop = many(par(*[body] * modulus))
    classes = [par(*[body] * count, loop) for count in range(modulus)]
    top = add(*classes)
    rounds = into_sum([same(add(*classes[1:])), absorb(loop)], top)
    return induct(
        many(body), join_below([skip(top), chain(spread(Op.PAR, body, classes, True), rounds)], top)
    )


@lru_cache(maxsize=REMEMBERED_LAWS)
def subdivision(one: Term, other: Term) -> Derivation:
    """`x<*> || y<*> <= (x || y)<*> || x<*> + (x || y)<*> || y<*>`."""
    xs, ys, pairs = many(one), many(other), many(par(one, other))
    halves = par(pairs, xs), par(pairs, ys)
    top = add(*halves)
    second = chain(
        beside(one, pairs, peeling(other)),
        distribute(par(one, pairs), [ONE, par(other, ys)], True, Op.PAR),
        inside(Op.SUM, [beside(pairs, once(xs)), beside(absorb(pairs), ys)]),
    )
    rounds = chain(spread(Op.PAR, one, halves, True), into_sum([beside(pairs, absorb(xs)), second], top))
    return induct_left(xs, ys, into_sum([beside(skip(pairs), ys), rounds], top))

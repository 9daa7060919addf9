"""Ways to derive `left <= right` from other inclusions. Both sides are reduced.

A plan is only a proposal. It is followed if the decision procedure says that all its parts are true.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from cka.algebra.decide.induction import Induction, inductions_on
from cka.algebra.derive.derivation import Deferred, Derivation, axiom, chain, flip, grow, inside, same
from cka.algebra.derive.laws import (
    REMEMBERED_LAWS,
    UNFOLD_LEFT,
    absorb,
    induct,
    induct_left,
    induct_right,
    interleave,
    invariant,
    join_below,
    merge,
    once,
    opened,
    skip,
    times,
)
from cka.algebra.derive.rebuild.division import divisions
from cka.algebra.derive.rebuild.subsets import Subsets
from cka.algebra.derive.step_search import windows
from cka.core.fuel import Fuel
from cka.core.terms import ONE, PRODUCT_OF, Op, Term, alphabet, compose, join, minus, operands
from cka.core.terms.recursion import Walk, recurse, values_of

Subgoal = tuple[Term, Term]  # the first is to be shown below the second


class Plan(NamedTuple):
    parts: Sequence[Subgoal]
    finish: Callable[..., Derivation]  # takes a proof of each part


def then_below(step: Derivation, right: Term) -> Plan:
    return Plan([(step.right, right)], lambda proof: chain(step, proof))


def _below_then(left: Term, step: Derivation) -> Plan:
    return Plan([(left, step.left)], lambda proof: chain(proof, step))


def _factorwise(
    op: int, parts: Sequence[Subgoal], before: Deferred | None = None, after: Derivation | None = None
) -> Plan:
    def finish(*proofs: Derivation) -> Derivation:
        links = [before()] if before else []
        links.append(times(proofs, op))
        if after:
            links.append(after)
        return chain(*links)

    return Plan(parts, finish)


def summandwise(left: Term, right: Term) -> Plan:
    """The summands that the right side has too need no proof."""
    others = minus(left.args, operands(right, Op.SUM))
    shared = join(Op.SUM, minus(left.args, others))

    def finish(*proofs: Derivation) -> Derivation:
        if len(others) < len(left.args):
            proofs = (grow(shared, right), *proofs)
        return join_below(proofs, right)

    return Plan([(each, right) for each in others], finish)


def structural(left: Term, right: Term, exchanges: bool) -> Iterator[Plan]:
    """Monotonicity, and what a star is closed under."""
    inner, outer, wrap = windows(left, right)[-1]
    if inner is not left:
        yield Plan([(inner, outer)], wrap)
    if right.op == Op.SUM:
        for summand in sorted(right.args, key=lambda each: abs(each.size - left.size)):
            yield _below_then(left, grow(summand, right))
    elif left.op == right.op and right.op & Op.STARS:
        yield Plan([(left.args[0], right.args[0])], lambda proof: inside(right.op, [proof]))
    elif left.op == right.op == Op.SEQ and len(left.args) == len(right.args):
        yield _factorwise(Op.SEQ, list(zip(left.args, right.args, strict=True)))
    if right.op & Op.STARS:
        yield _below_then(left, once(right))
        if left.op in PRODUCT_OF and (
            left.op in PRODUCT_OF[right.op] or (exchanges and right.op == Op.PSTAR)
        ):
            yield from _closure(left, right)


def _closure(left: Term, right: Term) -> Iterator[Plan]:
    """A star holds every product of its members, under its own product, and under `.` too by exchange."""
    op, own, body = PRODUCT_OF[left.op].op, PRODUCT_OF[right.op].op, right.args[0]

    def joined(first: Derivation, second: Derivation) -> Derivation:
        proof = inside(op, [first, second])
        proof = chain(proof, interleave(first.right, right)) if op != own else proof
        return chain(proof, absorb(right) if first.right is body else invariant(right, absorb(right)))

    def looped(proof: Derivation) -> Derivation:
        step = joined(proof, same(right))
        if proof.right is body and op != own:
            step = chain(inside(op, [proof, right]), interleave(body, right))
            return induct(left, chain(inside(Op.SUM, [ONE, step]), axiom(UNFOLD_LEFT[right.op], x=body)))
        return induct(left, join_below([skip(right), step], right))

    for bound in (body, right):
        if left.op & Op.STARS:
            yield Plan([(left.args[0], bound)], looped)
        else:
            yield Plan([(left.args[0], bound), (join(op, left.args[1:]), right)], joined)


def _halves(right: Term) -> tuple[Term, Term, Derivation]:
    """A product as its first factor and the rest; a star as one round and itself."""
    if right.op & Op.STARS:
        return right.args[0], right, absorb(right)
    return right.args[0], join(right.op, right.args[1:]), same(right)


def cuts(left: Term, right: Term) -> Iterator[Plan]:
    """A prefix of the left side for the first factor of a sequence or star, and the rest for the rest."""
    first, rest, whole = _halves(right)
    items = operands(left, Op.SEQ)
    places = list(range(1, len(items) + 1))
    if rest is not right:  # an empty round of a star would lead back to this claim
        places.append(0)
    for cut in places:
        before, after = compose(Op.SEQ, items[:cut]), compose(Op.SEQ, items[cut:])
        if not alphabet(before) <= alphabet(first) and rest is right:
            return
        yield _factorwise(Op.SEQ, [(before, first), (after, rest)], after=whole)


def shares(left: Term, right: Term, fuel: Fuel) -> Iterator[Plan]:
    """Some threads of the left side for the first thread of a parallel or its star, and the rest for the rest."""
    first, rest, whole = _halves(right)
    counts = Counter(operands(left, Op.PAR))
    choices = [
        [
            n
            for n in range(count + 1)
            if (not n or alphabet(item) <= alphabet(first))
            and (n == count or alphabet(item) <= alphabet(rest))
        ]
        for item, count in counts.items()
    ]
    for taken in product(*choices):
        fuel.burn(10)
        mine = [item for item, count in zip(counts, taken, strict=True) for _ in range(count)]
        if mine or rest is not right:
            others = compose(Op.PAR, minus(operands(left, Op.PAR), mine))
            yield _factorwise(Op.PAR, [(compose(Op.PAR, mine), first), (others, rest)], after=whole)


def exchanges(left: Term, right: Term, fuel: Fuel) -> Iterator[Plan]:
    """As `shares`, with single events in place of threads."""
    first, rest, whole = _halves(right)
    for (mine, others), lazy in divisions(left, (alphabet(first), alphabet(rest)), fuel):
        fuel.burn(10)
        if mine is not ONE and others is not ONE:
            yield _factorwise(Op.PAR, [(mine, first), (others, rest)], lazy, whole)


def opening(term: Term) -> Derivation | None:
    """`opened`, also for a choice that is deeper in the products."""
    return recurse(term, _opening, {})


def _opening(term: Term) -> Walk[Term, Derivation | None]:
    if (proof := opened(term)) or not term.op & (Op.SEQ | Op.PAR):
        return proof
    for at, item in enumerate(term.args):
        if inner := (yield item):
            lifted = inside(term.op, [*term.args[:at], inner, *term.args[at + 1 :]])
            return chain(lifted, opened(lifted.right) or same(lifted.right))
    return None


def inductions(left: Term, right: Term) -> Iterator[Plan]:
    """The four induction axioms, with the right side as the invariant."""
    for induction in inductions_on(left):
        yield _by_induction(induction, right)


def _by_induction(induction: Induction, right: Term) -> Plan:
    op, loop, start, loop_first = induction

    def finish(*proofs: Derivation) -> Derivation:
        closed = join_below(proofs, right)
        if loop_first:
            return chain(flip(merge(op, [loop, start])), induct_left(loop, start, closed))
        return chain(flip(merge(op, [start, loop])), induct_right(start, loop, closed))

    return Plan([(start, right), (join(op, induction.one_more_round(right)), right)], finish)


def quotients(left: Term, right: Term, engine: Subsets, fuel: Fuel) -> Iterator[Plan]:
    """Take a first factor off both sides. The rest faces the sum of all that can follow it on the right."""

    def plan(first: Term, rest: Term) -> Plan:
        after, lazy = engine.quotient(first, right, fuel)
        return Plan([(rest, after)], lambda proof: chain(times([first, proof], left.op), lazy()))

    for item in dict.fromkeys(left.args) if left.op == Op.PAR else left.args[:1]:
        yield plan(item, join(left.op, minus(left.args, [item])))


@lru_cache(maxsize=REMEMBERED_LAWS)
def unfolding(term: Term) -> Derivation:
    """Unfold once each `<*>`, and each outermost `*` in a thread: their first rounds may go different ways."""
    return recurse((term, False), _unfolding, {})


def _unfolding(place: tuple[Term, bool]) -> Walk[tuple[Term, bool], Derivation]:
    term, in_thread = place
    if term.op == Op.PSTAR or (term.op == Op.STAR and in_thread):
        return flip(axiom(UNFOLD_LEFT[term.op], x=term.args[0]))
    parts: list[Derivation] = yield from values_of((arg, in_thread or term.op == Op.PAR) for arg in term.args)
    return inside(term.op, parts) if parts else same(term)

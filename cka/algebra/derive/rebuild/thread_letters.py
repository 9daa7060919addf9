"""Reads two terms over common letters, so that they can be compared in the Kleene algebra of `||` and `<*>`.

A letter is a subterm that is no sum, parallel or `<*>`. A sequence or `*` can also give what one of its
operands gives while the others give nothing, which may be several threads; that part is brought out.
"""

from collections.abc import Callable, Sequence

from cka.algebra.derive.derivation import Derivation, axiom, chain, flip, inside, same
from cka.algebra.derive.laws import join_below, once, opened, skip, times
from cka.algebra.derive.rebuild.reduction import Reducer
from cka.core.fuel import Fuel
from cka.core.terms import ONE, ZERO, Op, Term, postorder
from cka.core.terms.recursion import Walk, recurse, values_of

Below = Callable[[Term, Term], Derivation | None]
_COMMUTATIVE = Op.SUM | Op.PAR | Op.PSTAR
_STEP = 20  # the fuel for one subterm


def letters_of(term: Term) -> list[Term]:
    parts = postorder((term,), lambda sub: sub.args if sub.op & _COMMUTATIVE else ())
    return [sub for sub in parts if not sub.op & _COMMUTATIVE and sub not in (ZERO, ONE)]


def restricted(right: Term, letters: Sequence[Term], below: Below) -> Derivation:
    """That a reduced term in the given letters is below the right side."""

    def lowered(term: Term) -> Walk[Term, Derivation]:
        if term.op & _COMMUTATIVE:
            parts: list[Derivation] = yield from values_of(term.args)
            return inside(term.op, parts)
        if term is ONE:
            return same(term)
        bounds = [same(term)] if term in letters else []
        if term.op != Op.ACTION:
            bounds += filter(None, (below(letter, term) for letter in letters if letter is not term))
        if term.nullable:
            bounds.append(skip(term))
        for alone in _lone_operands(term):
            if alone.left.ops & Op.PARALLEL:
                bounds.append(chain((yield alone.left), alone))
        return join_below(bounds, term)

    proof = recurse(right, lowered, {})
    return chain(flip(Reducer(refolds=False)(proof.left)), proof)


def _lone_operands(term: Term) -> list[Derivation]:
    """For each operand that the others can leave alone, that it is below the term."""
    if term.op == Op.STAR:
        return [once(term)]
    items = term.args if term.op == Op.SEQ else ()
    busy = [at for at, item in enumerate(items) if not item.nullable]
    places = [] if len(busy) > 1 else busy or range(len(items))
    return [times([*map(skip, items[:at]), items[at], *map(skip, items[at + 1 :])]) for at in places]


def refined(left: Term, fuel: Fuel) -> Derivation:
    """That the reduced left side equals a reduced term with smaller letters: no choices, and where possible two factors."""
    reducer = Reducer(refolds=False)

    def refining(term: Term) -> Walk[Term, Derivation]:
        fuel.burn(_STEP)
        if term.op & _COMMUTATIVE:
            parts: list[Derivation] = yield from values_of(term.args)
            return inside(term.op, parts)
        if not (step := _cases(term)):
            return same(term)
        step = chain(step, reducer(step.right))
        return chain(step, (yield step.right))

    proof = recurse(left, refining, {})
    return chain(proof, reducer(proof.right))


def _cases(term: Term) -> Derivation | None:
    """A sequence or `*` as a sum, by a choice, or else by whether a loop that it may depend on has a round."""
    if proof := opened(term):
        return proof
    items = term.args if term.op == Op.SEQ else (term,)
    if sum(not item.nullable for item in items) > 1:
        return None
    for at, item in enumerate(items):
        if item.op & Op.STARS and not item.args[0].nullable:
            unfold = flip(axiom("A12" if item.op == Op.STAR else "P10", x=item.args[0]))
            return inside(Op.SEQ, [*items[:at], unfold, *items[at + 1 :]])
    return None

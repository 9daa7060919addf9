"""Hypothesis elimination: widens a term by what the facts put below it, without changing its value.

If `l <= r`, the term may have `l + r` wherever it has `r`. Likewise `l <= 1` puts `l*` everywhere in it, or `l<*>`
beside it, and `l <= 0` adds all that contains l, in sequence or in parallel.
"""

from collections.abc import Sequence

from cka.algebra.derive.derivation import Derivation, chain, inside, oracle, same
from cka.algebra.derive.laws import induct, induct_right, invariant, join_below
from cka.algebra.derive.places import everywhere
from cka.core.terms import (
    ONE,
    PRODUCT_OF,
    ZERO,
    Op,
    Term,
    actions,
    add,
    join,
    minus,
    operands,
    par,
    seq,
    star,
)
from cka.kernel.axioms import Relation

_ROUNDS = 3
_LARGEST_WIDENED = 3000


def decided(left: Term, right: Term) -> Derivation:
    """An inclusion that the decision procedure is known to prove."""
    return same(left) if left is right else oracle("decide", Relation(left, right, False))


def iterated(fact: Derivation) -> Derivation:
    """What z absorbs once, it absorbs any number of times: `e || z <= z` gives `e<*> || z <= z`, and so for `.`."""
    lower, upper = fact.left, fact.right
    if not lower.op & (Op.SEQ | Op.PAR):
        return fact
    kept = operands(upper, lower.op)
    if len(kept) >= len(lower.args):
        return fact
    if lower.op == Op.PAR:
        return (
            fact
            if minus(kept, lower.args)
            else invariant(star(par(*minus(lower.args, kept)), Op.PSTAR), fact)
        )
    if lower.args[: len(kept)] == kept:
        return induct_right(
            upper, star(seq(*lower.args[len(kept) :])), join_below([same(upper), fact], upper)
        )
    if lower.args[-len(kept) :] == kept:
        return invariant(star(seq(*lower.args[: -len(kept)])), fact)
    return fact


class Widening:
    def __init__(self, facts: Sequence[Derivation], goal: Relation) -> None:
        self._facts = facts
        relations = (goal, *(fact.relation for fact in facts))
        self._letters = add(*actions(*(side for each in relations for side in each[:2])))

    def rounds(self, term: Term) -> list[Derivation]:
        """Proofs that wider and wider terms are still below this one."""
        found, proof = [], same(term)
        for _ in range(_ROUNDS):
            for fact in self._facts:
                if proof.left.size < _LARGEST_WIDENED:
                    proof = chain(self._widen(proof.left, fact), proof)
            found.append(proof)
        return found

    def in_parallel(self, proof: Derivation) -> Derivation:
        """What is below 1 may run beside the term any number of times, and what is 0 beside anything."""
        term, anything = proof.left, star(self._letters, Op.PSTAR)
        skips = [_skip(fact, Op.PAR) for fact in self._facts if fact.right is ONE]
        zeros = [inside(Op.PAR, [fact, anything]) for fact in self._facts if fact.right is ZERO]
        wider = inside(Op.SUM, [inside(Op.PAR, [term, *skips]), *zeros])
        return chain(wider, decided(wider.right, term), proof)

    def _widen(self, term: Term, fact: Derivation) -> Derivation:
        upper = fact.right
        if upper is ZERO:
            # Whatever has the fact's left side in it is 0.
            anything = star(self._letters)
            middle = inside(Op.PAR, [fact, anything]) if term.ops & Op.PARALLEL else fact
            proof = inside(Op.SUM, [term, inside(Op.SEQ, [anything, middle, anything])])
        elif upper is ONE:
            # The star of the fact's left side is 1, so it may stand anywhere.
            skip = _skip(fact, Op.SEQ)
            padded = {letter: inside(Op.SEQ, [letter, skip]) for letter in actions(term)}
            proof = inside(Op.SEQ, [skip, everywhere(term, padded)])
        else:
            return everywhere(term, {upper: join_below([fact, same(upper)], upper)})
        return chain(proof, decided(proof.right, term))


def _skip(fact: Derivation, op: int) -> Derivation:
    """From `x <= 1`, that the star of x under this product is below 1."""
    once = chain(decided(join(op, (fact.left, ONE)), fact.left), fact)
    return induct(star(fact.left, PRODUCT_OF[op].star), join_below([same(ONE), once], ONE))

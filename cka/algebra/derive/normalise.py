"""Normal forms under a chosen set of the unit, zero, idempotence and distribution laws, with proofs.

Each law is used in the direction that removes or distributes, from the leaves up. Two terms that any
number of uses of the laws make equal then meet in one normal form.
"""

from collections import Counter
from collections.abc import Collection

from cka.algebra.derive.derivation import Derivation, axiom, chain, flip, inside, method, same
from cka.algebra.derive.laws import spread
from cka.core.fuel import Fuel
from cka.core.terms import ONE, ZERO, Op, Term, add, join, minus
from cka.core.terms.recursion import Walk, recurse

STRUCTURAL = frozenset({"A3", "A4", "A5", "A7", "A8", "A9", "A10", "A11", "P3", "P4", "P6", "P7", "P8", "P9"})
DISTRIBUTIVE = frozenset({"A4", "A5", "P3", "P4"})
# Pairs of axioms that are one law modulo commutativity.
TWINS = {
    one: other
    for a, b in ((3, 4), (6, 7), (8, 9), (10, 11), (12, 13))
    for one, other in ((f"P{a}", f"P{b}"), (f"P{b}", f"P{a}"))
}


class Normaliser:
    def __init__(self, laws: Collection[str] = STRUCTURAL, label: str | None = None) -> None:
        """With a `label`, each normalisation is presented as one step by that method."""
        self.laws = {*laws, *(TWINS[name] for name in laws if name in TWINS)}
        self.label = label
        self._memo: dict[Term, Derivation] = {}
        self._fuel = Fuel()

    def __call__(self, term: Term, fuel: Fuel | None = None) -> Derivation:
        """A proof that the flat term equals its normal form."""
        self._fuel = fuel or Fuel()
        proof = self._normal(term)
        return method(self.label, proof) if self.label else proof

    def equate(self, left: Term, right: Term) -> Derivation:
        """For two terms that are known to have one normal form."""
        self._fuel = Fuel()
        proof = chain(self._normal(left), flip(self._normal(right))) if left is not right else same(left)
        return method(self.label, proof) if self.label else proof

    def _normal(self, term: Term) -> Derivation:
        return recurse(term, self._normalise, self._memo)

    def _normalise(self, term: Term) -> Walk[Term, Derivation]:
        self._fuel.burn(1 + len(term.args))
        parts = []
        for arg in term.args:
            parts.append(self._memo.get(arg) or (yield arg))
        changed = any(part.left is not part.right for part in parts)
        proof = inside(term.op, parts) if changed else same(term)
        step = self._at_root(proof.right)
        return proof if step is None else chain(proof, step, (yield step.right))

    def _at_root(self, term: Term) -> Derivation | None:
        if term.op == Op.SUM:
            return self._drop(term, ZERO, "A7", "A7") or self._merge_repeats(term)
        if term.op == Op.SEQ:
            return self._vanish(term) or self._drop(term, ONE, "A10", "A11") or self._distribute(term)
        if term.op == Op.PAR:
            return self._vanish(term) or self._drop(term, ONE, "P8", "P9") or self._distribute(term)
        return None

    def _drop(self, term: Term, unit: Term, after: str, before: str) -> Derivation | None:
        """Pair off units with a neighbour each: `x.1` by the law `after`, or `1.x` by `before`."""
        if unit not in term.args:
            return None
        parts: list[Derivation | Term] = []
        for item in term.args:
            last = parts[-1] if parts else None
            if isinstance(last, Term) and item is unit and after in self.laws:
                parts[-1] = axiom(after, x=last)
            elif last is unit and before in self.laws:
                parts[-1] = axiom(before, x=item)
            else:
                parts.append(item)
        return inside(term.op, parts) if len(parts) < len(term.args) else None

    def _merge_repeats(self, term: Term) -> Derivation | None:
        if "A3" not in self.laws or len(set(term.args)) == len(term.args):
            return None
        half = [item for item, count in Counter(term.args).items() for _ in range(count // 2)]
        return inside(Op.SUM, [axiom("A3", x=add(*half)), *minus(term.args, half + half)])

    def _vanish(self, term: Term) -> Derivation | None:
        items = term.args
        if ZERO not in items:
            return None
        if term.op == Op.PAR:
            return axiom("P6", x=join(Op.PAR, minus(items, [ZERO]))) if "P6" in self.laws else None
        first, last = items.index(ZERO), len(items) - 1 - items[::-1].index(ZERO)
        if "A8" in self.laws and first + 1 < len(items):
            return inside(Op.SEQ, [*items[:first], axiom("A8", x=join(Op.SEQ, items[first + 1 :]))])
        if "A9" in self.laws and last:
            return inside(Op.SEQ, [axiom("A9", x=join(Op.SEQ, items[:last])), *items[last + 1 :]])
        return None

    def _distribute(self, term: Term) -> Derivation | None:
        op, items = term.op, term.args
        for index, item in enumerate(items):
            if item.op != Op.SUM:
                continue
            before, after = items[:index], items[index + 1 :]
            if op == Op.PAR:
                return spread(op, join(op, before + after), item.args, True) if "P4" in self.laws else None
            if after and "A4" in self.laws:
                return inside(op, [*before, spread(op, join(op, after), item.args, False)])
            if before and "A5" in self.laws:
                return inside(op, [spread(op, join(op, before), item.args, True), *after])
        return None

"""Normal forms that never make a term larger."""

from cka.algebra.automata.simplify import refolded
from cka.algebra.derive.derivation import Derivation, axiom, both, chain, flip, inside, same
from cka.algebra.derive.laws import UNFOLD_LEFT, UNFOLD_RIGHT, induct, join_below, merge, skip
from cka.algebra.derive.normalise import DISTRIBUTIVE, STRUCTURAL, Normaliser
from cka.core.terms import ONE, PRODUCT_OF, ZERO, Op, Term, minus


class Reducer(Normaliser):
    """A *reduced* term has no 0 but as the whole, and 1 only as a summand."""

    def __init__(self, refolds: bool) -> None:
        """If it `refolds`, `1 + x.x*` becomes `x*` too."""
        super().__init__(STRUCTURAL - DISTRIBUTIVE)
        self._refolds = refolds

    def _at_root(self, term: Term) -> Derivation | None:
        if not term.op & Op.STARS or term.args[0] not in (ZERO, ONE):
            return super()._at_root(term) or (
                _refolding(term) if self._refolds and term.op == Op.SUM else None
            )
        op = PRODUCT_OF[term.op].op
        if term.args[0] is ONE:
            return both(induct(term, join_below([same(ONE), merge(op, [ONE, ONE])], ONE)), skip(term))
        unfold = axiom(UNFOLD_LEFT[term.op], x=ZERO)
        return chain(flip(unfold), inside(Op.SUM, [ONE, axiom("A8" if op == Op.SEQ else "P7", x=term)]))


def _refolding(term: Term) -> Derivation | None:
    for summand in term.args if ONE in term.args else ():
        if (loop := refolded(summand)) is not summand:
            law = UNFOLD_LEFT if summand.args[-1] is loop else UNFOLD_RIGHT
            return inside(Op.SUM, [axiom(law[loop.op], x=loop.args[0]), *minus(term.args, [ONE, summand])])
    return None

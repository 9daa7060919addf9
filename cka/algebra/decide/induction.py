"""Where the four induction axioms apply to `left <= right`, with the right side as the invariant.

From `start <= z` and `y.z <= z` follows `y*.start <= z`, and likewise on the other side and for `||`.
"""

from collections.abc import Iterator
from typing import NamedTuple

from cka.core.terms import PRODUCT_OF, Op, Term, compose, operands


class Induction(NamedTuple):
    """A term as the product under `op` of a loop and a start."""

    op: int
    loop: Term
    start: Term
    loop_first: bool

    def one_more_round(self, invariant: Term) -> list[Term]:
        """The factors of the term that must stay below the invariant."""
        body = self.loop.args[0]
        return [body, invariant] if self.loop_first else [invariant, body]


def inductions_on(term: Term) -> Iterator[Induction]:
    if term.op not in PRODUCT_OF:
        return
    op, star_op = PRODUCT_OF[term.op]
    items = operands(term, op)
    for at, item in enumerate(items):
        if item.op != star_op:
            continue
        if op == Op.PAR or at == 0:
            yield Induction(op, item, compose(op, (*items[:at], *items[at + 1 :])), True)
        if op == Op.SEQ and at == len(items) - 1:
            yield Induction(op, item, compose(op, items[:at]), False)

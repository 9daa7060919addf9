"""Where two flat terms differ."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cka.core.terms.lists import common_ends, minus
from cka.kernel.terms.ac import join
from cka.kernel.terms.nodes import Term
from cka.kernel.terms.operators import Op


class Layer(NamedTuple):
    """Under `op`, both terms have `head` before these parts and `tail` after them."""

    left: Term
    right: Term
    op: int
    head: Sequence[Term]
    tail: Sequence[Term]


def peel(left: Term, right: Term) -> Iterator[Layer]:
    """Ever smaller parts of the two terms, outside which they agree."""
    while left.op == right.op and left.args:
        op, before, after = left.op, left.args, right.args
        head: Sequence[Term] = ()
        tail: Sequence[Term] = ()
        if op == Op.SEQ:
            start, end = common_ends(before, after, spare=1)
            head, tail = before[:start], before[len(before) - end :]
            before, after = before[start : len(before) - end], after[start : len(after) - end]
        elif op & Op.LISTS:
            before, after = tuple(minus(before, after)), tuple(minus(after, before))
            head = minus(left.args, before)
        if not (before and after and (head or tail or op & Op.STARS)):
            return
        left, right = (before[0], after[0]) if op & Op.STARS else (join(op, before), join(op, after))
        yield Layer(left, right, op, head, tail)

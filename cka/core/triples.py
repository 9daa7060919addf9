"""Hoare triples, which are statements that remember how they were written."""

from cka.core.claims import Statement
from cka.core.terms import ZERO, Op, Term, node


class Triple(Statement):
    """`{p} x {q}`. It equals the statement `p.x.!q = 0`, but its author expects `p.x` to have runs."""

    __slots__ = ()


def triple(precondition: Term, program: Term, negated_postcondition: Term) -> Triple:
    return Triple(node(Op.SEQ, (precondition, program, negated_postcondition)), "=", ZERO)

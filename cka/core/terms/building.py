"""Shorthands that build flat terms."""

from collections.abc import Iterable

from cka.kernel.terms.ac import flat, join
from cka.kernel.terms.nodes import ONE, Term, node
from cka.kernel.terms.operators import Op


def compose(op: int, parts: Iterable[Term]) -> Term:
    """`join` for a product, leaving out the parts that are 1."""
    kept = []
    for part in parts:
        if part is not ONE:
            kept.append(part)
    if len(kept) > 1:
        return join(op, kept)
    return flat(kept[0]) if kept else ONE


def add(*parts: Term) -> Term:
    return join(Op.SUM, parts)


def seq(*parts: Term) -> Term:
    return join(Op.SEQ, parts)


def par(*parts: Term) -> Term:
    return join(Op.PAR, parts)


def star(body: Term, op: int = Op.STAR) -> Term:
    term = node(op, (flat(body),))
    term.is_flat = True
    return term

"""The actions that terms mention."""

from functools import lru_cache
from typing import assert_never

from cka.kernel.terms.nodes import Term
from cka.kernel.terms.operators import Op

REMEMBERED = 1 << 14  # answers that a cache keeps, and so the most terms that it keeps alive


def actions(*terms: Term) -> list[Term]:
    """The actions that occur, in order of first occurrence."""
    found = []
    seen = set()
    pending = list(reversed(terms))
    while pending:
        term = pending.pop()
        if term in seen:
            continue
        seen.add(term)
        match term.op:
            case Op.ACTION:
                found.append(term)
            case Op.SEQ | Op.SUM | Op.PAR | Op.STAR | Op.PSTAR | Op.AUTOMATON | Op.THREAD:
                pending += term.args[::-1]
            case Op.ZERO | Op.ONE | Op.VARIABLE | Op.WILDCARD:
                pass
            case Op.POWER | Op.PPOWER | Op.SOLUTION | Op.SYSTEM | Op.SUBST | Op.PRODUCT | Op.MARK:
                pending += term.args[::-1]
            case _:
                assert_never(term.op)
    return found


@lru_cache(maxsize=REMEMBERED)
def alphabet(term: Term) -> frozenset[Term]:
    return frozenset(actions(term))

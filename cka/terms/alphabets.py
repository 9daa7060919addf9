"""The actions that terms mention."""

from functools import lru_cache

from cka.terms.core import Term
from cka.terms.operators import Op

REMEMBERED = 1 << 14  # answers that a cache keeps, and so the most terms that it keeps alive


def actions(*terms: Term) -> list[Term]:
    """The actions that occur, in order of first occurrence."""
    found = []
    seen = set()
    pending = list(reversed(terms))
    while pending:
        term = pending.pop()
        if term not in seen:
            seen.add(term)
            if term.op == Op.ACTION:
                found.append(term)
            else:
                pending += term.args[::-1]
    return found


@lru_cache(maxsize=REMEMBERED)
def alphabet(term: Term) -> frozenset[Term]:
    return frozenset(actions(term))

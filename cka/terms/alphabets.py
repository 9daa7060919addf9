"""The actions that terms mention."""

from functools import lru_cache

from cka.terms.core import Term
from cka.terms.operators import Op
from cka.terms.walk import subterms

REMEMBERED = 1 << 14  # answers that a cache keeps, and so the most terms that it keeps alive


def actions(*terms: Term) -> list[Term]:
    """The actions that occur, in order of first occurrence."""
    return [sub for sub in subterms(*terms) if sub.op == Op.ACTION]


@lru_cache(maxsize=REMEMBERED)
def alphabet(term: Term) -> frozenset[Term]:
    return frozenset(actions(term))

"""Terms: their construction, the walk over them, their AC-canonical form and their text."""

from cka.terms.ac import add, compose, flat, join, par, seq, sort_key, star
from cka.terms.core import (
    ONE,
    PARALLEL,
    PRODUCT_OF,
    SEQUENTIAL,
    ZERO,
    Op,
    Product,
    Term,
    action,
    common_ends,
    group,
    minus,
    node,
    operands,
)
from cka.terms.printing import abbreviate, show
from cka.terms.walk import actions, alphabet, fold, postorder, rebuild, substitute, subterms

__all__ = [
    "ONE", "PARALLEL", "PRODUCT_OF", "SEQUENTIAL", "ZERO", "Op", "Product", "Term", "abbreviate", "action",
    "actions", "add", "alphabet", "common_ends", "compose", "flat", "fold", "group", "join", "minus", "node",
    "operands", "par", "postorder", "rebuild", "seq", "show", "sort_key", "star", "substitute", "subterms",
]  # fmt: skip

"""The kernel's terms, with the helpers that searches and readers share."""

from cka.core.terms.alphabets import REMEMBERED, actions, alphabet
from cka.core.terms.building import add, compose, par, seq, star
from cka.core.terms.lists import common_ends, minus, operands
from cka.core.terms.products import PARALLEL, PRODUCT_OF, SEQUENTIAL, Product
from cka.kernel.terms.ac import flat, join, sort_key
from cka.kernel.terms.nodes import ONE, ZERO, Term, action, group, internal_action, node
from cka.kernel.terms.operators import Notation, Op, Operator
from cka.kernel.terms.printing import show
from cka.kernel.terms.walk import fold, postorder, rebuild, substitute, subterms

__all__ = [
    "ONE", "PARALLEL", "PRODUCT_OF", "REMEMBERED", "SEQUENTIAL", "ZERO", "Notation", "Op", "Operator", "Product",
    "Term", "action", "actions", "add", "alphabet", "common_ends", "compose", "flat",
    "fold", "group", "internal_action", "join", "minus", "node", "operands", "par", "postorder", "rebuild", "seq", "show",
    "sort_key", "star", "substitute", "subterms",
]  # fmt: skip

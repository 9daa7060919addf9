"""Terms: their construction, the walk over them, their AC-canonical form and their text."""

from cka.terms.abbreviations import abbreviate
from cka.terms.ac import flat, join, sort_key
from cka.terms.alphabets import REMEMBERED, actions, alphabet
from cka.terms.building import add, compose, par, seq, star
from cka.terms.core import ONE, ZERO, Term, action, group, internal_action, node
from cka.terms.lists import common_ends, minus, operands
from cka.terms.operators import Notation, Op, Operator
from cka.terms.printing import show
from cka.terms.products import PARALLEL, PRODUCT_OF, SEQUENTIAL, Product
from cka.terms.table import TermTable
from cka.terms.walk import fold, postorder, rebuild, substitute, subterms

__all__ = [
    "ONE", "PARALLEL", "PRODUCT_OF", "REMEMBERED", "SEQUENTIAL", "ZERO", "Notation", "Op", "Operator", "Product",
    "Term", "TermTable", "abbreviate", "action", "actions", "add", "alphabet", "common_ends", "compose", "flat",
    "fold", "group", "internal_action", "join", "minus", "node", "operands", "par", "postorder", "rebuild", "seq", "show",
    "sort_key", "star", "substitute", "subterms",
]  # fmt: skip

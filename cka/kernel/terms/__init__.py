"""Terms: their construction, the walk over them, their AC-canonical form and their text."""

from cka.kernel.terms.ac import flat, join, sort_key
from cka.kernel.terms.nodes import ONE, ZERO, Term, action, group, internal_action, node
from cka.kernel.terms.operators import Notation, Op, Operator
from cka.kernel.terms.printing import show
from cka.kernel.terms.walk import fold, postorder, rebuild, substitute, subterms

__all__ = [
    "ONE", "ZERO", "Notation", "Op", "Operator", "Term", "action", "flat", "fold", "group", "internal_action",
    "join", "node", "postorder", "rebuild", "show", "sort_key", "substitute", "subterms",
]  # fmt: skip

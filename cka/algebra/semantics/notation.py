"""The last case of every `match` that gives a term its meaning."""

from cka.core.errors import InternalError
from cka.core.terms import Notation, Op


def meaningless(op: Notation) -> InternalError:
    """Like `assert_never`, a call is a type error if the cases before it leave out an operator with a meaning."""
    name = next((name for name, value in vars(Op).items() if value == op), op)
    return InternalError(f"the notation {name} has no pomsets, and should have been expanded")

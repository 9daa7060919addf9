"""Which substitutions are allowed, and which are carried out while the file is read.

A term that may be large is expanded only when its claim is checked, where `--timeout` and `--memory` apply.
"""

from collections.abc import Sequence

from cka.core.boolean import is_literal, is_positive
from cka.core.commands import is_command
from cka.core.limits import MAX_SUBTERMS
from cka.core.terms import (
    Op,
    Term,
    subterms,
)
from cka.core.terms.sizes import is_larger
from cka.core.terms.substitution import carried_out
from cka.language import syntax
from cka.language.elaboration.scope import Scope
from cka.language.elaboration.terms.frames import Frame
from cka.language.source import SourceError

_SMALL = 64  # nodes of a term in which a substitution is always carried out at once


def require_small(terms: Sequence[Term], place: syntax.Node) -> None:
    if is_larger(terms, MAX_SUBTERMS):
        raise SourceError(place.start, f"this is over the limit of {MAX_SUBTERMS:,} distinct subterms")


def is_affordable(body: Term, scope: Scope) -> bool:
    """Whether the file's allowance pays for substituting in this term now. The cost is taken from it."""
    if body.size <= _SMALL:
        return True
    for sub in subterms(body):
        scope.eager_work -= 1 + len(sub.args)
        if scope.eager_work < 0:
            return False
    return True


def substituted_now(term: Term, written: syntax.Node) -> Term:
    if term.ops & Op.SYSTEM or not term.args:
        return term
    require_small([term], written)
    return carried_out(term)


def may_be_replaced(meaning: Term, name: str, frame: Frame) -> bool:
    """An action or a test, by its own name or as the value of a parameter."""
    if meaning.op != Op.ACTION or is_command(meaning) or (is_literal(meaning) and not is_positive(meaning)):
        return False
    return name in frame.local or str(meaning) == name

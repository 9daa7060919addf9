"""Where a term is being read: in the declaration itself, or inside the definitions that it uses.

The names in a definition, other than its parameters, mean what they meant where it was written. An error inside one
also says where it was used.
"""

from collections.abc import Mapping
from typing import NamedTuple

from cka.core.errors import InputError, place_of
from cka.core.terms import (
    Term,
)
from cka.language import syntax
from cka.language.elaboration.families.templates import ExpansionTooLarge
from cka.language.elaboration.records import Uses
from cka.language.elaboration.scope import Scope
from cka.language.source import SourceError


class Frame(NamedTuple):
    """The declaration itself, or the body of a definition for one of its uses."""

    scope: Scope
    local: Mapping[str, Term]  # a system's variables, or a definition's parameters
    known: dict[str, Term]  # each other name so far, with its meaning
    uses: Uses
    use: "tuple[syntax.Word, Frame] | None" = None


Task = tuple[syntax.Term, Frame]


def inside_definition(error: SourceError, frame: Frame) -> InputError | ExpansionTooLarge:
    """The error at its place in the definition, with the first and the last of the uses that led there."""
    uses, source = [], frame.scope.source
    while frame.use is not None:
        use, frame = frame.use
        uses.append((use, frame.scope.source))
    if isinstance(error, ExpansionTooLarge):
        return ExpansionTooLarge(uses[-1][0].start, error.message)
    said = [
        f"in `{use.text}`, used at {place_of(at := where.error(use.start, ''))}{at.message}"
        for use, where in dict.fromkeys([uses[0], uses[-1]])
    ]
    return source.error(error.offset, error.message, "; ".join(said))

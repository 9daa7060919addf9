"""The names of facts that every file has, and that no theorem may take."""

from cka.core.claims import METHODS
from cka.kernel.axioms import AXIOMS
from cka.language import syntax
from cka.language.source import SourceError

AXIOM_NAMES = {name: axiom for axiom in AXIOMS.values() for name in (axiom.name, axiom.alias)}
# `bool` is not among them: it is a method only where nothing else has that name.
RESERVED_FACTS = {*METHODS, "hyp"} - {"bool"}


def require_free_name(name: syntax.Name) -> None:
    if name.text in AXIOM_NAMES or name.text in RESERVED_FACTS:
        raise SourceError(name.start, f"`{name.text}` already names an axiom, a method or `hyp`; rename it")

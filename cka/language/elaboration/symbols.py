"""Where each name of a file is defined and used, recorded during elaboration for an editor.

`Scope` records all that goes through it, and a symbol's kind is the keyword that declares it. So a new kind of
definition needs nothing here or in the language server.
"""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from cka.language import syntax
from cka.language.source import Source

THEOREM_KINDS = ("theorem", "lemma", "refute")
_FACT_KINDS = (*THEOREM_KINDS, "have", "hypothesis")
_KEYWORD = re.compile(r"\w*")


class Symbol(NamedTuple):
    """The definition of a name."""

    kind: str  # a keyword, "hypothesis" or "variable"
    name: syntax.Word
    declaration: syntax.Node
    source: Source

    @property
    def is_fact(self) -> bool:
        return self.kind in _FACT_KINDS

    @property
    def is_citable(self) -> bool:
        """Citing a system or an automaton gives its equations."""
        return self.is_fact or self.kind in ("system", "automaton")


class LocalSymbol(NamedTuple):
    """A name that is in scope in only a part of one declaration."""

    symbol: Symbol
    start: int
    end: int


@dataclass
class SymbolTable:
    """Each part is keyed by the offset of a name. In a `for`, the first round that gives an answer counts."""

    definitions: dict[int, Symbol] = field(default_factory=dict)
    local_definitions: dict[int, Symbol] = field(default_factory=dict)
    uses: dict[int, Symbol] = field(default_factory=dict)


def keyword_of(declaration: syntax.Node, source: Source) -> str:
    keyword = _KEYWORD.match(source.text, declaration.start)
    return keyword[0] if keyword else ""

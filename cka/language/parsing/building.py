"""What the builders of the syntax tree share: Lark's tokens, the text in hand, and rules that make no node."""

from dataclasses import dataclass
from typing import Any, TypeAlias

from cka.language import syntax

Parts: TypeAlias = list[Any]


@dataclass(slots=True)
class Token:
    type: str  # its terminal
    start: int
    end: int
    text: str
    value: Any = None  # the nodes of a token that stands for several


class Builder:
    def begin(self, text: str) -> None:
        self.text = text
        self.end = 0
        self.templated = False  # whether a node has been built that must be spliced
        self._opened: dict[syntax.Node, int] = {}  # where the brackets around a term open
        self._depths: dict[syntax.Node, int] = {}  # of expressions and temporal formulas

    def _start(self, term: syntax.Node) -> int:
        return self._opened.get(term, term.start)

    def second(self, parts: Parts) -> Any:
        return parts[1]

    def inside(self, parts: Parts) -> Parts:
        return [item for part in parts[1:-1] for item in (part.value if isinstance(part, Token) else [part])]

    def commas(self, parts: Parts) -> Parts:
        return parts[::2]

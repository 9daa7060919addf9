"""An open or imported file: its text, tokens, syntax tree, symbols and theorems, each found by its offset."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path

from lsprotocol import types

from cka.core.claims import Blocked, Entry
from cka.core.terms import postorder
from cka.language import syntax
from cka.language.elaboration.modules import Module
from cka.language.elaboration.symbols import Symbol, SymbolTable
from cka.language.parsing.tokens import END, Tokens, tokenize
from cka.language.source import Source
from cka.lsp.outline import Single, Step, singles, steps_of
from cka.lsp.positions import Edit, Positions, Span


class ParsedFile:
    def __init__(
        self, path: Path, uri: str, module: Module, tree: Sequence[syntax.Declaration], positions: Positions
    ) -> None:
        self.path = path
        self.uri = uri
        self.module = module
        self.source = module.scope.source
        self.text = self.source.text
        self.tree = tree
        self.symbols = module.scope.symbols or SymbolTable()
        self.positions = positions
        self.declarations = list(singles(tree))
        self.links: dict[syntax.String, Path] = {}  # where each import, and each machine's file, leads
        self.imports: dict[syntax.Import, ParsedFile] = {}
        self._steps: dict[int, list[Step]] = {}

    @cached_property
    def tokens(self) -> Tokens:
        return tokenize(self.text)

    @cached_property
    def _token_count(self) -> int:
        return self.tokens.kinds.index(END)

    @cached_property
    def entries(self) -> dict[int, list[Entry | Blocked]]:
        """By the start of their declaration, of which a `for` makes several."""
        found: dict[int, list[Entry | Blocked]] = {}
        for entry in self.module.entries:
            found.setdefault(entry.offset, []).append(entry)
        return found

    def theorems(self) -> Iterator[tuple[syntax.TheoremDeclaration, list[Entry | Blocked]]]:
        for written in self.declarations:
            if isinstance(written, syntax.TheoremDeclaration) and written.start in self.entries:
                yield written, self.entries[written.start]

    def with_imports(self) -> list["ParsedFile"]:
        return list(postorder([self], lambda page: page.imports.values()))

    @cached_property
    def _by_source(self) -> dict[Source, "ParsedFile"]:
        return {page.source: page for page in self.with_imports()}

    def defining(self, symbol: Symbol) -> "ParsedFile":
        """This file, or one that it imports."""
        return self._by_source[symbol.source]

    def declaration_at(self, offset: int) -> Single | None:
        """The last that starts by then."""
        number = bisect_right(self.declarations, offset, key=lambda each: each.start)
        return self.declarations[number - 1] if number else None

    def step_at(self, theorem: syntax.TheoremDeclaration, sign: int) -> Step:
        """The step whose sign is at this offset. That of a `by` stands before it, in the statement."""
        if theorem.start not in self._steps:
            self._steps[theorem.start] = steps_of(theorem)
        steps = self._steps[theorem.start]
        return steps[bisect_right(steps, sign, key=lambda step: step.written.end)]

    def token_from(self, offset: int) -> int:
        """The number of the first token that starts there or later, or of the end."""
        return bisect_left(self.tokens.starts, offset, hi=self._token_count)

    def token_span(self, number: int) -> Span:
        return Span(self.tokens.starts[number], self.tokens.ends[number])

    def whole_lines(self, span: Span) -> Span:
        end = self.text.find("\n", span.end)
        return Span(self.text.rfind("\n", 0, span.start) + 1, len(self.text) if end < 0 else end)

    def cut(self, span: Span) -> str:
        return self.text[span.start : span.end]

    def comments(self, span: Span) -> str:
        """Those that end inside the span, which holds no string, each with its line end and the space around it."""
        return "".join(re.findall(r"[ \t]*#.*\n[ \t]*", self.cut(span)))

    def replacing(self, span: Span, text: str) -> Edit:
        """A comment inside the span is kept."""
        return Edit(span, text + self.comments(span))

    def location(self, span: Span) -> types.Location:
        return types.Location(self.uri, self.positions.range(span))

"""Places in a text, as the editor counts them and as the parser does.

The editor counts lines, which end only at LF, CR or CRLF, and code units of an agreed encoding. The parser counts
characters of a `Source`, which has no byte order mark, has more line ends made one, and has its accents composed.
"""

import re
import unicodedata
from bisect import bisect_right
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from lsprotocol import types

from cka.language.source import LINE_END, Source

BYTE_ORDER_MARK = "\ufeff"
_EDITORS_LINE_END = re.compile("\r\n|[\r\n]")
_PARSERS_LINE_END = re.compile(f"{LINE_END.pattern}|\n")


class Span(NamedTuple):
    """Offsets in the parser's text."""

    start: int
    end: int

    def touches(self, other: "Span") -> bool:
        return self.start <= other.end and other.start <= self.end


class Edit(NamedTuple):
    span: Span
    text: str


def edited(text: str, edits: list[Edit]) -> str:
    """The edits do not overlap. Those at one place go in in their order."""
    pieces, done = [], 0
    for span, new in sorted(edits, key=lambda edit: edit.span):
        pieces += [text[done : span.start], new]
        done = span.end
    return "".join([*pieces, text[done:]])


def _lines(text: str, ends: re.Pattern[str], first: int = 0) -> list[Span]:
    found = list(ends.finditer(text))
    starts = [first, *(each.end() for each in found)]
    return list(map(Span, starts, [*(each.start() for each in found), len(text)]))


def _line_at(lines: list[Span], index: int) -> int:
    return max(bisect_right(lines, index, key=lambda line: line.start) - 1, 0)


class EditorText:
    """Converts between the editor's positions and indices of its text."""

    def __init__(self, text: str, encoding: str) -> None:
        self.text = text
        self._encoding = encoding

    @cached_property
    def _lines(self) -> list[Span]:
        return _lines(self.text, _EDITORS_LINE_END)

    @property
    def line_end(self) -> str:
        found = _EDITORS_LINE_END.search(self.text)
        return found[0] if found else "\n"

    def _units(self, text: str) -> int:
        if text.isascii() or self._encoding == types.PositionEncodingKind.Utf32:
            return len(text)
        if self._encoding == types.PositionEncodingKind.Utf8:
            return len(text.encode("utf-8", "surrogatepass"))
        return len(text.encode("utf-16-le", "surrogatepass")) // 2

    def position(self, index: int) -> types.Position:
        number = _line_at(self._lines, index)
        start, end = self._lines[number]
        return types.Position(number, self._units(self.text[start : min(index, end)]))

    def index(self, position: types.Position) -> int:
        """A position past the end of its line, or of the text, means that end."""
        if position.line >= len(self._lines):
            return len(self.text)
        start, end = self._lines[position.line]
        ends = accumulate(map(self._units, self.text[start:end]))
        return start + bisect_right(list(ends), position.character)

    def changed(self, change: types.TextDocumentContentChangeEvent) -> "EditorText":
        if isinstance(change, types.TextDocumentContentChangeWholeDocument):
            return EditorText(change.text, self._encoding)
        start, end = sorted(map(self.index, (change.range.start, change.range.end)))
        return EditorText(self.text[:start] + change.text + self.text[end:], self._encoding)


def _composed_length(text: str) -> int:
    return len(unicodedata.normalize("NFC", text))


class Positions:
    """Converts between the editor's positions and offsets of the source that was made from its text."""

    def __init__(self, written: EditorText, source: Source) -> None:
        self._written = written
        self._source = source
        self._lines = _lines(written.text, _PARSERS_LINE_END, int(written.text.startswith(BYTE_ORDER_MARK)))

    def offset(self, position: types.Position) -> int:
        index = self._written.index(position)
        number = _line_at(self._lines, index)
        start, end = self._lines[number]
        return self._source.offset(number + 1) + _composed_length(self._written.text[start : min(index, end)])

    def position(self, offset: int) -> types.Position:
        number = self._source.line(offset)
        start, end = self._lines[number - 1]
        line, column = self._written.text[start:end], offset - self._source.offset(number)
        if not unicodedata.is_normalized("NFC", line):
            column = bisect_right(range(len(line) + 1), column, key=lambda n: _composed_length(line[:n])) - 1
        return self._written.position(start + column)

    def range(self, span: Span) -> types.Range:
        return types.Range(self.position(span.start), self.position(span.end))

    def text_edit(self, edit: Edit) -> types.TextEdit:
        return types.TextEdit(self.range(edit.span), edit.text.replace("\n", self._written.line_end))

"""The text of an expression, made fit for Python's parser.

A name may have primes, or be one of Python's keywords, and Python counts columns in bytes. So each name and each
quoted text is masked by plain letters of the same length, and is found again by its column.
"""

import ast
import re
import warnings
from collections.abc import Sequence

from cka.language.source import ExpandedOffset, SourceError

NAME_PATTERN = re.compile(r"\b[^\W\d][\w']*")
TEXT_PATTERN = re.compile(r"'(?:[^'\\]|\\.)*'")
ALLOWED = (
    "use numbers, names, 'text', + - * // % & | ^ << >>, comparisons, and, or, not, if, indices, slices, "
    "len, int, .count, .split and .bit_count"
)
_KEYWORD = re.compile(r"(?:and|or|not|if|else|in|is)\b")
_QUOTES = '"‘’“”`'


class ExpressionText:
    def __init__(self, text: str, start: int, names: Sequence[str]) -> None:
        """`start` is the offset of the quote before the text."""
        self._text, self._start, self._names = text.strip(), start, frozenset(names)
        self._indent = len(text) - len(text.lstrip())

    def error(self, at: int, message: str) -> SourceError:
        return SourceError(ExpandedOffset.like(self._start, self._start + 1 + self._indent + at), message)

    def of(self, node: ast.expr) -> str:
        return self._text[node.col_offset : node.end_col_offset]

    def after(self, node: ast.expr) -> int:
        """The column of the operator that follows a part."""
        return len(self._text) - len(self._text[node.end_col_offset :].lstrip(" \t)"))

    def quoted(self, node: ast.expr) -> str:
        """The text that a quoted constant stands for."""
        if not TEXT_PATTERN.fullmatch(self.of(node)):
            raise self.error(node.col_offset, "write each text in one pair of quotes, and join them with `+`")
        try:
            constant = _parsed(self.of(node))
        except (SyntaxError, ValueError):
            raise self.error(node.col_offset, "this text has a bad escape; write `\\\\` for `\\`") from None
        assert isinstance(constant, ast.Constant)
        return str(constant.value)

    def tree(self) -> ast.expr:
        masked = ""
        while len(masked) < len(self._text) and self._text[len(masked)] != "#":
            masked += self._mask(len(masked))
        try:
            return _parsed(masked)
        except SyntaxError as error:
            at = min(error.offset - 1, len(masked)) if error.offset else len(masked)
            raise self.error(at, f"cannot read this expression; {_suggested_fix(masked, at)}") from None
        except (ValueError, RecursionError, MemoryError):
            raise self.error(0, "cannot read this expression; it is nested too deep") from None

    def _mask(self, at: int) -> str:
        """What Python is shown for the name, text or other character that starts here."""
        text, char = self._text, self._text[at]
        if name := NAME_PATTERN.match(text, at):
            keyword = None if name[0] in self._names else _KEYWORD.match(text, at)
            return keyword[0] if keyword else "v" * len(name[0])
        if quoted := TEXT_PATTERN.match(text, at):
            return f"'{' ' * (len(quoted[0]) - 2)}'"
        if char == "'":
            raise self.error(at, "this text is never closed; add `'`")
        if char in _QUOTES or text.startswith('\\"', at):
            raise self.error(at, "in an expression, write text in plain single quotes, as in `'01'`")
        if char.isspace():
            return " "
        if not (char.isascii() and char.isprintable()):
            raise self.error(at, f"cannot read this expression; {ALLOWED}")
        return char


def _parsed(text: str) -> ast.expr:
    with warnings.catch_warnings(action="ignore"):
        return ast.parse(text, mode="eval").body


def _suggested_fix(masked: str, at: int) -> str:
    near = masked[max(at - 1, 0) : at + 2]
    if "&&" in near or "||" in near or masked[at : at + 1] in ("!", "?"):
        return "write `and`, `or`, `not` and `x if c else y`, as in Python"
    if re.search(r"(?<![<>=!])=(?!=)", masked):
        return "write `==` to compare"
    if masked.count("(") != masked.count(")") or masked.count("[") != masked.count("]"):
        return "its brackets do not pair up"
    if re.search(r"\bif\b", masked) and not re.search(r"\belse\b", masked):
        return "an `if` needs its `else`"
    return ALLOWED

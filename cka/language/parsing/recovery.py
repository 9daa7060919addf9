"""After a syntax error: where the next declaration starts, and what the skipped text may have been meant to declare.

Both err on the safe side. A declaration that changes the meaning of later ones is obeyed only where it starts a line,
and everything that the skipped text might have declared is broken.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from cka.core.theories import CLAIM_THEORIES
from cka.language import syntax
from cka.language.parsing.cursor import Cursor
from cka.language.parsing.keywords import COMMON_NAMES, NAMED_BLOCKS, OPENINGS
from cka.language.parsing.lookahead import has_indices
from cka.language.parsing.tokens import END, NAME, STRING, Tokens
from cka.language.source import SourceError
from cka.language.spelling import intended_keyword

_THEOREMS = ("theorem", "lemma", "refute")
_FOREIGN_COMMENT = re.compile(r"(?://|--|%)[^\n]*|/\*.*?(?:\*/|\Z)|\(\*.*?(?:\*\)|\Z)", re.DOTALL)
_BRACKETS = {"(": 1, "{": 1, ")": -1, "}": -1}


def apparent_keyword(tokens: Tokens, at: int) -> str | None:
    """The keyword of the declaration that seems to start here, even if it is misspelt."""
    kinds, text = tokens.kinds, tokens.texts[at]
    if kinds[at] != NAME or (kinds[at + 1] not in (NAME, STRING) and text != "assume"):
        return None
    if text == "for" and tokens.texts[at + 2] in ("if", "else"):  # in a head
        return None
    if text in OPENINGS and text not in COMMON_NAMES:
        return text
    fitting = [
        keyword
        for keyword, shapes in OPENINGS.items()
        if any(kinds[at + 1 : at + 1 + len(shape)] == shape for shape in shapes)
    ]
    return intended_keyword(text, fitting)


def may_start_a_declaration(cursor: Cursor) -> bool:
    """Or end the file or the block. A faulty declaration counts, since it does not spoil the one before it."""
    kind, at = cursor.peek(), cursor.at
    if kind == END or (kind == "}" and cursor.blocks > 0) or (kind == NAME and cursor.texts[at] in OPENINGS):
        return True
    return apparent_keyword(cursor.tokens, at) is not None or _starts_a_foreign_comment(cursor, at)


def _starts_a_foreign_comment(cursor: Cursor, at: int) -> bool:
    return _indentation(cursor, at) is not None and bool(
        _FOREIGN_COMMENT.match(cursor.text, cursor.starts[at])
    )


def skip_declaration(cursor: Cursor, first: int, error: SourceError) -> syntax.Unreadable:
    """Move on to the next declaration from token number `first`.

    That may lie before the fault, since an unfinished term takes the next keyword for a name.
    """
    skipped = _skipped(cursor, first)
    intent = syntax.Intent([], [])
    for piece in _pieces(cursor, skipped):
        _guess_intent(cursor, piece, intent)
    return syntax.Unreadable(cursor.starts[first], cursor.end, error.offset, error.message, intent)


def _indentation(cursor: Cursor, at: int) -> int | None:
    """None unless the token starts its line."""
    gap = cursor.text[cursor.ends[at - 1] if at else 0 : cursor.starts[at]]
    return len(gap.rpartition("\n")[2]) if "\n" in gap or not at else None


def _keyword(tokens: Tokens, at: int) -> str | None:
    """At a place where a declaration may start, what follows the word need not fit."""
    return apparent_keyword(tokens, at) or intended_keyword(tokens.texts[at], OPENINGS)


def _skipped(cursor: Cursor, first: int) -> list[int]:
    """The tokens, but for comments, up to the next declaration or the brace that closes the block around.

    The declarations in the body of a faulty block are skipped too.
    """
    has_body = _keyword(cursor.tokens, first) in ("for", "assume")
    skipped, depth, cursor.at = [], 0, first
    while (kind := cursor.peek()) != END:
        at = cursor.at
        if at > first and _resumes(cursor, at, depth > 0, has_body):
            break
        if _starts_a_foreign_comment(cursor, at) and (
            comment := _FOREIGN_COMMENT.match(cursor.text, cursor.start)
        ):
            while cursor.peek() != END and cursor.start < comment.end():
                cursor.at += 1
            continue
        skipped.append(at)
        depth += _BRACKETS.get(kind, 0)
        cursor.at += 1
    return skipped


def _resumes(cursor: Cursor, at: int, in_brackets: bool, has_body: bool) -> bool:
    tokens = cursor.tokens
    if tokens.kinds[at] == "}":
        ends_block = tokens.kinds[at + 1] in ("}", END) or apparent_keyword(tokens, at + 1) is not None
        return cursor.blocks > 0 and not in_brackets and ends_block
    keyword = apparent_keyword(tokens, at)
    if in_brackets and (has_body or keyword == "for"):
        return False
    if keyword is None:
        return tokens.texts[at].lower() in ("theory", "import") and _indentation(cursor, at) == 0
    return keyword in _THEOREMS or _indentation(cursor, at) is not None


def _pieces(cursor: Cursor, skipped: Sequence[int]) -> Iterator[list[int]]:
    """Another declaration may start at each keyword, and on each line that is not indented under the first."""
    margin = (_indentation(cursor, skipped[0]) or 0) if skipped else 0
    piece: list[int] = []
    for at in skipped:
        indentation = _indentation(cursor, at)
        if piece and (
            apparent_keyword(cursor.tokens, at) or (indentation is not None and indentation <= margin)
        ):
            yield piece
            piece = []
        piece.append(at)
    if piece:
        yield piece


def _guess_intent(cursor: Cursor, piece: Sequence[int], intent: syntax.Intent) -> None:
    kinds, texts, head = cursor.kinds, cursor.texts, piece[0]
    keyword = _keyword(cursor.tokens, head)
    named = [at for at in piece[1:] if kinds[at] == NAME]
    if keyword in _THEOREMS:
        intent.facts += _names(cursor, named[:1])
    elif keyword in ("actions", "tests", "enum"):
        intent.terms += _names(cursor, named)
    elif keyword in ("const", "var", "channel"):
        intent.terms += _names(
            cursor, named[:1] + list(takewhile(lambda at: kinds[at - 1] == ",", named[1:]))
        )
    elif keyword in NAMED_BLOCKS:
        intent.terms += _names(cursor, named[:1])
    elif keyword == "let":
        intent.terms += _names(cursor, named[:1] + [at for at in named if kinds[at + 1] == "="])
    elif keyword in ("import", "for", "assume"):
        intent.any_name = True
    elif keyword is None:
        _guess_without_keyword(cursor, piece, intent)
    # `theorem pomset` is a mistake of one kind as much as of the other.
    if keyword == "theory" or (len(piece) <= 3 and texts[piece[-1]].endswith(CLAIM_THEORIES)):
        intent.theory = True


def _guess_without_keyword(cursor: Cursor, piece: Sequence[int], intent: syntax.Intent) -> None:
    """For `def x = a`, `x := a`, `letx = a`, `include "lib.cka"` and the like."""
    kinds, head = cursor.kinds, piece[0]
    named = [at for at in piece if kinds[at] == NAME]
    intent.terms += _names(cursor, [at for at in named if kinds[at + 1] in ("=", ":=", "{", "(")][:1])
    for keyword in OPENINGS:
        if cursor.texts[head].startswith(keyword):
            joined = cursor.texts[head].removeprefix(keyword)
            intent.terms.append(syntax.Name(cursor.starts[head], cursor.ends[head], joined))
    written = cursor.text[cursor.starts[head] : cursor.ends[piece[-1]]].lower()
    if ".cka" in written or "std:" in written:
        intent.any_name = True


def _names(cursor: Cursor, places: Sequence[int]) -> Iterator[syntax.Name]:
    """A brace after `_` may have been meant to open an index or a block."""
    for at in places:
        yield syntax.Name(cursor.starts[at], cursor.ends[at], cursor.texts[at])
        if has_indices(cursor, at):
            yield syntax.Indexed(cursor.starts[at], cursor.ends[at], cursor.texts[at], [])

"""Text to tokens. Every alternative spelling is turned into its ASCII one here."""

import re
import unicodedata
from collections.abc import Iterator

from cka.language.source import Misread

MAX_NESTING = 1000

_SPELLINGS = {
    "∥": "||", "‖": "||", ";": ".", "·": ".", "⋅": ".", "∗": "*", "⟨*⟩": "<*>", "⟨∗⟩": "<*>", "<∗>": "<*>",
    "†": "<*>", "⟨": "<", "⟩": ">", "==": "=", "≤": "<=", "≦": "<=", "≥": ">=", "≧": ">=", "⇒": "=>",
    "→": "->",
}  # fmt: skip
_KINDS = dict.fromkeys(("+", ".", "||"), "OPERATOR") | dict.fromkeys(("=", "<=", ">="), "SIGN")
_SYMBOLS = [*_SPELLINGS, *_KINDS, "<*>", "=>", ":=", "->", *"()[]{}<>*^,:/"]
_TOKEN = re.compile(
    r"(?:[\s\u200b\ufeff]+|\#[^\n]*)*+(?:"
    r"(?P<NAME>[^\W\d](?:[^\W\d]|[0-9'’′])*+)"
    rf"|(?P<symbol>{'|'.join(map(re.escape, sorted(_SYMBOLS, key=len, reverse=True)))})"
    r"|(?P<NUMBER>[0-9]+)"
    r"""|(?P<STRING>"(?:[^"\\\n]|\\.)*+"|[“„”](?:[^"“”\\\n]|\\.)*+["“”]|"[^"”\n]*+”)"""
    r"|(?P<other>.)|\Z)"
)
_OPENERS = frozenset("([{<")
_CLOSERS = frozenset(")]}>")
_MENDS = {
    "|": "parallel is written `||`, and choice `+`",
    '"': 'this string does not end on its line; close it with `"`',
    "“": 'this string does not end on its line; close it with `"`',
    "'": "strings are written in double quotes, and `'` may only follow a name",
    "‘": "strings are written in double quotes",
    "-": "nothing is negative or subtracted here, and a name may have `_` but not `-`",
    "?": "an optional x is written `1 + x`",
    "&": "parallel is written `||`; hypotheses are separated by commas",
    **dict.fromkeys("!≠", "write the claim with `=`; in a file, `refute` states that it is false"),
    "%": "a comment starts with `#`",
}


class Token(str):
    """What the parser needs of Lark's token, at a third of the cost."""

    __slots__ = ("start_pos", "type", "value")
    type: str
    value: str
    start_pos: int


def token_at(kind: str, value: str, offset: int) -> Token:
    token = Token(value)
    token.type, token.value, token.start_pos = kind, value, offset
    return token


def tokens(text: str) -> Iterator[tuple[str, str, int, int]]:
    """Each token's kind, text, offset and depth in brackets. A punctuation mark is its own kind."""
    match_at = _TOKEN.match
    position = depth = 0
    in_step = False
    while (match := match_at(text, position)) and (kind := match.lastgroup):
        start, position = match.span(kind)
        value = match[kind]
        if kind == "symbol":
            if in_step and value == ">=":
                value, position = ">", start + 1
            value = _SPELLINGS.get(value, value)
            kind = _KINDS.get(value, value)
            if value in _OPENERS:
                depth += 1
                in_step = value == "<"
                if depth > MAX_NESTING:
                    raise Misread(start, "brackets are nested over the limit of 1,000 deep; use `let`")
            elif value in _CLOSERS:
                depth -= 1
                in_step = False
        elif kind == "NAME":
            if not value.isascii():
                value = _checked_name(value, start)
        elif kind == "STRING":
            value = value[1:-1]
        elif kind == "other":
            raise _stray(value, start)
        yield kind, value, start, depth


def _checked_name(name: str, start: int) -> str:
    name = name.replace("’", "'").replace("′", "'")
    for index, char in enumerate(name):
        if not (char.isascii() or char.isalpha()):
            raise _stray(char, start + index)
    return name


def _stray(char: str, offset: int) -> Misread:
    shown = f"`{char}`" if char.isprintable() else f"character U+{ord(char):04X}"
    if unicodedata.category(char) in ("No", "Nd"):
        return Misread(offset, f"unexpected {shown}; digits are ASCII, and a power is written `x^2`")
    return Misread(offset, f"unexpected {shown}; {_MENDS.get(char, 'remove it, or put it in a comment')}")

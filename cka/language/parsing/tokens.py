"""Text to tokens. Every alternative spelling is turned into its ASCII one here.

A token's kind is NAME, NUMBER or STRING; or its own text, for punctuation and the four reserved words; or STRAY,
for what has no place in the language. So this never fails, and the parser can go on after a fault.
"""

import re
from array import array
from functools import cache
from itertools import accumulate
from operator import itemgetter, sub
from typing import Final, NamedTuple

from cka.core.names import RESERVED, is_name

NAME: Final = "a name"
NUMBER: Final = "a number"
STRING: Final = "a quoted string"
STRAY: Final = "a stray character"
END: Final = "the end"

_SPELLINGS = {
    "∥": "||", "‖": "||", ";": ".", "·": ".", "⋅": ".", "∗": "*", "⟨*⟩": "<*>", "⟨∗⟩": "<*>", "<∗>": "<*>",
    "†": "<*>", "⟨": "<", "⟩": ">", "==": "=", "≤": "<=", "≦": "<=", "≥": ">=", "≧": ">=", "⇒": "=>",
    "→": "->", "¬": "!",
}  # fmt: skip
_MARKS = [*_SPELLINGS, "||", "<=", ">=", "<*>", "=>", ":=", "->", "..", *"+.=()[]{}<>*^,:/!"]
_GAP = r"[\s\u200b\ufeff]*+(?:\#[^\n]*+[\s\u200b\ufeff]*+)*+"
_PATTERNS = {
    "number": r"[0-9]+",
    "name": r"[^\W\d](?:[^\W\d]+|[0-9'’′]+)*+",
    "mark": "|".join(map(re.escape, sorted(_MARKS, key=len, reverse=True))),
    "string": r""""(?:[^"\\\n]|\\.)*+"|[“„”](?:[^"“”\\\n]|\\.)*+["“”]|"[^"”\n]*+”""",
    "stray": r"""["“„”].*|.""",
    "end": r"\Z",
}
# A piece is a token with the gap before it. The last pieces have no token.
_PIECE = re.compile(f"{_GAP}(?:{'|'.join(_PATTERNS.values())})")
_KINDS = "|".join(f"(?P<{name}>{pattern})" for name, pattern in _PATTERNS.items())
_KIND_OF_PIECE = re.compile(f"{_GAP}(?:{_KINDS})")
_LOOKAHEAD = 4


class Tokens(NamedTuple):
    """Parallel lists, since a file can have millions of tokens. A few of kind END close them."""

    kinds: list[str]
    texts: list[str]
    starts: "array[int]"
    ends: "array[int]"


def _read(piece: str) -> tuple[str, str, int]:
    """The kind and the text of its token, and how long that is as written."""
    if (digits := piece.lstrip()).isdigit() and digits.isascii():  # a large automaton has thousands of these
        return NUMBER, digits, len(digits)
    found = _KIND_OF_PIECE.match(piece)
    if not found or not found.lastgroup or found.lastgroup == "end":
        return END, "", 0
    written = piece[found.start(found.lastgroup) :]
    return *_kind_and_text(found.lastgroup, written), len(written)


def _kind_and_text(pattern: str, written: str) -> tuple[str, str]:
    match pattern:
        case "name" if written in RESERVED:
            return written, written
        case "name":
            text = written.replace("’", "'").replace("′", "'")
            return NAME if is_name(text) else STRAY, text
        case "mark":
            mark = _SPELLINGS.get(written, written)
            return mark, mark
        case "number":
            return NUMBER, written
        case "string":
            return STRING, written[1:-1]
    return STRAY, written


def tokenize(text: str) -> Tokens:
    pieces = _PIECE.findall(text)
    read = list(map(cache(_read), pieces))
    while read and read[-1][0] == END:
        del read[-1], pieces[-1]
    ends = list(accumulate(map(len, pieces)))
    starts = list(map(sub, ends, map(itemgetter(2), read)))
    tokens = Tokens(
        list(map(itemgetter(0), read)), list(map(itemgetter(1), read)), array("Q", starts), array("Q", ends)
    )
    last = tokens.ends[-1] if tokens.ends else 0
    for _ in range(_LOOKAHEAD + 1):
        tokens.kinds.append(END)
        tokens.texts.append("")
        tokens.starts.append(last)
        tokens.ends.append(last)
    return tokens

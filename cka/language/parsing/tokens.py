"""Text to tokens. Every alternative spelling is turned into its ASCII one here.

A token's kind is NAME, NUMBER or STRING; or its own text, for punctuation and the four reserved words; or STRAY,
for what has no place in the language. So this never fails, and the parser can go on after a fault.
"""

import re
from array import array
from functools import cache
from itertools import accumulate, compress, islice
from operator import itemgetter
from typing import Final, NamedTuple

from cka.model.names import RESERVED, is_name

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
_PATTERNS = {
    "gap": r"(?:[\s\u200b\ufeff]+|\#[^\n]*)++",
    "name": r"[^\W\d](?:[^\W\d]+|[0-9'’′]+)*+",
    "mark": "|".join(map(re.escape, sorted(_MARKS, key=len, reverse=True))),
    "number": r"[0-9]+",
    "string": r""""(?:[^"\\\n]|\\.)*+"|[“„”](?:[^"“”\\\n]|\\.)*+["“”]|"[^"”\n]*+”""",
    "stray": r"""["“„”].*|.""",
}
_PIECE = re.compile("|".join(_PATTERNS.values()))
_KIND_OF_PIECE = re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in _PATTERNS.items()))
_LOOKAHEAD = 4


class Tokens(NamedTuple):
    """Parallel lists, since a file can have millions of tokens. A few of kind END close them."""

    kinds: list[str]
    texts: list[str]
    starts: "array[int]"
    ends: "array[int]"


def _kind_and_text(piece: str) -> tuple[str, str] | None:
    found = _KIND_OF_PIECE.match(piece)
    match found and found.lastgroup:
        case "gap":
            return None
        case "name" if piece in RESERVED:
            return piece, piece
        case "name":
            text = piece.replace("’", "'").replace("′", "'")
            return NAME if is_name(text) else STRAY, text
        case "mark":
            mark = _SPELLINGS.get(piece, piece)
            return mark, mark
        case "number":
            return NUMBER, piece
        case "string":
            return STRING, piece[1:-1]
    return STRAY, piece


def tokenize(text: str) -> Tokens:
    pieces = _PIECE.findall(text)
    offsets = array("l", accumulate(map(len, pieces), initial=0))
    read = list(map(cache(_kind_and_text), pieces))
    tokens = Tokens(
        list(map(itemgetter(0), filter(None, read))),
        list(map(itemgetter(1), filter(None, read))),
        array("l", compress(offsets, read)),
        array("l", compress(islice(offsets, 1, None), read)),
    )
    last = tokens.ends[-1] if tokens.ends else 0
    for _ in range(_LOOKAHEAD + 1):
        tokens.kinds.append(END)
        tokens.texts.append("")
        tokens.starts.append(last)
        tokens.ends.append(last)
    return tokens

"""Text to tokens, by the terminals of `grammar.lark`. Every alternative spelling becomes its ASCII one.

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
from cka.language.parsing.tables import grammar, parser

NAME: Final = "a name"
NUMBER: Final = "a number"
STRING: Final = "a quoted string"
STRAY: Final = "a stray character"
END: Final = "the end"
LOOKAHEAD: Final = 5  # the most tokens that the parser looks ahead


class Tokens(NamedTuple):
    """Parallel lists, since a file can have millions of tokens. A few of kind END close them."""

    kinds: list[str]
    texts: list[str]
    starts: "array[int]"
    ends: "array[int]"


class Vocabulary:
    """The grammar's terminals, as patterns that cut a whole text at once."""

    def __init__(self) -> None:
        self.kinds = {"NAME": NAME, "NUMBER": NUMBER, "STRING": STRING, "STRAY": STRAY, "$END": END}
        self.kinds |= re.findall(r'(?m)^([A-Z_]+)[.\d]*: +"(.+?)"', grammar())
        patterns = {}
        for each in sorted(parser().terminals, key=lambda each: (-each.priority, -each.pattern.max_width)):
            if each.pattern.type == "str":
                self.kinds[each.name] = each.pattern.value
            if not each.pattern.value.isalpha():  # a keyword is cut as a name
                patterns[each.name] = each.pattern.to_regexp()
        self.terminals = {kind: terminal for terminal, kind in self.kinds.items()}
        self.keywords = {kind: terminal for kind, terminal in self.terminals.items() if kind.isalpha()}
        gap = f"(?:{patterns.pop('GAP')})?+"
        # A piece is a token with the gap before it. The last pieces have no token.
        self.piece = re.compile(rf"{gap}(?:{'|'.join(patterns.values())}|\Z)")
        self._named = re.compile(f"{gap}(?:{'|'.join(f'(?P<{n}>{p})' for n, p in patterns.items())})")

    def read(self, piece: str) -> tuple[str, str, int]:
        """The kind and the text of its token, and how long that is as written."""
        found = self._named.match(piece)
        if not found or not found.lastgroup:
            return END, "", 0
        kind, written = self.kinds[found.lastgroup], found[found.lastgroup]
        if kind == NAME:
            text = written.replace("’", "'").replace("′", "'")
            kind = text if text in RESERVED else NAME if text.isascii() or is_name(text) else STRAY
            return kind, text, len(written)
        return (
            kind,
            written[1:-1] if kind == STRING else written if kind in (NUMBER, STRAY) else kind,
            len(written),
        )


vocabulary = cache(Vocabulary)


def tokenize(text: str) -> Tokens:
    pieces = vocabulary().piece.findall(text)
    read = list(map(cache(vocabulary().read), pieces))
    while read and read[-1][0] == END:
        del read[-1], pieces[-1]
    ends = list(accumulate(map(len, pieces)))
    starts = list(map(sub, ends, map(itemgetter(2), read)))
    read += [(END, "", 0)] * (LOOKAHEAD + 1)
    last = (ends[-1:] or [0]) * (LOOKAHEAD + 1)
    kinds, texts = list(map(itemgetter(0), read)), list(map(itemgetter(1), read))
    return Tokens(kinds, texts, array("Q", starts + last), array("Q", ends + last))

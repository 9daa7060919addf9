"""The marks of commands and expressions, which the rest of the language reads otherwise or cuts in two."""

from cka.language.parsing.building import Token
from cka.language.parsing.cursor import Cursor
from cka.language.parsing.lookahead import Fits
from cka.language.source import SourceError

# The terminals that such a mark's first token has elsewhere.
LOOK_ALIKES = frozenset({"STRAY", "DOT", "EQUALS", "NOT", "SLASH", "OPEN_ANGLE", "CLOSE_ANGLE"})
TERMINALS = {
    ";": "SEMICOLON", ".": "MEMBER", "?": "QUESTION", "==": "SAME", "!=": "DIFFERENT", "-": "MINUS",
    "//": "FLOOR_DIVIDE", "%": "PERCENT", "&": "AMPERSAND", "~": "TILDE", "<<": "SHIFT_LEFT", ">>": "SHIFT_RIGHT",
}  # fmt: skip


def settle_operator(cursor: Cursor, token: Token, at: int, fits: Fits) -> int:
    """Makes the token such a mark, if one starts here and fits. Gives the number of the last token that it takes in."""
    written = cursor.text[token.start : token.end].replace("≠", "!=")
    pair = cursor.text[token.start : cursor.ends[at + 1]]
    if pair == "<-" and cursor.text[token.start + 2 : token.start + 3].isspace() and fits("SAME"):
        fix = "assign with `x := 1`, send with `c!1`, or compare with `x < -1`"
        raise SourceError(token.start, f"there is no `<-`; {fix}")
    for text, last in ((written, at), (pair, at + 1)):
        if text in TERMINALS and fits(TERMINALS[text]):
            token.type, token.text = TERMINALS[text], text
            return last
    return at

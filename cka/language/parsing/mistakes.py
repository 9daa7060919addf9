"""The words for a syntax error: what was expected, or the likely slip and its mend."""

import unicodedata
from collections.abc import Sequence

from cka.core.names import RESERVED
from cka.language.parsing.tokens import END, NAME, NUMBER, STRAY, Tokens
from cka.language.source import SourceError
from cka.language.spelling import intended_keyword

TERM = "a term"
_NOT_EQUAL = "write the claim with `=`; in a file, `refute` states that it is false"
_STRAY_MENDS = {
    "|": "parallel is written `||`, and choice `+`",
    **dict.fromkeys('"“„”', 'this string does not end on its line; close it with `"`'),
    "'": "strings are written in double quotes, and `'` may only follow a name",
    "‘": "strings are written in double quotes",
    "-": "nothing is negative or subtracted here, and a name may have `_` but not `-`",
    "?": "an optional x is written `1 + x`",
    "&": "parallel is written `||`; hypotheses are separated by commas",
    "≠": _NOT_EQUAL,
    "%": "a comment starts with `#`",
}
_CLOSING = ("then", "else", "fi", "do", "od", "for")


def explain(tokens: Tokens, at: int, wanted: Sequence[str], after_term: bool) -> SourceError:
    """The error for token number `at`, which is none of the `wanted` kinds and keywords."""
    if tokens.kinds[at] == STRAY:
        return _stray(tokens.texts[at], tokens.starts[at])
    shown = "the end of the text" if tokens.kinds[at] == END else f"`{tokens.texts[at][:40]}`"
    slip = _slip(tokens, at, wanted, after_term)
    return SourceError(tokens.starts[at], slip or f"expected {_choices(wanted, after_term)}, found {shown}")


def _stray(text: str, start: int) -> SourceError:
    """A stray token is one character, a string without an end, or a name with a character that no name has."""
    at = 0
    while at + 1 < len(text) and (text[at].isalpha() or text[at] in "0123456789_'"):
        at += 1
    char = text[at]
    shown = f"`{char}`" if char.isprintable() else f"character U+{ord(char):04X}"
    if unicodedata.category(char) in ("No", "Nd"):
        return SourceError(start + at, f"unexpected {shown}; digits are ASCII, and a power is written `x^2`")
    fix = _STRAY_MENDS.get(char, "remove it, or put it in a comment")
    return SourceError(start + at, f"unexpected {shown}; {fix}")


def _slip(tokens: Tokens, at: int, wanted: Sequence[str], after_term: bool) -> str | None:
    kind, text = tokens.kinds[at], tokens.texts[at][:40]
    kind_before, text_before = tokens.kinds[at - 1], tokens.texts[at - 1]
    if kind in RESERVED and (NAME in wanted or TERM in wanted) and "have" not in wanted:
        return f"expected a name or term, but `{text}` is a reserved word; complete or rename it"
    if kind_before == kind == NAME and text_before in ("theorem", "refute", "let"):
        if at == 1:
            return f"`{text_before}` belongs in a proof file; here, write only the term or claim"
        return f"`{text_before}` was read as a name, since what comes before it is unfinished"
    if kind_before == NAME and text_before in ("if", "while") and kind == NAME and after_term:
        form = "if p then x else y fi" if text_before == "if" else "while p do x od"
        return f"`{text_before}` was read as a name; the statement is written `{form}`"
    if kind == NAME and (keyword := intended_keyword(text, filter(str.isalpha, wanted))):
        return f"unexpected `{text}`; did you mean `{keyword}`?"
    if kind == "<" and "<=" in wanted:
        return "there is no `<`; write `<=`, or put `.` before a step"
    if kind == ">" and ">=" in wanted:
        return "there is no `>`; write `>=`"
    if (
        after_term
        and kind in (NAME, NUMBER, "(", "<", "!")
        and not (_opens_a_declaration(tokens, at) or text in _CLOSING)
    ):
        if kind_before == "*":
            return "`*` is the star, not a product; write `a.b` for a sequence, or `a*.b` after a star"
        return f"an operator is missing before `{text}`; write `a.b`, `a || b` or `a + b`"
    if kind_before == NUMBER and kind == "," and not after_term:
        return "unexpected `,`; write a number without separators, and one claim at a time"
    if kind_before == NUMBER and text == "on":
        return "`on INPUTS` comes before `within N`"
    if kind == "!" and tokens.kinds[at + 1] == "=":
        return f"there is no `!=`; {_NOT_EQUAL}"
    if kind == "/":
        return "unexpected `/`; a comment starts with `#`"
    return None


def _opens_a_declaration(tokens: Tokens, at: int) -> bool:
    return tokens.kinds[at + 1] == NAME and tokens.kinds[at + 2] in (":", "=", "{")


def _choices(wanted: Sequence[str], after_term: bool) -> str:
    """A kind such as NAME describes itself, and punctuation and keywords are quoted."""
    shown = sorted({each if " " in each else f"`{each}`" for each in wanted})
    if after_term:
        shown.append("an operator")
    return " or ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))

"""After a syntax error: where the next declaration starts, and what the skipped text was meant to declare."""

from cka.language import syntax
from cka.language.parsing.cursor import Cursor
from cka.language.parsing.tokens import END, NAME, STRING, Tokens
from cka.language.source import Misread
from cka.language.spelling import intended_keyword

# The kinds of the tokens that follow each keyword. No term has two words in a row, so these stand out.
_OPENINGS = {
    "import": [[STRING]],
    "theory": [[NAME]],
    "actions": [[NAME]],
    "let": [[NAME, "="]],
    "system": [[NAME, "{"]],
    "automaton": [[NAME, "{"]],
    "machine": [[NAME, "{"], [NAME, "="]],
    "theorem": [[NAME, ":"]],
    "refute": [[NAME, ":"]],
}


def apparent_keyword(tokens: Tokens, at: int) -> str | None:
    """The keyword of the declaration that seems to start here, even if it is misspelt."""
    kinds, text = tokens.kinds, tokens.texts[at]
    if kinds[at] != NAME or kinds[at + 1] not in (NAME, STRING):
        return None
    if text in _OPENINGS:
        return text
    fitting = [
        keyword
        for keyword, shapes in _OPENINGS.items()
        if any(kinds[at + 1 : at + 1 + len(shape)] == shape for shape in shapes)
    ]
    return intended_keyword(text, fitting)


def skip_declaration(cursor: Cursor, first: int, error: Misread) -> syntax.Unreadable:
    """Move on to the next declaration after token number `first`.

    That may lie before the fault, since an unfinished term takes the next keyword for a name.
    """
    tokens = kinds, texts, starts, ends = cursor.tokens
    following = first + 1
    while kinds[following] != END and not apparent_keyword(tokens, following):
        following += 1
    cursor.at, cursor.brackets = following, 0
    keyword = apparent_keyword(tokens, first) or intended_keyword(texts[first], _OPENINGS)
    names = [
        syntax.Name(starts[at], ends[at], texts[at])
        for at in range(first + 1, following)
        if kinds[at] == NAME
    ]
    declared = names if keyword == "actions" else names[:1]
    return syntax.Unreadable(
        starts[first], ends[following - 1], error.offset, error.message, keyword, declared
    )

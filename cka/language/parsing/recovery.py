"""After a syntax error: where the next declaration starts, and what the skipped text was meant to declare."""

from cka.language import syntax
from cka.language.parsing.cursor import Cursor
from cka.language.parsing.families import has_indices
from cka.language.parsing.tokens import END, NAME, NUMBER, STRING, Tokens
from cka.language.source import Misread
from cka.language.spelling import intended_keyword

# The kinds of the tokens that follow each keyword. No term has two words in a row, so these stand out.
_OPENINGS = {
    "import": [[STRING]],
    "theory": [[NAME]],
    "actions": [[NAME]],
    "tests": [[NAME]],
    "let": [[NAME, "="], [NAME, "("], [NAME, "{"]],
    "lemma": [[NAME, ":"], [NAME, "{"]],
    "for": [[NAME, NAME]],
    "assume": [[NAME], [NUMBER], ["{"], ["("], ["!"]],
    "system": [[NAME, "{"]],
    "automaton": [[NAME, "{"]],
    "machine": [[NAME, "{"], [NAME, "="]],
    "theorem": [[NAME, ":"]],
    "refute": [[NAME, ":"]],
}
_COMMON_NAMES = ("lemma", "for", "assume")  # these count only before what must follow them
_BRACKETS = {"(": 1, "{": 1, ")": -1, "}": -1}


def apparent_keyword(tokens: Tokens, at: int) -> str | None:
    """The keyword of the declaration that seems to start here, even if it is misspelt."""
    kinds, text = tokens.kinds, tokens.texts[at]
    if kinds[at] != NAME or (kinds[at + 1] not in (NAME, STRING) and text != "assume"):
        return None
    if text in _OPENINGS and text not in _COMMON_NAMES:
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
    keyword = apparent_keyword(tokens, first) or intended_keyword(texts[first], _OPENINGS)
    following = _next_declaration(cursor, first, has_body=keyword in ("for", "assume"))
    cursor.at, cursor.brackets = following, 0
    names = [
        syntax.Indexed(starts[at], ends[at], texts[at], [])
        if has_indices(cursor, at)
        else syntax.Name(starts[at], ends[at], texts[at])
        for at in range(first + 1, following)
        if kinds[at] == NAME
    ]
    declared = names if keyword in ("actions", "tests") else names[:1]
    if names and isinstance(names[0], syntax.Indexed):  # in `system Loop_{`, the brace may open the block
        declared.append(syntax.Name(names[0].start, names[0].end, names[0].text))
    return syntax.Unreadable(
        starts[first], ends[following - 1], error.offset, error.message, keyword, declared
    )


def _next_declaration(cursor: Cursor, first: int, has_body: bool) -> int:
    """Or the brace that closes the block around. The declarations in the body of a faulty block are skipped too."""
    kinds, at, depth = cursor.kinds, first + 1, 0
    while kinds[at] != END:
        keyword = apparent_keyword(cursor.tokens, at)
        if keyword and (depth <= 0 or not (has_body or keyword == "for")):
            break
        if kinds[at] == "}" and depth <= 0 and cursor.blocks and _ends_a_declaration(cursor.tokens, at):
            break
        depth += _BRACKETS.get(kinds[at], 0)
        at += 1
    return at


def _ends_a_declaration(tokens: Tokens, at: int) -> bool:
    return tokens.kinds[at + 1] in ("}", END) or apparent_keyword(tokens, at + 1) is not None

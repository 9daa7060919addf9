"""The words for a syntax error: what was expected, or the likely mistake and its fix."""

import unicodedata
from collections.abc import Sequence

from cka.core.names import RESERVED
from cka.language.parsing.cursor import SIGNS, Cursor
from cka.language.parsing.keywords import NAMED_BLOCKS
from cka.language.parsing.lookahead import has_indices
from cka.language.parsing.program_mistakes import explain_in_a_program
from cka.language.parsing.tokens import END, NAME, NUMBER, STRAY, Tokens, vocabulary
from cka.language.parsing.verbs import VERBS
from cka.language.source import SourceError
from cka.language.spelling import intended_keyword

TERM = "a term"
_FORMULA = "a whole number, or a formula such as `n - 1`"
_INPUTS = (
    'inputs are written `"101"`, `length 8`, `length <= 8`, `every input`, `matching "1*#1*"` or `x: 8 bits`'
)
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


def explain(cursor: Cursor, terminals: set[str], in_file: bool) -> SourceError:
    """The error for the next token, where the grammar allows only these terminals."""
    tokens, at = cursor.tokens, cursor.at
    if in_file and (brace := _brace_after_a_block_name(cursor)):
        name = tokens.texts[brace - 1][:40]
        return SourceError(
            tokens.starts[brace], f"`{name}{{` begins an index; to open the block, write `{name} {{`"
        )
    if "EVERY" in terminals:
        return SourceError(cursor.start, _INPUTS)
    before = tokens.texts[at - 2], tokens.texts[at - 1]
    bad_length = (
        before[1] == "length" and terminals == {"AT_MOST", "NUMBER", "LBRACE"} and cursor.peek() in SIGNS
    )
    if bad_length or (before[0] == "on" and terminals == {"COLON"}):
        return SourceError(tokens.starts[at - 1], _INPUTS)
    if error := explain_in_a_program(cursor, terminals):
        return error
    if cursor.peek() in (STRAY, "|"):
        return _stray(tokens.texts[at], cursor.start)
    after_term = "PARALLEL_STAR" in terminals and "DOT" in terminals
    wanted = _wanted(terminals, cursor.peek(), after_term, in_file)
    shown = "the end of the text" if cursor.peek() == END else f"`{tokens.texts[at][:40]}`"
    mistake = _likely_mistake(tokens, at, wanted, after_term)
    return SourceError(cursor.start, mistake or f"expected {_choices(wanted, after_term)}, found {shown}")


def _brace_after_a_block_name(cursor: Cursor) -> int | None:
    """The brace of `system Loop_{ X >= a }`, if the fault lies in what was taken for its index, or just after."""
    kinds, at = cursor.kinds, cursor.at - 1
    while at > 0 and kinds[at] != "{" and (kinds[at] != "}" or at == cursor.at - 1):
        at -= 1
    is_block = at >= 2 and cursor.texts[at - 2] in NAMED_BLOCKS
    is_item = at + 1 == cursor.at or not {":", "->", "=", ">="}.isdisjoint(kinds[at : cursor.at + 1])
    return at if is_block and is_item and has_indices(cursor, at - 1) else None


def _wanted(terminals: set[str], found: str, after_term: bool, in_file: bool) -> list[str]:
    """What is worth naming among them. All that can start a term is "a term", and operators go unlisted."""
    kinds = vocabulary().kinds
    wanted = {kinds[each] for each in terminals if each in kinds} - {"each", "|"}
    if wanted & {NAME, END, "]"}:
        wanted -= {"for"}
    if STRAY in wanted:
        return sorted(wanted & {")", "}", "]", ",", "..", "{"}) or [_FORMULA]
    if "while" in wanted:
        wanted = wanted - {NAME, NUMBER, "(", "<", "!", "if", "while", "sum", "par", "seq", "{"} | {TERM}
    if after_term:
        wanted -= {"+", "||", ".", "*", "<*>", "^", "[", "("}
    if "has" in wanted:  # after a claim's first name, only a word can be meant for a query
        wanted = wanted & {"has", *VERBS} if found == NAME else wanted & {*SIGNS}
    if "COLUMN" in terminals:
        wanted.add("[")
    if NUMBER in wanted:  # it may be computed in braces
        wanted -= {"{"}
    if END in wanted and in_file:
        wanted = wanted - {END} | {"the next declaration"}
    return sorted(wanted)


def _stray(text: str, start: int) -> SourceError:
    """A stray token is one character, something in quotes, or a name with a character that no name has."""
    at = 0
    while text[0] != "'" and at + 1 < len(text) and (text[at].isalpha() or text[at] in "0123456789_'"):
        at += 1
    char = text[at]
    shown = f"`{char}`" if char.isprintable() else f"character U+{ord(char):04X}"
    if unicodedata.category(char) in ("No", "Nd"):
        return SourceError(start + at, f"unexpected {shown}; digits are ASCII, and a power is written `x^2`")
    fix = _STRAY_MENDS.get(char, "remove it, or put it in a comment")
    return SourceError(start + at, f"unexpected {shown}; {fix}")


def _likely_mistake(tokens: Tokens, at: int, wanted: Sequence[str], after_term: bool) -> str | None:
    kind, text = tokens.kinds[at], tokens.texts[at][:40]
    kind_before, text_before = tokens.kinds[at - 1], tokens.texts[at - 1]
    if kind == "<=" and list(wanted) == ["=", ">="]:
        return "a constraint bounds its variable from below; write `>=` or `=`"
    if kind in ("<=", ">=") and "=" in wanted and ">=" not in wanted:
        return f"write `=` here, not `{kind}`"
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

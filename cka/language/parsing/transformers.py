"""The tokens that only a `transformer` block has, and the words for a syntax error in one."""

from cka.language.parsing.cursor import Cursor
from cka.language.parsing.lookahead import Fits, opens_a_family, opens_a_range
from cka.language.parsing.tokens import END, NAME, NUMBER, STRAY, STRING
from cka.language.source import SourceError
from cka.language.spelling import suggestion
from cka.language.syntax import EXPRESSION_WORDS

HEADERS = ("alphabet", "accept", "output")
HEADS = ("sum", "any", "all", "first", "last")
OWN_NAMES = ("w", "i", "j", "n")
WORDS = (
    *OWN_NAMES,
    *HEADERS,
    "first",
    "last",
    "for",
    *(each for each in EXPRESSION_WORDS if each not in ("assert", "len")),
)
_QUOTES = "'‘’‚′"
_ITEMS = "a line such as `name = ...`, `accept: ...` or `output: ...`"


def own_terminal(cursor: Cursor, at: int, fits: Fits) -> str | None:
    """None if the token is read as it is elsewhere."""
    kind, text, following = cursor.kinds[at], cursor.texts[at], cursor.kinds[at + 1]
    if kind == STRAY:
        return "SYMBOL" if text[0] in _QUOTES and len(text) > 1 and fits("SYMBOL") else None
    if kind != NAME:
        return None
    if following in ("=", ":", ":=") and fits("LINE"):
        return _line(cursor, at)
    if text in HEADS and following == "(" and fits("HEAD"):
        return "HEAD" if text in ("first", "last") or not opens_a_family(cursor, at, fits) else None
    if opens_a_range(cursor, at, fits) and fits("FOR"):
        _require_fixed_range(cursor, at)
    return None


def _line(cursor: Cursor, at: int) -> str:
    text, start, sign = cursor.texts[at][:40], cursor.starts[at], _written(cursor, at + 1)
    if sign == ":" and text not in HEADERS:
        hint = suggestion(text, HEADERS) or f"; it has {', '.join(HEADERS)}, and a line is `{text} = ...`"
        raise SourceError(start, f"a transformer has no `{text}:`{hint}")
    if sign != ":" and text in ("accept", "output"):
        raise SourceError(start, f"a line cannot be named `{text}`; write `{text}: ...`, or rename the line")
    return "ALPHABET" if (text, sign) == ("alphabet", ":") else "LINE"


def _require_fixed_range(cursor: Cursor, at: int) -> None:
    depth = 0
    while depth >= 0 and cursor.kinds[at := at + 1] not in ("{", "}", END):
        depth += {"(": 1, ")": -1}.get(cursor.kinds[at], 0)
        if cursor.kinds[at] == NAME and cursor.texts[at] in OWN_NAMES:
            problem = f"a range is the same for every input, so it cannot use `{cursor.texts[at]}`"
            fix = "to go through the positions, write a head, as in `sum(E for j)` or `sum(E for j < i)`"
            raise SourceError(cursor.starts[at], f"{problem}; {fix}")


def _written(cursor: Cursor, at: int) -> str:
    return cursor.text[cursor.starts[at] : cursor.ends[at]]


def explain(cursor: Cursor, terminals: set[str]) -> SourceError | None:
    """The error for the next token, or None if it is as in any expression."""
    at, kind, text = cursor.at, cursor.peek(), _written(cursor, cursor.at)[:40]
    before, before_start = cursor.texts[at - 1][:40], cursor.starts[at - 1]
    starts_line = "\n" in cursor.text[cursor.ends[at - 2] : before_start]
    if kind == STRING and "SYMBOL" in terminals:
        symbol = cursor.texts[at] if len(cursor.texts[at]) == 1 else "a"
        return SourceError(cursor.start, f"a symbol stands in single quotes, as in `'{symbol}'`")
    if kind == STRAY and text[0] in _QUOTES and "SYMBOL" in terminals:
        return SourceError(cursor.start, "a symbol is one character between single quotes, as in `'a'`")
    if text in ("=", ":") and cursor.kinds[at - 1] == NAME and starts_line:
        return SourceError(before_start, f"the line before `{before}` is unfinished")
    if kind == ":=" or (kind == "," and cursor.texts[at - 3 : at - 1] == ["alphabet", "="]):
        return SourceError(cursor.start, "a line is written `name = ...`, and the alphabet `alphabet: a, b`")
    if kind == ")" and "FOR" in terminals and "LINE" not in terminals:
        return SourceError(cursor.start, "a head needs `for j`, as in `sum(w[j] == 'a' for j <= i)`")
    if kind == "(" and cursor.kinds[at - 1] == NAME and "LSQB" in terminals:
        functions = (*HEADS, "min", "max", "abs")
        hint = suggestion(before, functions) or f"; they are {', '.join(functions)}"
        return SourceError(before_start, f"`{before}` is not a function{hint}. A line is read as `name[i]`")
    if text == "for" and "COMMA" in terminals:
        return SourceError(cursor.start, f"`min` and `max` are not heads; the heads are {', '.join(HEADS)}")
    if "'" in text[:-1] and (word := text.partition("'")[0]) in EXPRESSION_WORDS:
        return SourceError(cursor.start, f"`'` continues a name; put a space after `{word}`")
    if "SYMBOL" in terminals and "STRING" in terminals:
        return SourceError(
            cursor.start, "expected a symbol; a mark stands in quotes, as in `alphabet: '(', ')'`"
        )
    is_indexed = kind == NAME and cursor.kinds[at + 1 : at + 5] == ["[", NAME, "]", "="]
    if is_indexed and _written(cursor, at + 4) == "=" and "LINE" in terminals:
        return SourceError(cursor.start, f"a line is defined without an index; write `{text} = ...`")
    if kind == NAME and text in HEADERS and "LINE" in terminals:
        return SourceError(cursor.start, f"`{text}` needs a colon; write `{text}: ...`")
    is_operand = kind in (NAME, NUMBER, STRING, "(", "[") or (kind == STRAY and text[0] in _QUOTES)
    if (is_operand or kind == END or text in (",", ".", ";")) and "LINE" in terminals:
        found = "the end of the text" if kind == END else f"`{text}`"
        more = "an operator, " if "PERCENT" in terminals else "`,`, " if "COMMA" in terminals else ""
        return SourceError(cursor.start, f"expected {more}`}}` or {_ITEMS}, found {found}")
    return None

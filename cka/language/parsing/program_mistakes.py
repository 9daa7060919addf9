"""The words for a syntax error in or around a command, an expression, a temporal formula or a variable's declaration."""

from cka.language import syntax
from cka.language.parsing.cursor import Cursor
from cka.language.parsing.lookahead import after_brackets
from cka.language.parsing.program_tree import TYPES
from cka.language.parsing.tokens import END, NAME, NUMBER, vocabulary
from cka.language.source import SourceError
from cka.language.spelling import intended_keyword

_LOGIC = {"&&": "and", "||": "or", "/\\": "and", "\\/": "or", "∧": "and", "∨": "or", "¬": "not", "!": "not"}
_IN_FORMULAS = {
    **_LOGIC, "[]": "always", "□": "always", "<>": "eventually", "◇": "eventually", "◊": "eventually",
    "&": "and", "|": "or", "~": "not", "=>": "->", "⇒": "->",
}  # fmt: skip
_LETTERS = {"G": "always", "F": "eventually", "U": "until", "implies": "->"}
_IN_EXPRESSIONS = {**_LOGIC, "/": "//", "=>": ">=", "=<": "<=", "<>": "!=", "−": "-"}
_ASSIGN = "write an assignment in full, as in `x := x + 1`"
_EXPRESSION_FIXES = {
    **dict.fromkeys(("+=", "-=", "*=", "++", "--"), _ASSIGN),
    "**": "write `1 << n` for a power of two, or a product",
    "->": "write `;` after a condition, or `not p or q` for an implication",
}
_IN_A_TEST = "a test in a formula stands in square brackets, as in `always [x <= 1]`"
_ONLY_IN_COMMANDS = ("==", "<", ">", "<=", ">=", "!", "?", ":=", "[", "-", "%", "&")
_REACH = 200  # tokens, so that a file of errors is not searched again for each
_COMPARES = ("=", "<", ">", "<=", ">=", "!")
_ENDS_A_TERM = (NAME, NUMBER, ")", "]", "}", "*")


def explain_in_a_program(cursor: Cursor, terminals: set[str]) -> SourceError | None:
    """The error for the next token, or None if it has nothing to do with these."""
    if "EVENTUALLY" in terminals or "UNTIL" in terminals or _is_a_box(cursor):
        return _in_a_formula(cursor, terminals)
    if error := _in_a_declaration(cursor, terminals) or _in_a_query(cursor, terminals):
        return error
    if "TILDE" in terminals or "PERCENT" in terminals or "SEMICOLON" in terminals:
        return _in_an_expression(cursor, terminals)
    return _around_a_command(cursor, terminals)


def _is_a_box(cursor: Cursor) -> bool:
    """Whether the next token closes a `[]` in a formula."""
    at = cursor.at
    while at > 0 and cursor.kinds[at] in ("[", "]", "("):
        at -= 1
    in_a_formula = cursor.texts[at] in ("satisfies", "->", *syntax.TEMPORAL_WORDS)
    return in_a_formula and cursor.kinds[cursor.at - 1 : cursor.at + 1] == ["[", "]"]


def _written(cursor: Cursor, at: int) -> str:
    return cursor.text[cursor.starts[at] : cursor.ends[at]]


def _foreign_mark(cursor: Cursor, marks: dict[str, str]) -> tuple[int, str] | None:
    """The offset and text of the longest of these marks that starts at the next token, or takes it in."""
    places = [(cursor.starts[cursor.at - 1], 2), (cursor.start, 2), (cursor.start, 1)]
    for start, length in places:
        if start + length > cursor.start and (mark := cursor.text[start : start + length]) in marks:
            return start, mark
    return None


def _expected(cursor: Cursor, wanted: str) -> SourceError:
    found = "the end of the text" if cursor.peek() == END else f"`{_written(cursor, cursor.at)[:40]}`"
    return SourceError(cursor.start, f"expected {wanted}, found {found}")


def _in_a_formula(cursor: Cursor, terminals: set[str]) -> SourceError:
    at, kind = cursor.at, cursor.peek()
    if cursor.text.startswith("<->", cursor.start):
        return SourceError(cursor.start, "a formula has no `<->`; write `(p -> q) and (q -> p)`")
    if cursor.text.startswith("!=", cursor.start):
        return SourceError(cursor.starts[at - 1], _IN_A_TEST)
    if found := _foreign_mark(cursor, _IN_FORMULAS):
        return SourceError(found[0], f"a formula has no `{found[1]}`; write `{_IN_FORMULAS[found[1]]}`")
    if "EVENTUALLY" in terminals:
        return _expected(cursor, "a formula, such as `always [x <= 1]` or `eventually done`")
    after_a_name = cursor.kinds[at - 1] == NAME
    for near in (at, at - 1):
        text = cursor.texts[near]
        if cursor.kinds[near] == NAME and (word := _LETTERS.get(text)):
            return SourceError(cursor.starts[near], f"a formula has no `{text}`; write `{word}`")
        may_be_misspelt = cursor.kinds[near] == NAME and text not in syntax.TEMPORAL_WORDS
        if may_be_misspelt and (word := intended_keyword(text, syntax.TEMPORAL_WORDS)):
            return SourceError(cursor.starts[near], f"unexpected `{text}`; did you mean `{word}`?")
    if after_a_name and kind in ("=", "<", ">", "<=", ">=", ".", "+"):
        return SourceError(cursor.starts[at - 1], _IN_A_TEST)
    closing = "`)`" if "RPAR" in terminals else "`fairly`"
    return _expected(cursor, f"`and`, `or`, `until`, `->` or {closing}")


def _in_a_declaration(cursor: Cursor, terminals: set[str]) -> SourceError | None:
    at, texts = cursor.at, cursor.texts
    name = at - 1
    while name > 0 and cursor.kinds[name] in ("]", "}"):
        name = _opening(cursor, name) - 1
    keyword = texts[name - 1] if name > 0 else ""
    if keyword == "var" and "COLON" in terminals and terminals <= {"COLON", "LSQB", "TAIL", "MIDDLE"}:
        if cursor.peek() == ",":
            return SourceError(cursor.start, "declare each variable with a `var` of its own")
        example = f"var {cursor.text[cursor.starts[name] : cursor.end][:40]}: 0..9 = 0"
        return SourceError(cursor.start, f"this variable needs a type, as in `{example}`; {TYPES}")
    if keyword == "enum" and "EQUALS" in terminals and "DOT" not in terminals:
        return _expected(cursor, "`=`, as in `enum Phase = idle, busy`")
    if cursor.peek() == ":=" and "PERCENT" in terminals and "EQUALS" in terminals:
        return SourceError(cursor.start, "a starting value follows `=`, not `:=`")
    if texts[at - 1] == "any" and cursor.kinds[at - 2] == "=" and terminals == {"LPAR"}:
        return SourceError(cursor.starts[at - 1], "to start with any value, leave out `= any`")
    if cursor.kinds[at - 1] == ":" and "TILDE" in terminals and "NOT_WORD" not in terminals:
        return SourceError(cursor.start, f"a type is missing; {TYPES}")
    return None


def _in_a_query(cursor: Cursor, terminals: set[str]) -> SourceError | None:
    at, texts = cursor.at, cursor.texts
    fix = "a formula follows `satisfies`, as in `A satisfies always [x <= 1]`"
    if terminals == {"ACCEPTS"} and texts[at - 1] == "always" and cursor.peek() in ("[", "("):
        return SourceError(cursor.starts[at - 1], fix)
    if "SATISFIES" in terminals and texts[at] == "eventually":
        return SourceError(cursor.start, fix)
    if texts[at] == "fairly" and ("SATISFIES" in terminals or "PROOF" in terminals):
        return SourceError(cursor.start, "`fairly` stands only at the end of a claim with `satisfies`")
    return None


def _in_an_expression(cursor: Cursor, terminals: set[str]) -> SourceError:
    at, kind = cursor.at, cursor.peek()
    if found := _foreign_mark(cursor, _EXPRESSION_FIXES):
        return SourceError(found[0], f"there is no `{found[1]}` here; {_EXPRESSION_FIXES[found[1]]}")
    if cursor.text[cursor.starts[at - 2] : cursor.end] in ("++", "--"):
        return SourceError(cursor.starts[at - 2], _ASSIGN)
    if _written(cursor, at) in ("!", "?") and cursor.kinds[at - 1] == "]" and "SEMICOLON" in terminals:
        return SourceError(
            cursor.start, "there are no arrays of channels; declare `channel c_{i}` in a `for`"
        )
    if kind == "/" and cursor.kinds[at + 1] == "*":
        return SourceError(cursor.start, "a comment starts with `#`")
    if found := _foreign_mark(cursor, _IN_EXPRESSIONS):
        return SourceError(
            found[0], f"an expression has no `{found[1]}`; write `{_IN_EXPRESSIONS[found[1]]}`"
        )
    if _written(cursor, at) == "=" and "SAME" in terminals:
        assigning = "`:=` to assign, or " if vocabulary().terminals[":="] in terminals else ""
        return SourceError(cursor.start, f"write {assigning}`==` to compare")
    if "TILDE" in terminals:
        if kind == "]" and cursor.kinds[at - 1] == "[" and "ASSERT" in terminals:
            return SourceError(cursor.start, "a command cannot be empty; `[true]` does nothing")
        if kind == "]" and _written(cursor, at - 1) == ";":
            return SourceError(cursor.starts[at - 1], "`;` stands only between items; remove this one")
        return _expected(cursor, "an expression")
    if "SEMICOLON" in terminals and kind in (",", "."):
        return SourceError(cursor.start, "the items of a command are separated by `;`")
    if "SEMICOLON" in terminals and kind == ":=":
        return SourceError(
            cursor.start, "only a variable or a cell stands before `:=`; separate items with `;`"
        )
    if kind == "(" and cursor.kinds[at - 1] == NAME:
        functions = "`min`, `max`, `abs` and `len`, and `all`, `any` and `sum` over a range"
        fix = (
            "write `sum(a[i] for i in 0..2)`"
            if cursor.texts[at - 1] == "sum"
            else f"the functions are {functions}"
        )
        return SourceError(cursor.starts[at - 1], f"`{cursor.texts[at - 1][:40]}(` cannot be used so; {fix}")
    if _written(cursor, at) == "?":
        fix = "write `x if c else y` to choose a value, and `c?x` to receive from the channel c"
        return SourceError(cursor.start, f"unexpected `?`; {fix}")
    closers = {
        "SEMICOLON": "`;`", "RSQB": "`]`", "RPAR": "`)`", "ELSE": "`else`", "HOLDING": "`holding`",
        "$END": "the next declaration",
    }  # fmt: skip
    wanted = [shown for terminal, shown in closers.items() if terminal in terminals]
    return _expected(cursor, " or ".join(filter(None, [", ".join(wanted or ["a range"]), "an operator"])))


def _around_a_command(cursor: Cursor, terminals: set[str]) -> SourceError | None:
    at, kinds = cursor.at, cursor.kinds
    opening, after_a_term = _opening(cursor, at), "PARALLEL_STAR" in terminals
    if after_a_term and "COLUMN" in terminals and kinds[at - 1 : at + 1] == ["]", "/"]:
        return SourceError(cursor.start, "a rule has a label and then its column, as in `do a [0] / [1] R`")
    if after_a_term and cursor.texts[at - 1] in ("if", "while") and kinds[at + 1] in _COMPARES:
        return SourceError(
            cursor.start, f"a test stands in square brackets, as in `{cursor.texts[at - 1]} [x < 3]`"
        )
    if after_a_term and "RBRACE" in terminals and kinds[at - 2] == "{" and kinds[at] in _COMPARES:
        return SourceError(cursor.starts[at - 1], "a test stands in square brackets, as in `{[x == 0]}`")
    if (
        after_a_term
        and kinds[at] == ":="
        and "RSQB" not in terminals
        and (opening < 0 or kinds[opening] != "[")
    ):
        return SourceError(
            cursor.start, "unexpected `:=`; an assignment stands in square brackets, as in `[x := 1]`"
        )
    if opening < 1 or kinds[opening] != "[" or kinds[opening - 1] not in _ENDS_A_TERM:
        return None
    only_in_commands = _written(cursor, at) in _ONLY_IN_COMMANDS or cursor.texts[opening + 1] in (
        "not",
        "assert",
    )
    if only_in_commands and kinds[after_brackets(cursor, opening)] != "/":
        return SourceError(
            cursor.starts[opening], "an operator is missing before this command; write `a.[...]`"
        )
    return None


def _opening(cursor: Cursor, at: int) -> int:
    """The number of the innermost bracket that is open just before this token, or -1 if none is near."""
    depth, first = 1, max(at - _REACH, 0)
    while depth and (at := at - 1) >= first:
        depth += {"]": 1, "}": 1, "[": -1, "{": -1}.get(cursor.kinds[at], 0)
    return -1 if depth else at

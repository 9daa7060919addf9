"""Which terminal a token is, where the tokens around it decide that. `grammar.lark` states each of these rules."""

from collections.abc import Callable
from typing import TypeAlias

from cka.language.parsing.cursor import SIGNS, Cursor
from cka.language.parsing.tokens import END, NAME, NUMBER
from cka.language.parsing.verbs import VERBS

Fits: TypeAlias = Callable[[str], bool]  # whether the grammar allows a terminal next
_GOES_ON = frozenset({"*", "<*>", "^", "[", "(", "+", "||", "."})
_BRACKETS = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
_PLAIN = (NAME, NUMBER)
_AFTER_A_SUBJECT = {"has", *VERBS} - {"satisfies"}  # `if satisfies then` is always a conditional


def has_indices(cursor: Cursor, at: int) -> bool:
    """Whether token number `at` is a name that a brace continues."""
    kinds, texts, starts, ends = cursor.tokens
    return kinds[at] == NAME and kinds[at + 1] == "{" and texts[at][-1] == "_" and ends[at] == starts[at + 1]


def part_of_a_name(cursor: Cursor, at: int, fits: Fits) -> str:
    """For a name that starts or ends with `_`."""
    touches = cursor.texts[at][0] == "_" and cursor.starts[at] == cursor.ends[at - 1]
    continues = touches and fits("TAIL")
    if has_indices(cursor, at) and (continues or fits("STEM")):
        return "MIDDLE" if continues else "STEM"
    return "TAIL" if continues else "NAME"


def has_plain_ends(cursor: Cursor, at: int) -> bool:
    """Whether `s -> t :` starts here, with one token for each state."""
    kinds = cursor.kinds
    return kinds[at + 1] == "->" and kinds[at] in _PLAIN and kinds[at + 2] in _PLAIN and kinds[at + 3] == ":"


def is_a_plain_edge(cursor: Cursor, at: int) -> bool:
    """Whether `s -> t : a` starts here, and its label is no more than that name."""
    kinds = cursor.kinds
    if kinds[at + 4] != NAME or cursor.texts[at + 4] in ("if", "while"):
        return False
    return has_plain_ends(cursor, at) and kinds[at + 5] in _PLAIN


def opens_a_column(cursor: Cursor, at: int) -> bool:
    """Whether this `[` is the last before the rule's `/`, or before the next rule if that is missing."""
    kinds = cursor.kinds
    if cursor.texts[at - 2] == "do" and kinds[at - 3] == ":" and kinds[at + 2] != ":=":
        return True
    depth = 1
    while depth >= 0 and (kind := kinds[at := at + 1]) not in (END, "->") and (depth or kind != "/"):
        if kind == "[" and not depth:
            return False
        depth += _BRACKETS.get(kind, 0)
    return True


def opens_a_command(cursor: Cursor, at: int, fits: Fits) -> bool:
    """A chain's first term may follow a reason's name, where a `[` may also open its pins."""
    return not fits("LSQB") or cursor.kinds[after_brackets(cursor, at)] in (
        "*",
        "<*>",
        "^",
        "+",
        "||",
        ".",
        *SIGNS,
    )


def after_brackets(cursor: Cursor, at: int) -> int:
    """The number of the token after the bracket that closes this one."""
    depth = 1
    while depth and (kind := cursor.kinds[at := at + 1]) != END:
        depth += _BRACKETS.get(kind, 0)
    return at + 1


def opens_a_row_formula(cursor: Cursor, at: int) -> bool:
    while cursor.kinds[at := at + 1] not in ("{", "}", "->", END):
        if cursor.texts[at] == "row" and cursor.kinds[at + 1] == "(":
            return True
    return False


def depends_on_tests(cursor: Cursor, at: int) -> bool:
    """A claim may be about a machine called `if`, and a test may be called `halts`."""
    kinds, texts, _, _ = cursor.tokens
    starts_a_claim = at == 0 or (kinds[at - 1] == ":" and texts[at - 3] in ("theorem", "lemma", "refute"))
    return starts_a_claim and texts[at] in ("if", "while") and texts[at + 1] in _AFTER_A_SUBJECT


def opens_a_range(cursor: Cursor, at: int, fits: Fits) -> bool:
    kinds, texts, _, _ = cursor.tokens
    return texts[at] == "for" and texts[at + 2] == "in" and kinds[at : at + 3] == [NAME, NAME, NAME]


def opens_a_family(cursor: Cursor, at: int, fits: Fits) -> bool:
    if cursor.kinds[at + 1] != "(":
        return False
    at, depth = at + 2, 1
    while depth and cursor.kinds[at] != END:
        if depth == 1 and opens_a_range(cursor, at, fits):
            return True
        depth += {"(": 1, ")": -1}.get(cursor.kinds[at], 0)
        at += 1
    return False


def _opens_a_statement(cursor: Cursor, at: int, fits: Fits) -> bool:
    """A test must follow `if` or `while`, and none can follow a name."""
    kinds, texts, _, _ = cursor.tokens
    if kinds[at + 1] == "[":  # unless the name is a rule's label, before its column
        return kinds[after_brackets(cursor, at + 1)] != "/"
    if kinds[at + 1] not in _PLAIN:
        return kinds[at + 1] in ("(", "!")
    if depends_on_tests(cursor, at) and not cursor.has_tests and fits("LBRACE"):
        return False
    if kinds[at + 2] in _GOES_ON or has_indices(cursor, at + 1):
        return True
    # `let x = if  let then = a` has two declarations.
    declares = kinds[at + 3] in (":", "=", "{") or texts[at + 1] == "actions"
    return kinds[at + 2] == NAME and texts[at + 2] == ("then" if texts[at] == "if" else "do") and not declares


def _names_no_field(cursor: Cursor, at: int, fits: Fits) -> bool:
    return cursor.kinds[at + 1] != ":"


def _negates(cursor: Cursor, at: int, fits: Fits) -> bool:
    """A family's formula may have an index called `not`."""
    follows = cursor.kinds[at + 1] in _PLAIN and cursor.texts[at + 1] not in (
        "for",
        "if",
        "else",
        "and",
        "or",
    )
    return follows or not fits("STRAY")


def _never(cursor: Cursor, at: int, fits: Fits) -> bool:
    return False


# For each keyword that may stand where a name may: whether it is the keyword there.
IS_KEYWORD: dict[str, Callable[[Cursor, int, Fits], bool]] = {
    "for": opens_a_range,
    "not": _negates,
    **dict.fromkeys(("and", "or"), _never),
    **dict.fromkeys(("each", "sum", "par", "seq"), opens_a_family),
    **dict.fromkeys(("if", "while"), _opens_a_statement),
    **dict.fromkeys(("every", "matching", "length"), _names_no_field),
}

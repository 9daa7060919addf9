"""Terms.

    term    = factor {("+" | "||" | ".") factor}
    factor  = primary {"*" | "<*>" | "^" NUMBER | "^<" NUMBER ">" | "[" bindings "]" | "[" state "]"}
    primary = name | name "(" term {"," term} ")" | NUMBER | "(" term ")" | "<" name {"," name} ">"
            | ("sum" | "seq" | "par") "(" term ranges ")"
            | "!" primary | "if" term "then" term ["else" term] "fi" | "while" term "do" term "od"

Brackets nest deeper than Python's stack allows, so these functions yield where they need an inner term.
"""

from collections.abc import Callable
from functools import partial
from typing import Literal, TypeAlias, TypeVar

from cka.core.terms.recursion import Asking, answer
from cka.language import syntax
from cka.language.parsing import families
from cka.language.parsing.cursor import Cursor
from cka.language.parsing.mistakes import TERM
from cka.language.parsing.tokens import NAME, NUMBER
from cka.language.source import SourceError

MAX_NESTING = 1000
T = TypeVar("T")
N = TypeVar("N", bound=syntax.Node)
Parsing: TypeAlias = Asking[None, syntax.Term, T]
_POSTFIX = frozenset({"*", "<*>", "^", "["})
_INFIX = frozenset({"+", "||", "."})
_AFTER_A_PLAIN_NAME = frozenset({*_POSTFIX, "(", "{"})
_GOES_ON = _AFTER_A_PLAIN_NAME | _INFIX
_FAMILIES: dict[str, Literal["+", "||", "."]] = {"sum": "+", "par": "||", "seq": "."}
_SECOND_KEYWORD = {"if": "then", "while": "do"}


def term(cursor: Cursor) -> syntax.Term:
    kinds, at = cursor.kinds, cursor.at
    plain = kinds[at] == NAME and kinds[at + 1] not in _GOES_ON
    if plain and cursor.texts[at] not in _SECOND_KEYWORD:  # most labels, spared the walk
        cursor.term_end = cursor.at = at + 1
        return syntax.Name(cursor.starts[at], cursor.ends[at], cursor.texts[at])
    return answer(_term(cursor), partial(_inner_term, cursor))


def bindings(cursor: Cursor) -> list[syntax.Binding]:
    return answer(_bindings(cursor), partial(_inner_term, cursor))


def step(cursor: Cursor) -> syntax.Term:
    """What follows a `<`."""
    start = cursor.starts[cursor.at - 1]
    names: list[syntax.Term] = list(families.commas(cursor, families.name))
    cursor.close_angle()
    return (
        names[0]
        if len(names) == 1 and isinstance(names[0], syntax.Name)
        else syntax.Operation(start, cursor.end, "||", names)
    )


def _inner_term(cursor: Cursor, _: None) -> Parsing[syntax.Term]:
    cursor.brackets += 1
    if cursor.brackets > MAX_NESTING:
        message = f"brackets are nested over the limit of {MAX_NESTING:,} deep; use `let`"
        raise SourceError(cursor.starts[cursor.at - 1], message)
    inner = yield from _term(cursor)
    cursor.brackets -= 1
    return inner


def _joined(
    operator: Literal["+", "||", "."], operands: list[syntax.Term], start: int, end: int
) -> syntax.Term:
    return operands[0] if len(operands) == 1 else syntax.Operation(start, end, operator, operands)


def _term(cursor: Cursor) -> Parsing[syntax.Term]:
    """Each operator ends the lists of those that bind more tightly."""
    kinds, texts, starts, ends = cursor.tokens
    summands: list[syntax.Term] = []
    threads: list[syntax.Term] = []
    factors: list[syntax.Term] = []
    sum_start = parallel_start = sequence_start = starts[cursor.at]
    while True:
        # Most factors are plain names or their negations, which are spared the calls.
        negated = kinds[cursor.at] == "!"
        at = cursor.at + negated
        if (
            kinds[at] == NAME
            and kinds[at + 1] not in _AFTER_A_PLAIN_NAME
            and texts[at] not in _SECOND_KEYWORD
        ):
            name = syntax.Name(starts[at], ends[at], texts[at])
            factors.append(syntax.Not(starts[at - 1], name.end, name) if negated else name)
            at += 1
        else:
            factors.append((yield from _factor(cursor)))
            at = cursor.at
        operator, end = kinds[at], ends[at - 1]
        cursor.at = at + 1
        if operator == ".":
            continue
        if operator not in _INFIX and not threads and not summands:  # most terms are one sequence
            cursor.at = cursor.term_end = at
            return _joined(".", factors, sequence_start, end)
        threads.append(_joined(".", factors, sequence_start, end))
        factors, sequence_start = [], starts[at + 1]
        if operator == "||":
            continue
        summands.append(_joined("||", threads, parallel_start, end))
        threads, parallel_start = [], sequence_start
        if operator != "+":
            cursor.at = cursor.term_end = at
            return _joined("+", summands, sum_start, end)


def _factor(cursor: Cursor) -> Parsing[syntax.Term]:
    start = cursor.starts[cursor.at]
    factor = yield from _primary(cursor)
    while (mark := cursor.kinds[cursor.at]) in _POSTFIX:
        cursor.at += 1
        if mark == "[" and _at_bindings(cursor):
            bound = yield from _bindings(cursor)
            cursor.expect("]")
            factor = syntax.Substitution(start, cursor.end, factor, bound)
        elif mark == "[":
            factor = _solution_at(cursor, factor)
        elif mark == "^":
            factor = _raised(cursor, factor, start)
        else:
            factor = syntax.Star(start, cursor.end, factor, parallel=mark == "<*>")
    return factor


def _at_bindings(cursor: Cursor) -> bool:
    return cursor.kinds[families.after_name(cursor, cursor.at)] == ":=" or families.at_family(cursor, "each")


def _primary(cursor: Cursor) -> Parsing[syntax.Term]:
    negations = []
    while (kind := cursor.kinds[cursor.at]) == "!":
        negations.append(cursor.start)
        cursor.at += 1
    primary: syntax.Term
    if kind == NAME:
        primary = yield from _after_a_word(cursor)
    elif kind == NUMBER:
        primary = cursor.plain_number()
    elif kind == "(":
        cursor.at += 1
        primary = yield None
        cursor.expect(")")
    elif kind == "<":
        cursor.at += 1
        primary = step(cursor)
    else:
        cursor.fail(TERM)
    for start in reversed(negations):
        primary = syntax.Not(start, cursor.end, primary)
    return primary


def _after_a_word(cursor: Cursor) -> Parsing[syntax.Term]:
    start, word = cursor.start, cursor.texts[cursor.at]
    if opens_a_statement(cursor):
        cursor.at += 1
        return (yield from _conditional(cursor, start) if word == "if" else _loop(cursor, start))
    if families.at_family(cursor, *_FAMILIES):
        cursor.at += 2
        family = families.close_family(cursor, start, (yield None))
        return syntax.Operation(start, cursor.end, _FAMILIES[word], [family])
    name, opening = families.name(cursor), cursor.start
    if cursor.peek() != "(":
        return name
    cursor.at += 1
    arguments = yield from _commas(cursor, _argument)
    cursor.expect(")")
    return syntax.Call(start, cursor.end, name, opening, arguments)


def opens_a_statement(cursor: Cursor) -> bool:
    """Whether `if` or `while` is a keyword here: a test must follow it, as none can follow a name."""
    second = _SECOND_KEYWORD.get(cursor.texts[cursor.at])
    if second is None or cursor.peek(1) not in (NAME, NUMBER):
        return second is not None and cursor.peek(1) in ("(", "!")
    if cursor.peek(2) in _INFIX or cursor.peek(2) in _POSTFIX or cursor.peek(2) == "(":
        return True
    if families.has_indices(cursor, cursor.at + 1):
        return True
    # `let x = if  let then = a` has two declarations.
    declares = cursor.peek(3) in (":", "=", "{") or cursor.texts[cursor.at + 1] == "actions"
    return cursor.peek(2) == NAME and cursor.texts[cursor.at + 2] == second and not declares


def _conditional(cursor: Cursor, start: int) -> Parsing[syntax.Term]:
    test = yield None
    cursor.expect_keyword("then")
    then = yield None
    otherwise = (yield None) if cursor.accept_keyword("else") else None
    cursor.expect_keyword("fi")
    return syntax.If(start, cursor.end, test, then, otherwise)


def _loop(cursor: Cursor, start: int) -> Parsing[syntax.Term]:
    test = yield None
    cursor.expect_keyword("do")
    body = yield None
    cursor.expect_keyword("od")
    return syntax.While(start, cursor.end, test, body)


def _raised(cursor: Cursor, body: syntax.Term, start: int) -> syntax.Term:
    """What follows a `^`."""
    if star := cursor.accept("*", "<*>"):
        return syntax.Star(start, cursor.end, body, parallel=star == "<*>")
    parallel = cursor.accept("<") is not None
    count = families.number(cursor)
    if parallel:
        cursor.close_angle()
    return syntax.Power(start, cursor.end, body, parallel, count)


def _solution_at(cursor: Cursor, system: syntax.Term) -> syntax.Term:
    variable = families.word(cursor)
    if cursor.peek() != "]":
        cursor.fail("]", ":=")
    if not isinstance(system, syntax.Name):
        raise SourceError(variable.start, "`[X]` follows the name of a system; a substitution is `[a := b]`")
    cursor.at += 1
    return syntax.SolutionAt(system.start, cursor.end, system, variable)


def _commas(cursor: Cursor, item: Callable[[Cursor], Parsing[N]]) -> Parsing[list[N]]:
    """As `families.commas`, for items that have terms in them."""
    found: list[N] = []
    while not found or cursor.accept(","):
        opened = families.open_each(cursor)
        found.append(families.close_each(cursor, opened, (yield from item(cursor))))
    return found


def _argument(cursor: Cursor) -> Parsing[syntax.Term]:
    return (yield None)


def _bindings(cursor: Cursor) -> Parsing[list[syntax.Binding]]:
    return _commas(cursor, _binding)


def _binding(cursor: Cursor) -> Parsing[syntax.Binding]:
    name = families.name(cursor)
    cursor.expect(":=")
    value = yield None
    return syntax.Binding(name.start, cursor.end, name, value)

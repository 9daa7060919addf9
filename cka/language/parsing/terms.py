"""Terms.

    term    = factor {("+" | "||" | ".") factor}
    factor  = primary {"*" | "<*>" | "^" NUMBER | "^<" NUMBER ">" | "[" bindings "]" | "[" state "]"}
    primary = NAME | NUMBER | "(" term ")" | "<" NAME {"," NAME} ">"

Brackets nest deeper than Python's stack allows, so these functions yield where they need an inner term.
"""

from functools import partial
from typing import Literal, TypeAlias, TypeVar

from cka.language import syntax
from cka.language.parsing.cursor import Cursor
from cka.language.parsing.mistakes import TERM
from cka.language.parsing.tokens import NAME, NUMBER
from cka.language.source import Misread
from cka.terms.recursion import Asking, answer

MAX_NESTING = 1000
T = TypeVar("T")
Parsing: TypeAlias = Asking[None, syntax.Term, T]
_POSTFIX = frozenset({"*", "<*>", "^", "["})
_INFIX = frozenset({"+", "||", "."})
_GOES_ON = _POSTFIX | _INFIX | {"("}


def term(cursor: Cursor) -> syntax.Term:
    if cursor.peek() == NAME and cursor.peek(1) not in _GOES_ON:  # most labels, spared the walk
        cursor.term_end = cursor.at + 1
        return cursor.name()
    return answer(_term(cursor), partial(_inner_term, cursor))


def bindings(cursor: Cursor) -> list[syntax.Binding]:
    return answer(_bindings(cursor), partial(_inner_term, cursor))


def step(cursor: Cursor) -> syntax.Term:
    """What follows a `<`."""
    start = cursor.starts[cursor.at - 1]
    names: list[syntax.Term] = list(cursor.commas(cursor.name))
    cursor.close_angle()
    return _joined("||", names, start, cursor.end)


def _inner_term(cursor: Cursor, _: None) -> Parsing[syntax.Term]:
    cursor.brackets += 1
    if cursor.brackets > MAX_NESTING:
        message = f"brackets are nested over the limit of {MAX_NESTING:,} deep; use `let`"
        raise Misread(cursor.starts[cursor.at - 1], message)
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
    sum_start = parallel_start = sequence_start = cursor.start
    while True:
        at = cursor.at
        if kinds[at] == NAME and kinds[at + 1] not in _POSTFIX:  # most factors, spared the calls
            factors.append(syntax.Name(starts[at], ends[at], texts[at]))
            at += 1
        else:
            factors.append((yield from _factor(cursor)))
            at = cursor.at
        operator, end = kinds[at], ends[at - 1]
        cursor.at = at + 1
        if operator == ".":
            continue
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
    start = cursor.start
    factor = yield from _primary(cursor)
    while (mark := cursor.peek()) in _POSTFIX:
        cursor.at += 1
        if mark == "[" and cursor.peek(1) == ":=":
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


def _primary(cursor: Cursor) -> Parsing[syntax.Term]:
    kind = cursor.peek()
    if kind == NAME:
        return cursor.name()
    if kind == NUMBER:
        return cursor.number()
    if kind not in ("(", "<"):
        cursor.fail(TERM)
    cursor.at += 1
    if kind == "<":
        return step(cursor)
    inner = yield None
    cursor.expect(")")
    return inner


def _raised(cursor: Cursor, body: syntax.Term, start: int) -> syntax.Term:
    """What follows a `^`."""
    if star := cursor.accept("*", "<*>"):
        return syntax.Star(start, cursor.end, body, parallel=star == "<*>")
    parallel = cursor.accept("<") is not None
    count = cursor.number()
    if parallel:
        cursor.close_angle()
    return syntax.Power(start, cursor.end, body, parallel, count)


def _solution_at(cursor: Cursor, system: syntax.Term) -> syntax.Term:
    variable = cursor.word()
    if cursor.peek() != "]":
        cursor.fail("]", ":=")
    if not isinstance(system, syntax.Name):
        raise Misread(variable.start, "`[X]` follows the name of a system; a substitution is `[a := b]`")
    cursor.at += 1
    return syntax.SolutionAt(system.start, cursor.end, system, variable)


def _bindings(cursor: Cursor) -> Parsing[list[syntax.Binding]]:
    found: list[syntax.Binding] = []
    while not found or cursor.accept(","):
        name = cursor.name()
        cursor.expect(":=")
        value = yield None
        found.append(syntax.Binding(name.start, cursor.end, name, value))
    return found

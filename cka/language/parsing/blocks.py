"""What stands between the braces of a system, an automaton or a machine.

    constraint = NAME (">=" | "=") term
    header     = NAME ":" state {"," state}
    edge       = state "->" state ":" term
    transition = state "->" state ":" operation        as in `rules.py`

A header's name is no keyword, so a state may be called `start`.
"""

from cka.language import syntax
from cka.language.parsing import families, rules
from cka.language.parsing.cursor import Cursor
from cka.language.parsing.terms import term
from cka.language.parsing.tokens import NAME, NUMBER
from cka.language.source import SourceError

_PLAIN_STATES: dict[str, type[syntax.Word]] = {NAME: syntax.Name, NUMBER: syntax.Number}


def constraint(cursor: Cursor) -> syntax.Constraint:
    variable = families.name(cursor)
    if cursor.peek() == "<=":
        raise SourceError(cursor.start, "a constraint bounds its variable from below; write `>=` or `=`")
    exact = cursor.expect(">=", "=") == "="
    row = term(cursor)
    return syntax.Constraint(variable.start, cursor.end, variable, exact, row)


def automaton_item(cursor: Cursor) -> syntax.Header | syntax.Edge:
    kinds, texts, starts, ends = cursor.tokens
    at = cursor.at
    if kinds[at + 1] == ":":
        return _header(cursor)
    first, second = _PLAIN_STATES.get(kinds[at]), _PLAIN_STATES.get(kinds[at + 2])
    if first and second and kinds[at + 1] == "->" and kinds[at + 3] == ":":  # most edges, spared the calls
        source = first(starts[at], ends[at], texts[at])
        target = second(starts[at + 2], ends[at + 2], texts[at + 2])
        cursor.at = at + 4
    else:
        source, target = _ends(cursor)
    label = term(cursor)
    return syntax.Edge(source.start, ends[cursor.at - 1], source, target, label)


def machine_item(cursor: Cursor) -> syntax.Header | syntax.Transition:
    if cursor.peek(1) == ":":
        return _header(cursor)
    source, target = _ends(cursor)
    operation = rules.operation(cursor)
    return syntax.Transition(source.start, cursor.end, source, target, operation)


def _header(cursor: Cursor) -> syntax.Header:
    name = families.name(cursor)
    cursor.expect(":")
    values = families.commas(cursor, families.word)
    return syntax.Header(name.start, cursor.end, name, values)


def _ends(cursor: Cursor) -> tuple[syntax.Word, syntax.Word]:
    source = families.word(cursor)
    cursor.expect("->")
    target = families.word(cursor)
    cursor.expect(":")
    return source, target

"""Claims.

claim     = [statement {"," statement} "=>"] statement
          | NAME "has" ["least"] "solution" state "=" term {"," state "=" term}
          | NAME query ["on" inputs] ["within" NUMBER]
statement = term SIGN term
"""

from functools import partial

from cka.language import syntax
from cka.language.parsing.cursor import SIGNS, Cursor
from cka.language.parsing.terms import term
from cka.language.parsing.tokens import NAME, STRING
from cka.language.source import Misread


def claim(cursor: Cursor) -> syntax.WrittenClaim:
    if cursor.peek() != NAME or cursor.peek(1) != NAME:
        return _law(cursor)
    subject = cursor.name()
    cursor.term_end = cursor.at  # if no keyword follows, an operator was probably left out
    if cursor.accept_keyword("has"):
        return _solution_claim(cursor, subject)
    query = _query(cursor)
    inputs = _inputs(cursor) if cursor.accept_keyword("on") else None
    within = cursor.number() if cursor.accept_keyword("within") else None
    return syntax.QueryClaim(subject.start, cursor.end, subject, query, inputs, within)


def statement(cursor: Cursor) -> syntax.Statement:
    start = cursor.start
    left = term(cursor)
    sign_start, sign = cursor.start, cursor.expect(*SIGNS)
    right = term(cursor)
    return syntax.Statement(start, cursor.end, left, sign, sign_start, right)


def _law(cursor: Cursor) -> syntax.Law:
    start = cursor.start
    statements = cursor.commas(partial(statement, cursor))
    if cursor.accept("=>"):
        statements.append(statement(cursor))
    elif len(statements) > 1:
        cursor.fail()
    return syntax.Law(start, cursor.end, statements[:-1], statements[-1])


def _solution_claim(cursor: Cursor, system: syntax.Name) -> syntax.SolutionClaim:
    def value() -> syntax.Binding:
        variable = cursor.word()
        cursor.expect_equals()
        written = term(cursor)
        return syntax.Binding(variable.start, cursor.end, variable, written)

    least = cursor.accept_keyword("least") is not None
    cursor.expect_keyword("solution")
    values = cursor.commas(value)
    return syntax.SolutionClaim(system.start, cursor.end, system, least, values)


def _query(cursor: Cursor) -> syntax.Query:
    start = cursor.start
    if cursor.accept_keyword("always"):
        cursor.expect_keyword("accepts")
        return syntax.PlainQuery(start, cursor.end, "always accepts")
    never = cursor.accept_keyword("never")
    if cursor.accept_keyword("halts"):
        return syntax.PlainQuery(start, cursor.end, "never halts" if never else "halts")
    if cursor.accept_keyword("accepts"):
        return syntax.PlainQuery(start, cursor.end, "never accepts" if never else "accepts")
    if cursor.accept_keyword("reaches"):
        state = cursor.word()
        return syntax.StateQuery(start, cursor.end, "never reaches" if never else "reaches", state)
    if never:
        cursor.fail()
    if about_words := cursor.accept_keyword(*syntax.TERM_VERBS):
        written = term(cursor)
        return syntax.TermQuery(start, cursor.end, about_words, written)
    if about_output := cursor.accept_keyword(*syntax.OUTPUT_VERBS):
        output = cursor.string()
        return syntax.OutputQuery(start, cursor.end, about_output, output)
    cursor.expect_keyword("agrees")
    cursor.expect_keyword("with")
    other = cursor.name()
    return syntax.AgreementQuery(start, cursor.end, other)


def _inputs(cursor: Cursor) -> syntax.Inputs:
    start = cursor.start
    if cursor.peek() == STRING:
        return cursor.string()
    if cursor.peek(1) == ":":
        return _numbers(cursor)
    if not cursor.accept_keyword("length") or cursor.peek() in ("=", ">="):
        raise Misread(start, 'inputs are written `"101"`, `length 8`, `length <= 8` or `x: 8 bits`')
    or_less = cursor.accept("<=") is not None
    length = cursor.number()
    return syntax.Lengths(start, cursor.end, length, or_less)


def _numbers(cursor: Cursor) -> syntax.Numbers:
    def field() -> syntax.Field:
        name = cursor.name()
        cursor.expect(":")
        width = cursor.number()
        cursor.expect_keyword("bits", "bit")
        return syntax.Field(name.start, cursor.end, name, width)

    start = cursor.start
    fields = cursor.commas(field)
    order = set()
    while word := cursor.accept_keyword("interleaved", "highest"):
        order.add(word)
        if word == "highest":
            cursor.expect_keyword("first")
    return syntax.Numbers(start, cursor.end, fields, "interleaved" in order, "highest" in order)

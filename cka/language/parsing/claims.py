"""Claims.

claim     = [[name ":"] statement {"," [name ":"] statement} "=>"] statement
          | NAME "has" ["least"] "solution" state "=" term {"," state "=" term}
          | NAME query ["on" inputs] ["within" NUMBER]
statement = term SIGN term | "{" term "}" term "{" term "}"
"""

from cka.language import syntax
from cka.language.parsing import families
from cka.language.parsing.cursor import SIGNS, Cursor
from cka.language.parsing.terms import opens_a_statement, term
from cka.language.parsing.tokens import NAME, STRING
from cka.language.source import Misread

_VERBS = (
    "has",
    "always",
    "never",
    "halts",
    "accepts",
    "reaches",
    "agrees",
    *syntax.TERM_VERBS,
    *syntax.OUTPUT_VERBS,
)


def claim(cursor: Cursor) -> syntax.WrittenClaim:
    following = families.after_name(cursor, cursor.at)
    if cursor.peek() != NAME or cursor.kinds[following] != NAME:
        return _law(cursor)
    # A machine may be called `if`, and a test `halts`.
    if opens_a_statement(cursor) and (cursor.has_tests or cursor.texts[following] not in _VERBS):
        return _law(cursor)
    subject = families.name(cursor)
    cursor.term_end = cursor.at  # if no keyword follows, an operator was probably left out
    if cursor.accept_keyword("has"):
        return _solution_claim(cursor, subject)
    query = _query(cursor)
    inputs = _inputs(cursor) if cursor.accept_keyword("on") else None
    within = families.number(cursor) if cursor.accept_keyword("within") else None
    return syntax.QueryClaim(subject.start, cursor.end, subject, query, inputs, within)


def statement(cursor: Cursor) -> syntax.Statement | syntax.Triple:
    start = cursor.start
    if cursor.peek() == "{":
        before, program, after = _assertion(cursor), term(cursor), _assertion(cursor)
        return syntax.Triple(start, cursor.end, before, program, after)
    left = term(cursor)
    sign_start, sign = cursor.start, cursor.expect(*SIGNS)
    right = term(cursor)
    return syntax.Statement(start, cursor.end, left, sign, sign_start, right)


def _assertion(cursor: Cursor) -> syntax.Term:
    cursor.expect("{")
    test = term(cursor)
    cursor.expect("}")
    return test


def hypothesis(cursor: Cursor) -> syntax.Hypothesis:
    start, name = cursor.start, None
    if cursor.peek() == NAME and cursor.kinds[families.after_name(cursor, cursor.at)] == ":":
        name = families.name(cursor)
        cursor.expect(":")
    stated = statement(cursor)
    return syntax.Hypothesis(start, cursor.end, name, stated)


def _law(cursor: Cursor) -> syntax.Law:
    start = cursor.start
    first, *others = hypotheses = families.commas(cursor, hypothesis)
    if cursor.accept("=>"):
        conclusion = statement(cursor)
        return syntax.Law(start, cursor.end, hypotheses, conclusion)
    if others or type(first) is not syntax.Hypothesis:
        cursor.fail()
    if first.name:
        raise Misread(
            first.start,
            "only a hypothesis has a name; write `=>` and the conclusion after it, or drop the name",
        )
    return syntax.Law(start, cursor.end, [], first.statement)


def _solution_claim(cursor: Cursor, system: syntax.Name) -> syntax.SolutionClaim:
    def value(cursor: Cursor) -> syntax.Binding:
        variable = families.word(cursor)
        cursor.expect_equals()
        written = term(cursor)
        return syntax.Binding(variable.start, cursor.end, variable, written)

    least = cursor.accept_keyword("least") is not None
    cursor.expect_keyword("solution")
    values = families.commas(cursor, value)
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
        state = families.word(cursor)
        return syntax.StateQuery(start, cursor.end, "never reaches" if never else "reaches", state)
    if never and cursor.accept_keyword("blocks"):
        return syntax.BlockingQuery(start, cursor.end)
    if never:
        cursor.fail()
    if about_words := cursor.accept_keyword(*syntax.TERM_VERBS):
        written = term(cursor)
        return syntax.TermQuery(start, cursor.end, about_words, written)
    if about_output := cursor.accept_keyword(*syntax.OUTPUT_VERBS):
        output = (
            families.string(cursor, keeps_braces=False) if about_output == "computes" else cursor.string()
        )
        return syntax.OutputQuery(start, cursor.end, about_output, output)
    cursor.expect_keyword("agrees")
    cursor.expect_keyword("with")
    other = families.name(cursor)
    return syntax.AgreementQuery(start, cursor.end, other)


def _inputs(cursor: Cursor) -> syntax.Inputs:
    start = cursor.start
    if cursor.peek() == STRING:
        return families.string(cursor, keeps_braces=True)
    if cursor.kinds[families.after_name(cursor, cursor.at)] == ":" or families.at_family(cursor, "each"):
        return _numbers(cursor)
    if not cursor.accept_keyword("length") or cursor.peek() in ("=", ">="):
        raise Misread(start, 'inputs are written `"101"`, `length 8`, `length <= 8` or `x: 8 bits`')
    or_less = cursor.accept("<=") is not None
    length = families.number(cursor)
    return syntax.Lengths(start, cursor.end, length, or_less)


def _numbers(cursor: Cursor) -> syntax.Numbers:
    def field(cursor: Cursor) -> syntax.Field:
        name = families.name(cursor)
        cursor.expect(":")
        width = families.number(cursor)
        cursor.expect_keyword("bits", "bit")
        return syntax.Field(name.start, cursor.end, name, width)

    start = cursor.start
    fields = families.commas(cursor, field)
    order = set()
    while word := cursor.accept_keyword("interleaved", "highest"):
        order.add(word)
        if word == "highest":
            cursor.expect_keyword("first")
    return syntax.Numbers(start, cursor.end, fields, "interleaved" in order, "highest" in order)

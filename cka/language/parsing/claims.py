"""Claims.

claim     = [[name ":"] statement {"," [name ":"] statement} "=>"] statement
          | NAME "has" ["least"] "solution" state "=" term {"," state "=" term}
          | NAME query ...                  as in `queries.py`
statement = term SIGN term | "{" term "}" term "{" term "}"
"""

from cka.language import syntax
from cka.language.parsing import families
from cka.language.parsing.cursor import SIGNS, Cursor
from cka.language.parsing.queries import VERBS, query_claim
from cka.language.parsing.terms import opens_a_statement, term
from cka.language.parsing.tokens import NAME
from cka.language.source import SourceError

_VERBS = ("has", *VERBS)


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
    return query_claim(cursor, subject)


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
        raise SourceError(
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

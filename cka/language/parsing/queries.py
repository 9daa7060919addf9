"""What follows the name of a machine or an automaton in a claim.

rest   = query ["on" inputs ["where" STRING]] ["within" (NUMBER | STRING)]
inputs = STRING | length | "every" "input" | "matching" STRING [length]
       | field {"," field} ["interleaved"] ["highest" "first"]
length = "length" ["<="] NUMBER
field  = NAME ":" (NUMBER | "any") "bits" | STRING
"""

from cka.language import syntax
from cka.language.parsing import families
from cka.language.parsing.cursor import Cursor
from cka.language.parsing.terms import term
from cka.language.parsing.tokens import STRING
from cka.language.source import SourceError

VERBS = (
    "always", "never", "halts", "accepts", "rejects", "reaches", "agrees", "outputs", "computes",
    *syntax.TERM_VERBS, *syntax.LANGUAGE_VERBS,
)  # fmt: skip
_INPUTS = (
    'inputs are written `"101"`, `length 8`, `length <= 8`, `every input`, `matching "1*#1*"` or `x: 8 bits`'
)


def query_claim(cursor: Cursor, subject: syntax.Name) -> syntax.QueryClaim:
    query = _query(cursor)
    inputs = _inputs(cursor) if cursor.accept_keyword("on") else None
    where = _where(cursor) if inputs else None
    within: syntax.Number | syntax.String | None = None
    if cursor.accept_keyword("within"):
        within = _expression(cursor) if cursor.peek() == STRING else families.number(cursor)
    return syntax.QueryClaim(subject.start, cursor.end, subject, query, inputs, where, within)


def _pattern(cursor: Cursor) -> syntax.String:
    return families.string(cursor, keeps_braces=True)


def _expression(cursor: Cursor) -> syntax.String:
    return families.string(cursor, keeps_braces=False)


def _where(cursor: Cursor) -> syntax.String | None:
    return _expression(cursor) if cursor.accept_keyword("where") else None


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
    if never:
        cursor.expect_keyword("blocks")
        return syntax.BlockingQuery(start, cursor.end)
    if cursor.accept_keyword("rejects"):
        return syntax.PlainQuery(start, cursor.end, "rejects")
    return _query_with_an_object(cursor)


def _query_with_an_object(cursor: Cursor) -> syntax.Query:
    start = cursor.start
    if about_words := cursor.accept_keyword(*syntax.TERM_VERBS):
        written = term(cursor)
        return syntax.TermQuery(start, cursor.end, about_words, written)
    if about_language := cursor.accept_keyword(*syntax.LANGUAGE_VERBS):
        if cursor.peek() != STRING:
            machine = families.name(cursor)
            return syntax.LanguageQuery(start, cursor.end, about_language, machine, None)
        pattern, where = _pattern(cursor), _where(cursor)
        return syntax.LanguageQuery(start, cursor.end, about_language, pattern, where)
    if cursor.accept_keyword("computes"):
        expression = _expression(cursor)
        return syntax.OutputQuery(start, cursor.end, "computes", expression)
    if cursor.accept_keyword("outputs"):
        matching = cursor.accept_keyword("matching")
        output = _pattern(cursor) if matching else cursor.string()
        return syntax.OutputQuery(start, cursor.end, "outputs matching" if matching else "outputs", output)
    cursor.expect_keyword("agrees")
    cursor.expect_keyword("with")
    other = families.name(cursor)
    return syntax.AgreementQuery(start, cursor.end, other)


def _inputs(cursor: Cursor) -> syntax.Inputs:
    start = cursor.start
    if cursor.peek() == STRING:
        return _numbers(cursor) if cursor.peek(1) == "," else _pattern(cursor)
    if cursor.kinds[families.after_name(cursor, cursor.at)] == ":" or families.at_family(cursor, "each"):
        return _numbers(cursor)
    if cursor.accept_keyword("every"):
        cursor.expect_keyword("input")
        return syntax.AnyLength(start, cursor.end, None, None)
    if cursor.accept_keyword("matching"):
        pattern, lengths = _pattern(cursor), _lengths(cursor)
        return syntax.AnyLength(start, cursor.end, pattern, lengths)
    if (lengths := _lengths(cursor)) is None:
        raise SourceError(start, _INPUTS)
    return lengths


def _lengths(cursor: Cursor) -> syntax.Lengths | None:
    start = cursor.start
    if not cursor.accept_keyword("length"):
        return None
    if cursor.peek() in ("=", ">="):
        raise SourceError(start, _INPUTS)
    or_less = cursor.accept("<=") is not None
    length = families.number(cursor)
    return syntax.Lengths(start, cursor.end, length, or_less)


def _field(cursor: Cursor) -> syntax.Field | syntax.String:
    if cursor.peek() == STRING:
        return cursor.string()
    name = families.name(cursor)
    cursor.expect(":")
    width = None if cursor.accept_keyword("any") else families.number(cursor)
    cursor.expect_keyword("bits", "bit")
    return syntax.Field(name.start, cursor.end, name, width)


def _numbers(cursor: Cursor) -> syntax.Numbers:
    start = cursor.start
    fields: list[syntax.Field | syntax.String] = families.commas(cursor, _field)
    order = set()
    while word := cursor.accept_keyword("interleaved", "highest"):
        order.add(word)
        if word == "highest":
            cursor.expect_keyword("first")
    return syntax.Numbers(start, cursor.end, fields, "interleaved" in order, "highest" in order)

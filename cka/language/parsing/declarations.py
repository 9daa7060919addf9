"""Whole texts: a file's declarations, or one claim or term. A fault spoils only the declaration that it is in."""

from collections.abc import Iterator
from typing import cast

from cka.language import syntax
from cka.language.parsing.cursor import Cursor
from cka.language.parsing.parse import Parse
from cka.language.parsing.recovery import may_start_a_declaration, skip_declaration
from cka.language.parsing.tokens import END
from cka.language.source import SourceError

Claim = syntax.TheoremDeclaration | syntax.Template[syntax.TheoremDeclaration]


def parse_file(text: str) -> Iterator[syntax.Declaration]:
    cursor = Cursor(text)
    while cursor.peek() != END:
        yield next_declaration(cursor)


def parse_claim(text: str, has_tests: bool = False) -> Claim:
    """A claim, perhaps with its proof, as a theorem named `claim`. Raises `SourceError`."""
    return cast(Claim, _whole(Cursor(text, has_tests), "claim_with_proof"))


def parse_term(text: str) -> syntax.Term | syntax.Template[syntax.Term]:
    """Raises `SourceError`."""
    return cast(syntax.Term | syntax.Template[syntax.Term], _whole(Cursor(text), "term"))


def _whole(cursor: Cursor, rule: str) -> syntax.Node:
    parse = Parse(cursor, rule)
    written = parse.run(lambda cursor: cursor.peek() == END)
    return syntax.Template(written.start, written.end, written) if parse.templated else written


def next_declaration(cursor: Cursor) -> syntax.Declaration:
    """It is whole only if another one follows, or the end: in `let x = a b`, x is not `a`."""
    first, parse = cursor.at, Parse(cursor, "declaration", _body)
    cursor.has_tests |= cursor.texts[first] == "tests"
    try:
        written = parse.run(may_start_a_declaration)
    except SourceError as error:
        return skip_declaration(cursor, first, error)
    if parse.templated and isinstance(written, syntax.Plain):
        return syntax.Template(written.start, written.end, written)
    return cast(syntax.Declaration, written)


def _body(cursor: Cursor) -> list[syntax.Local]:
    body: list[syntax.Local] = []
    cursor.blocks += 1
    while cursor.peek() not in ("}", END):
        written = next_declaration(cursor)
        if isinstance(written, syntax.Import):
            message = "an import cannot be inside a block; move it to the top of the file"
            intent = syntax.Intent([], [], any_name=True)
            written = syntax.Unreadable(written.start, written.end, written.start, message, intent)
        body.append(written)
    cursor.blocks -= 1
    return body

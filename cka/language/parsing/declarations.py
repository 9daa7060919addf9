"""Whole texts: a file's declarations, or one claim or term. A fault spoils only the declaration that it is in."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

from cka.language import syntax
from cka.language.parsing import blocks, families
from cka.language.parsing.claims import claim, hypothesis
from cka.language.parsing.cursor import Cursor
from cka.language.parsing.proofs import optional_proof
from cka.language.parsing.recovery import apparent_keyword, skip_declaration, starts_a_foreign_comment
from cka.language.parsing.terms import term
from cka.language.parsing.tokens import END, NAME
from cka.language.source import SourceError

N = TypeVar("N", bound=syntax.Node)


def parse_file(text: str) -> Iterator[syntax.Declaration]:
    cursor = Cursor(text)
    while cursor.peek() != END:
        yield _declaration_or_unreadable(cursor)


def parse_claim(
    text: str, has_tests: bool = False
) -> syntax.TheoremDeclaration | syntax.Template[syntax.TheoremDeclaration]:
    """A claim, perhaps with its proof, as a theorem named `claim`. Raises `SourceError`."""
    cursor = Cursor(text, has_tests)
    written, proof = claim(cursor), optional_proof(cursor)
    cursor.expect(END)
    return _marked(
        cursor, syntax.TheoremDeclaration(0, cursor.end, syntax.Name(0, 0, "claim"), "proved", written, proof)
    )


def parse_term(text: str) -> syntax.Term | syntax.Template[syntax.Term]:
    """Raises `SourceError`."""
    cursor = Cursor(text)
    written = term(cursor)
    cursor.expect(END)
    return _marked(cursor, written)


def _marked(cursor: Cursor, written: N) -> N | syntax.Template[N]:
    return syntax.Template(written.start, written.end, written) if cursor.templated else written


def _declaration_or_unreadable(cursor: Cursor) -> syntax.Declaration:
    first, depth = cursor.at, cursor.blocks
    try:
        return _declaration(cursor)
    except SourceError as error:
        cursor.blocks = depth
        return skip_declaration(cursor, first, error)


def _declaration(cursor: Cursor) -> syntax.Declaration:
    """It is whole only if another one follows, or the end: in `let x = a b`, x is not `a`."""
    start, cursor.templated = cursor.start, False
    declaration = _PARSERS[cursor.expect_keyword(*_PARSERS)](cursor, start)
    follows = cursor.peek() == NAME and cursor.texts[cursor.at] in _PARSERS
    ends = cursor.peek() == END or (cursor.peek() == "}" and cursor.blocks > 0)
    if not (
        follows
        or ends
        or apparent_keyword(cursor.tokens, cursor.at)
        or starts_a_foreign_comment(cursor, cursor.at)
    ):
        cursor.fail("the next declaration")
    if isinstance(declaration, syntax.Plain) and cursor.templated:
        return syntax.Template(start, declaration.end, declaration)
    return declaration


def _body(cursor: Cursor) -> list[syntax.Local]:
    families.enter_block(cursor)
    body: list[syntax.Local] = []
    while not cursor.accept("}"):
        if cursor.peek() == END:
            cursor.fail()
        declaration = _declaration_or_unreadable(cursor)
        if isinstance(declaration, syntax.Import):
            message = "an import cannot stand in a block; move it to the top of the file"
            declaration = syntax.Unreadable(
                declaration.start,
                declaration.end,
                declaration.start,
                message,
                syntax.Intent([], [], any_name=True),
            )
        body.append(declaration)
    cursor.blocks -= 1
    return body


def _for(cursor: Cursor, start: int) -> syntax.ForBlock:
    cursor.at -= 1
    ranges, body = families.ranges(cursor), _body(cursor)
    return syntax.ForBlock(start, cursor.end, ranges, body)


def _assume(cursor: Cursor, start: int) -> syntax.AssumeBlock:
    hypotheses = families.commas(cursor, hypothesis)
    listed, body = syntax.Listed(start, cursor.end, hypotheses), _body(cursor)
    return syntax.AssumeBlock(start, cursor.end, listed, body)


def _tests(cursor: Cursor, start: int) -> syntax.Tests:
    cursor.has_tests = True
    names = families.commas(cursor, families.name)
    return syntax.Tests(start, cursor.end, names)


def _import(cursor: Cursor, start: int) -> syntax.Import:
    path = cursor.string()
    return syntax.Import(start, cursor.end, path)


def _theory(cursor: Cursor, start: int) -> syntax.TheoryLine:
    name = cursor.plain_name()
    return syntax.TheoryLine(start, cursor.end, name)


def _actions(cursor: Cursor, start: int) -> syntax.Actions:
    names = families.commas(cursor, families.name)
    return syntax.Actions(start, cursor.end, names)


def _let(cursor: Cursor, start: int) -> syntax.Let | syntax.ParametricLet:
    name, parameters = families.name(cursor), []
    if cursor.accept("("):
        parameters = families.commas(cursor, families.name)
        cursor.expect(")")
    cursor.expect_equals()
    written = term(cursor)
    if parameters or isinstance(name, syntax.Indexed):
        return syntax.ParametricLet(
            start, cursor.end, name, syntax.Body(name.end, cursor.end, parameters, written)
        )
    return syntax.Let(start, cursor.end, name, written)


def _system(cursor: Cursor, start: int) -> syntax.SystemBlock:
    name = families.block_name(cursor)
    constraints = families.block(cursor, blocks.constraint)
    return syntax.SystemBlock(start, cursor.end, name, constraints)


def _automaton(cursor: Cursor, start: int) -> syntax.AutomatonBlock | syntax.ProductDeclaration:
    name = families.block_name(cursor)
    if cursor.accept("="):
        threads = term(cursor)
        resources = families.commas(cursor, term) if cursor.accept_keyword("under") else []
        shown = families.commas(cursor, families.name) if cursor.accept_keyword("showing") else None
        return syntax.ProductDeclaration(start, cursor.end, name, threads, resources, shown)
    items = families.block(cursor, blocks.automaton_item)
    return syntax.AutomatonBlock(start, cursor.end, name, items)


def _machine(cursor: Cursor, start: int) -> syntax.MachineBlock | syntax.MachineImport:
    name = families.block_name(cursor)
    if not cursor.accept("="):
        items = families.block(cursor, blocks.machine_item)
        return syntax.MachineBlock(start, cursor.end, name, items)
    in_file = cursor.accept_keyword("file") is not None
    text = cursor.string()
    alphabet = families.commas(cursor, families.word) if cursor.accept_keyword("alphabet") else None
    finals = families.commas(cursor, families.word) if cursor.accept_keyword("final") else None
    return syntax.MachineImport(start, cursor.end, name, text, in_file, alphabet, finals)


def _theorem(expected: syntax.Expected, cursor: Cursor, start: int) -> syntax.TheoremDeclaration:
    name = families.name(cursor)
    cursor.expect(":")
    written, proof = claim(cursor), optional_proof(cursor)
    return syntax.TheoremDeclaration(start, cursor.end, name, expected, written, proof)


_PARSERS: dict[str, Callable[[Cursor, int], syntax.Declaration]] = {
    "import": _import,
    "theory": _theory,
    "actions": _actions,
    "let": _let,
    "system": _system,
    "automaton": _automaton,
    "machine": _machine,
    "tests": _tests,
    "for": _for,
    "assume": _assume,
    "lemma": partial(_theorem, "proved"),
    "theorem": partial(_theorem, "proved"),
    "refute": partial(_theorem, "refuted"),
}

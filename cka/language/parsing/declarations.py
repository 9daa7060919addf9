"""Whole texts: a file's declarations, or one claim or term. A fault spoils only the declaration that it is in."""

from collections.abc import Callable, Iterator
from functools import partial

from cka.language import syntax
from cka.language.parsing import blocks
from cka.language.parsing.claims import claim
from cka.language.parsing.cursor import Cursor
from cka.language.parsing.proofs import optional_proof
from cka.language.parsing.recovery import apparent_keyword, skip_declaration
from cka.language.parsing.terms import term
from cka.language.parsing.tokens import END, NAME
from cka.language.source import Misread


def parse_file(text: str) -> Iterator[syntax.Declaration]:
    cursor = Cursor(text)
    while cursor.peek() != END:
        first = cursor.at
        try:
            yield _declaration(cursor)
        except Misread as error:
            yield skip_declaration(cursor, first, error)


def parse_claim(text: str) -> syntax.TheoremDeclaration:
    """A claim, perhaps with its proof, as a theorem named `claim`. Raises `Misread`."""
    cursor = Cursor(text)
    written, proof = claim(cursor), optional_proof(cursor)
    cursor.expect(END)
    return syntax.TheoremDeclaration(0, cursor.end, syntax.Name(0, 0, "claim"), "proved", written, proof)


def parse_term(text: str) -> syntax.Term:
    """Raises `Misread`."""
    cursor = Cursor(text)
    written = term(cursor)
    cursor.expect(END)
    return written


def _declaration(cursor: Cursor) -> syntax.Declaration:
    """It is whole only if another one follows, or the end: in `let x = a b`, x is not `a`."""
    start = cursor.start
    declaration = _PARSERS[cursor.expect_keyword(*_PARSERS)](cursor, start)
    follows = cursor.peek() == NAME and cursor.texts[cursor.at] in _PARSERS
    if not (follows or cursor.peek() == END or apparent_keyword(cursor.tokens, cursor.at)):
        cursor.fail("the next declaration")
    return declaration


def _import(cursor: Cursor, start: int) -> syntax.Import:
    path = cursor.string()
    return syntax.Import(start, cursor.end, path)


def _theory(cursor: Cursor, start: int) -> syntax.TheoryLine:
    name = cursor.name()
    return syntax.TheoryLine(start, cursor.end, name)


def _actions(cursor: Cursor, start: int) -> syntax.Actions:
    names = cursor.commas(cursor.name)
    return syntax.Actions(start, cursor.end, names)


def _let(cursor: Cursor, start: int) -> syntax.Let:
    name = cursor.name()
    cursor.expect_equals()
    written = term(cursor)
    return syntax.Let(start, cursor.end, name, written)


def _system(cursor: Cursor, start: int) -> syntax.SystemBlock:
    name = cursor.name()
    constraints = blocks.block(cursor, blocks.constraint)
    return syntax.SystemBlock(start, cursor.end, name, constraints)


def _automaton(cursor: Cursor, start: int) -> syntax.AutomatonBlock:
    name = cursor.name()
    items = blocks.block(cursor, blocks.automaton_item)
    return syntax.AutomatonBlock(start, cursor.end, name, items)


def _machine(cursor: Cursor, start: int) -> syntax.MachineBlock | syntax.MachineImport:
    name = cursor.name()
    if not cursor.accept("="):
        items = blocks.block(cursor, blocks.machine_item)
        return syntax.MachineBlock(start, cursor.end, name, items)
    in_file = cursor.accept_keyword("file") is not None
    text = cursor.string()
    alphabet = cursor.commas(cursor.word) if cursor.accept_keyword("alphabet") else None
    return syntax.MachineImport(start, cursor.end, name, text, in_file, alphabet)


def _theorem(expected: syntax.Expected, cursor: Cursor, start: int) -> syntax.TheoremDeclaration:
    name = cursor.name()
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
    "theorem": partial(_theorem, "proved"),
    "refute": partial(_theorem, "refuted"),
}

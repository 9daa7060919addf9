"""What a name means at a place, and which names are in scope there, from what elaboration has recorded.

Elaboration stops at a declaration's first error, and reads a family's body only when it is used. The names in such a
declaration are looked up in the scope as it stood there.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cka.kernel.axioms import Axiom
from cka.language import syntax
from cka.language.elaboration.fact_names import AXIOM_NAMES
from cka.language.elaboration.families.patterns import HOLE
from cka.language.elaboration.scope import Scope
from cka.language.elaboration.symbols import Symbol
from cka.language.parsing.tokens import NAME
from cka.lsp.pages import ParsedFile
from cka.lsp.token_context import is_citing, local_facts, local_lines

METHODS = {
    "hyp": "all of the theorem's hypotheses",
    "simp": "any number of uses of A1 to A11, P1 to P4 and P6 to P9",
    "bool": "Boolean algebra on tests that stand together",
    "decide": "the automatic prover's answer, with the step's other reasons as hypotheses",
    "smt": "Z3's answer, from the axioms and the step's other reasons",
    "sorry": "a hole: the theorem, and all that rests on it, are unknown",
}
_INDICES = re.compile(r"(?:(?<=_)\{[^{}]*\}(?:_[\w']*)?)*")


class Method(NamedTuple):
    name: str


Meaning = Symbol | Axiom | Method


def is_enum_value(symbol: Symbol) -> bool:
    written = symbol.declaration
    return isinstance(written, syntax.EnumDeclaration) and symbol.name.start != written.name.start


def word_at(page: ParsedFile, offset: int) -> syntax.Name | None:
    """The name that the offset is in or just after. Its text has a hole for each index."""
    kinds, texts, starts, ends = page.tokens
    number = page.token_from(offset + 1) - 1
    for at in (number, number - 1):
        if at >= 0 and kinds[at] == NAME and offset <= ends[at]:
            match = _INDICES.match(page.text, ends[at])
            indices = match[0] if match else ""
            holes = re.sub(r"\{[^{}]*\}", HOLE, indices.replace(",", "}_{"))
            return syntax.Name(starts[at], ends[at] + len(indices), texts[at] + holes)
    return None


def _scope_at(page: ParsedFile, offset: int) -> Scope:
    """A declaration cannot use itself, but the cursor may be past its end."""
    written = page.declaration_at(offset)
    is_inside = written and (offset <= written.end or is_citing(page, offset))
    return page.module.scope_before(written.start if written and is_inside else offset)


def _is_fully_read(page: ParsedFile, offset: int) -> bool:
    written = page.declaration_at(offset)
    return written is not None and written.start in page.module.fully_read


def visible_symbols(page: ParsedFile, offset: int) -> Iterator[tuple[str, Symbol]]:
    """Facts and terms, each with the name to type for it. The nearest come first."""
    if not _is_fully_read(page, offset):
        yield from ((each.name.text, each) for each in local_facts(page, offset))
    yield from ((each.name.text, each) for each in local_lines(page, offset))
    yield from _scope_at(page, offset).visible_symbols(offset)


def meaning_of(page: ParsedFile, word: syntax.Name) -> Meaning | None:
    table, is_reason = page.symbols, is_citing(page, word.start)
    if is_reason and word.text in AXIOM_NAMES:
        return AXIOM_NAMES[word.text]
    found = table.definitions.get(word.start) or table.local_definitions.get(word.start)
    found = found or table.uses.get(word.start)
    if found is None and not _is_fully_read(page, word.start):
        found = _look_up(page, word, is_reason)
    if found and (found.is_citable or not is_reason):
        return found
    return Method(word.text) if is_reason and word.text in METHODS else None


def _look_up(page: ParsedFile, word: syntax.Name, is_reason: bool) -> Symbol | None:
    scope = _scope_at(page, word.start)
    if not is_reason:
        lines = (each for each in local_lines(page, word.start) if each.name.text == word.text)
        return next(lines, None) or scope.symbol(word)
    local = next((each for each in local_facts(page, word.start) if each.name.text == word.text), None)
    return local or scope.symbol(word, is_fact=True) or scope.symbol(word)

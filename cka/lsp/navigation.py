"""Where a name is defined, and the symbols of a document and of all that is open or imported."""

from collections.abc import Iterable, Iterator

from lsprotocol import types

from cka.language import syntax
from cka.lsp.names import Declared, meaning_of, word_at
from cka.lsp.outline import Kind, Symbol, declared, named, variables
from cka.lsp.pages import Page
from cka.lsp.reading import Reading

_SYMBOL_KINDS: dict[Kind, types.SymbolKind] = {
    "theorem": types.SymbolKind.Function,
    "refute": types.SymbolKind.Function,
    "have": types.SymbolKind.Method,
    "hypothesis": types.SymbolKind.Property,
    "definition": types.SymbolKind.Variable,
    "system": types.SymbolKind.Struct,
    "automaton": types.SymbolKind.Class,
    "machine": types.SymbolKind.Class,
    "action": types.SymbolKind.Event,
    "test": types.SymbolKind.Boolean,
    "variable": types.SymbolKind.Field,
}


def definition(reading: Reading, offset: int) -> types.Location | None:
    page = reading.page
    for link, path in page.links.items():
        if link.start <= offset <= link.end:
            start = types.Position(0, 0)
            return types.Location(reading.files.uri(path), types.Range(start, start))
    word = word_at(page, offset)
    meaning = meaning_of(page, word) if word else None
    return meaning.page.location(meaning.symbol.word) if isinstance(meaning, Declared) else None


def document_symbols(page: Page) -> list[types.DocumentSymbol]:
    found = []
    for written in page.declarations:
        inner = _haves(written) if isinstance(written, syntax.TheoremDeclaration) else variables(written)
        children = [_document_symbol(page, each, []) for each in inner]
        found += [_document_symbol(page, each, children) for each in declared(written)]
    return found


def _haves(theorem: syntax.TheoremDeclaration) -> list[Symbol]:
    haves = theorem.proof.haves if isinstance(theorem.proof, syntax.Chain) else []
    return [named(each.name, "have", each) for each in haves]


def _document_symbol(
    page: Page, symbol: Symbol, children: list[types.DocumentSymbol]
) -> types.DocumentSymbol:
    whole, word = map(page.positions.range, (symbol.whole, symbol.word))
    return types.DocumentSymbol(
        page.cut(symbol.word), _SYMBOL_KINDS[symbol.kind], whole, word, symbol.kind, children=children or None
    )


def listed_symbols(pages: Iterable[Page], query: str = "") -> Iterator[types.SymbolInformation]:
    """Those whose names have the query's letters in its order."""
    for page in {page.uri: page for page in pages}.values():
        for symbol in page.symbols:
            name = page.cut(symbol.word)
            letters = iter(name.casefold())
            if all(letter in letters for letter in query.casefold()):
                yield types.SymbolInformation(page.location(symbol.word), name, _SYMBOL_KINDS[symbol.kind])

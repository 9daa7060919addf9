"""Where a name is defined, and the symbols of a document and of all that is open or imported."""

from collections.abc import Iterable, Iterator

from lsprotocol import types

from cka.language.elaboration.symbols import Symbol
from cka.language.parsing.keywords import NAMED_BLOCKS
from cka.lsp.names import is_enum_value, meaning_of, word_at
from cka.lsp.outline import span_of
from cka.lsp.pages import ParsedFile
from cka.lsp.reading import LoadedDocument

_SYMBOL_KINDS: dict[str, types.SymbolKind] = {
    "theorem": types.SymbolKind.Function,
    "refute": types.SymbolKind.Function,
    "have": types.SymbolKind.Method,
    "hypothesis": types.SymbolKind.Property,
    "lemma": types.SymbolKind.Function,
    **dict.fromkeys(NAMED_BLOCKS, types.SymbolKind.Class),
    "system": types.SymbolKind.Struct,
    "actions": types.SymbolKind.Event,
    "tests": types.SymbolKind.Boolean,
    "variable": types.SymbolKind.Field,
    "const": types.SymbolKind.Constant,
    "enum": types.SymbolKind.Enum,
    "channel": types.SymbolKind.Interface,
}


def definition(reading: LoadedDocument, offset: int) -> types.Location | None:
    page = reading.page
    for link, path in page.links.items():
        if link.start <= offset <= link.end:
            start = types.Position(0, 0)
            return types.Location(reading.files.uri(path), types.Range(start, start))
    word = word_at(page, offset)
    meaning = meaning_of(page, word) if word else None
    return page.defining(meaning).location(span_of(meaning.name)) if isinstance(meaning, Symbol) else None


def document_symbols(page: ParsedFile) -> list[types.DocumentSymbol]:
    children: dict[int, list[types.DocumentSymbol]] = {}
    for start, local in sorted(page.symbols.local_definitions.items()):
        if (written := page.declaration_at(start)) and start < written.end:
            children.setdefault(written.start, []).append(_document_symbol(page, local, []))
    return [
        _document_symbol(page, each, children.get(each.declaration.start, []))
        for each in page.symbols.definitions.values()
    ]


def _kind(symbol: Symbol) -> types.SymbolKind:
    if is_enum_value(symbol):
        return types.SymbolKind.EnumMember
    return _SYMBOL_KINDS.get(symbol.kind, types.SymbolKind.Variable)


def _document_symbol(
    page: ParsedFile, symbol: Symbol, children: list[types.DocumentSymbol]
) -> types.DocumentSymbol:
    whole, word = map(page.positions.range, map(span_of, (symbol.declaration, symbol.name)))
    return types.DocumentSymbol(
        page.cut(span_of(symbol.name)), _kind(symbol), whole, word, symbol.kind, children=children or None
    )


def listed_symbols(pages: Iterable[ParsedFile], query: str = "") -> Iterator[types.SymbolInformation]:
    """Those whose names have the query's letters in its order."""
    for page in {page.uri: page for page in pages}.values():
        for symbol in page.symbols.definitions.values():
            name = page.cut(span_of(symbol.name))
            letters = iter(name.casefold())
            if all(letter in letters for letter in query.casefold()):
                yield types.SymbolInformation(page.location(span_of(symbol.name)), name, _kind(symbol))

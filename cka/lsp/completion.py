"""What could be typed at a place: facts after `by`, files after `import`, and otherwise names and keywords.

A command, a temporal formula and a transformer have names and keywords of their own.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from lsprotocol import types

from cka.core.claims import Entry
from cka.core.names import RESERVED, is_name
from cka.core.theories import CLAIM_THEORIES, ClaimTheory, base_of, may_cite
from cka.domains import domain_of
from cka.kernel.axioms import usable
from cka.language import syntax
from cka.language.elaboration.fact_names import AXIOM_NAMES
from cka.language.elaboration.symbols import THEOREM_KINDS, Symbol
from cka.language.files import standard_files
from cka.language.parsing import transformers
from cka.language.parsing.keywords import OPENINGS
from cka.language.parsing.tokens import NAME, STRAY, STRING
from cka.language.parsing.verbs import PROGRAM_WORDS, VERBS
from cka.lsp.hover import statement
from cka.lsp.names import METHODS, Meaning, Method, is_enum_value, visible_symbols
from cka.lsp.outline import span_of
from cka.lsp.pages import ParsedFile
from cka.lsp.positions import Edit, Span
from cka.lsp.token_context import is_citing, is_in_command, is_in_formula, is_in_transformer

_Kind = types.CompletionItemKind
_QUOTES = '"“„”'
_KEYWORDS = (
    *OPENINGS, *sorted(RESERVED), "if", "then", "else", "fi", "while", "do", "od", "under", "showing",
    "has", "least", "solution", *VERBS, "blocks", "on", "length", "every", "input", "matching", "where", "within",
    *(word for word in PROGRAM_WORDS if word not in (*OPENINGS, *syntax.EXPRESSION_WORDS, *syntax.TEMPORAL_WORDS)),
    "true", "false",
)  # fmt: skip
_STATE_KINDS = ("var", "channel")  # of the symbols that only a command can use
_DETAIL_WIDTH = 200


def completions(page: ParsedFile, offset: int) -> list[types.CompletionItem]:
    kinds, texts, _, _ = page.tokens
    last = page.token_from(offset) - 1  # the token that the cursor is in or after
    token = page.token_span(last) if last >= 0 else Span(0, 0)
    if "#" in page.text[max(token.end, page.whole_lines(Span(offset, offset)).start) : offset]:
        return []
    is_string = last >= 0 and kinds[last] in (STRING, STRAY) and page.text[token.start] in _QUOTES
    if is_string and (offset < token.end or (kinds[last] == STRAY and offset == token.end)):
        return list(_files(page, Span(token.start + 1, offset))) if texts[last - 1] == "import" else []
    start = offset
    if last >= 0 and offset <= token.end and (kinds[last] == NAME or kinds[last] in RESERVED):
        start, last = token.start, last - 1
    if is_citing(page, start):
        return _items(facts(page, start))
    if last >= 0 and texts[last] == "theory" and kinds[last] == NAME:
        return [types.CompletionItem(each, kind=_Kind.EnumMember) for each in CLAIM_THEORIES]
    fits, words = _vocabulary(page, start)
    terms: dict[str, Meaning] = {}
    for name, symbol in visible_symbols(page, start):
        if fits(symbol):
            terms.setdefault(_label(page, name, symbol), symbol)
    keywords = [types.CompletionItem(each, kind=_Kind.Keyword) for each in words if each not in terms]
    return [*_items(terms), *keywords]


def _vocabulary(page: ParsedFile, offset: int) -> tuple[Callable[[Symbol], bool], Iterable[str]]:
    """Which symbols may stand here, and which keywords."""
    if is_in_transformer(page, offset):
        return lambda symbol: symbol.kind in ("line", "const"), transformers.WORDS
    if is_in_command(page, offset):
        return _is_in_expressions, (*syntax.EXPRESSION_WORDS, "for", "in")
    starts_line = not page.text[page.whole_lines(Span(offset, offset)).start : offset]
    if is_in_formula(page, offset) and not starts_line:  # where the next declaration is as likely
        return lambda symbol: symbol.kind == "actions", syntax.TEMPORAL_WORDS
    return lambda symbol: not symbol.is_fact and symbol.kind not in _STATE_KINDS, _KEYWORDS


def _is_in_expressions(symbol: Symbol) -> bool:
    """A written automaton is, as in `P.s`."""
    is_written = isinstance(symbol.declaration, syntax.AutomatonBlock)
    return symbol.kind in (*_STATE_KINDS, "const") or is_enum_value(symbol) or is_written


def _label(page: ParsedFile, name: str, symbol: Symbol) -> str:
    """A family is offered as its definition writes it."""
    return name if is_name(name) else page.defining(symbol).cut(span_of(symbol.name))


def _items(meanings: dict[str, Meaning]) -> list[types.CompletionItem]:
    items = []
    for rank, (name, meaning) in enumerate(meanings.items()):
        is_term = isinstance(meaning, Symbol) and not meaning.is_fact
        kind = _Kind.Variable if is_term else _Kind.Keyword if isinstance(meaning, Method) else _Kind.Function
        detail = " ".join(statement(meaning).split())[:_DETAIL_WIDTH]
        items.append(types.CompletionItem(name, kind=kind, detail=detail, sort_text=f"{rank:06}"))
    return items


def facts(page: ParsedFile, offset: int) -> dict[str, Meaning]:
    """All that a step here may cite, the nearest first."""
    theories = _theories(page, offset)
    found: dict[str, Meaning] = {}
    for name, symbol in visible_symbols(page, offset):
        if symbol.is_citable and symbol.kind != "refute":
            entry = _theorem(page, name, symbol)
            if entry is None or any(_is_citable(entry, theory) for theory in theories):
                found.setdefault(_label(page, name, symbol), symbol)
    for name in METHODS:
        if name != "bool" or "kat" in theories:
            found.setdefault(name, Method(name))
    for name, axiom in AXIOM_NAMES.items():
        if any(usable(axiom.theory, base_of(theory)) for theory in theories):
            found[name] = axiom
    return found


def _theorem(page: ParsedFile, name: str, symbol: Symbol) -> Entry | None:
    return page.defining(symbol).module.scope.facts.peek(name) if symbol.kind in THEOREM_KINDS else None


def _is_citable(entry: Entry, theory: ClaimTheory) -> bool:
    is_law = entry.expected == "proved" and domain_of(entry.task.claim).has_derivations
    return is_law and may_cite(entry.task.theory, theory)


def _theories(page: ParsedFile, offset: int) -> list[ClaimTheory]:
    """Those that the theorem in hand may be in. Until it can be read, it is not known whether it has a test or a command."""
    written = page.declaration_at(offset)
    for entry in page.entries.get(written.start, []) if written else ():
        if isinstance(entry, Entry):
            return [entry.task.theory]
    lines = [
        each for each in page.declarations if isinstance(each, syntax.TheoryLine) and each.start < offset
    ]
    name = lines[-1].name.text if lines else "cka"
    scope = page.module.scope
    possible = {"kat": scope.has_tests, "shared": bool(scope.records.commands), name: True}
    return [each for each in CLAIM_THEORIES if possible.get(each)]


def _files(page: ParsedFile, typed: Span) -> Iterator[types.CompletionItem]:
    folder, slash, _ = page.cut(typed).rpartition("/")
    beside = (f"{folder}{slash}{name}" for name in names_in(page.path.parent / folder))
    for name in (*standard_files(), *beside):
        if name != page.path.name:
            edit = page.positions.text_edit(Edit(typed, name))
            yield types.CompletionItem(name, kind=_Kind.File, text_edit=edit)


def names_in(folder: Path) -> list[str]:
    """Its proof files, and its folders with a slash after each."""
    try:
        with os.scandir(folder) as entries:
            names = [f"{each.name}/" if each.is_dir() else each.name for each in entries]
    except (OSError, ValueError):
        return []
    return sorted(name for name in names if name.lower().endswith((".cka", "/")) and not name.startswith("."))

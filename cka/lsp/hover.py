"""What is shown for the place under the pointer. Users' text goes only into code blocks, where it stays text."""

import re
from collections.abc import Iterator
from typing import assert_never

from lsprotocol import types

from cka.core.claims import Blocked, Entry
from cka.core.names import printable
from cka.kernel.axioms import Axiom
from cka.language import syntax
from cka.language.elaboration.symbols import THEOREM_KINDS, Symbol
from cka.lsp.analysis import Analysis
from cka.lsp.names import METHODS, Meaning, Method, meaning_of, word_at
from cka.lsp.outline import span_of
from cka.lsp.positions import Span
from cka.report.terminal import details, verdict_text

_MOST_LINES, _MOST_CHARACTERS, _MOST_INSTANCES = 30, 3000, 10
_Block = tuple[str, str]  # its language, and its text


def hover(analysis: Analysis, offset: int, markdown: bool) -> types.Hover | None:
    page = analysis.page
    word, written = word_at(page, offset), page.declaration_at(offset)
    if word and (meaning := meaning_of(page, word)):
        span, blocks = span_of(word), _about(analysis, meaning, word.text)
    elif (
        isinstance(written, syntax.TheoremDeclaration)
        and offset <= written.claim.end
        and (theorem := page.symbols.definitions.get(written.name.start))
    ):
        span, blocks = Span(written.start, written.claim.end), _about(analysis, theorem, "")
    else:
        return None
    texts = [(language, _shortened(printable(text.expandtabs(4)))) for language, text in blocks]
    if markdown:
        content = types.MarkupContent(
            types.MarkupKind.Markdown, "\n\n".join(_fenced(*each) for each in texts)
        )
    else:
        content = types.MarkupContent(types.MarkupKind.PlainText, "\n\n".join(text for _, text in texts))
    return types.Hover(content, page.positions.range(span))


def statement(meaning: Meaning) -> str:
    match meaning:
        case Axiom():
            return f"axiom {meaning.name}, or {meaning.alias}: {meaning}"
        case Method(name):
            return f"{name}: {METHODS[name]}"
        case Symbol(_, _, written, source):
            return _shortened(source.text[written.start : _statement_end(written)])
        case _:
            assert_never(meaning)


def _statement_end(written: syntax.Node) -> int:
    """Where its proof begins, if it has one."""
    if isinstance(written, syntax.TheoremDeclaration):
        return written.claim.end
    return written.goal.end if isinstance(written, syntax.Have) else written.end


def _about(analysis: Analysis, meaning: Meaning, name: str) -> Iterator[_Block]:
    yield "text" if isinstance(meaning, Method) else "cka", statement(meaning)
    if not isinstance(meaning, Symbol):
        return
    page = analysis.page.defining(meaning)
    if meaning.kind in THEOREM_KINDS:
        entries = page.entries.get(meaning.declaration.start, [])
        chosen = [each for each in entries if each.name == name] or entries
        if lines := [
            line for each in chosen[:_MOST_INSTANCES] for line in _verdict(analysis, each, len(entries) > 1)
        ]:
            more = len(chosen) - _MOST_INSTANCES
            yield "text", "\n".join([*lines, f"and {more} more"] if more > 0 else lines)
    if page is not analysis.page:
        yield "text", f"from {page.path.name}"


def _verdict(analysis: Analysis, entry: Entry | Blocked, with_name: bool) -> list[str]:
    prefix = f"{entry.name}: " if with_name else ""
    if (result := analysis.result(entry)) is not None:
        return [
            f"{prefix}{verdict_text(result)} in {result.seconds:.3f} s   [{result.theory}]",
            *details(result),
        ]
    return [f"{prefix}being checked"] if entry in analysis.requests else []


def _shortened(text: str) -> str:
    kept = "\n".join(text[:_MOST_CHARACTERS].split("\n")[:_MOST_LINES])
    return text if kept == text else f"{kept} ..."


def _fenced(language: str, text: str) -> str:
    """The fence is longer than any run of backticks in the text, which therefore cannot close it."""
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{language}\n{text}\n{fence}"

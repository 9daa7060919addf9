"""Marks a program's faults, such as a failed `assert`, at their own lines. These may be in imported files."""

from collections.abc import Iterator

from lsprotocol import types

from cka.core.names import printable
from cka.core.results import status
from cka.lsp.analysis import Analysis
from cka.lsp.pages import ParsedFile
from cka.lsp.positions import Span

Marks = dict[str, list[types.Diagnostic]]  # by the URI of their file


def fault_marks(analysis: Analysis) -> Marks:
    """One for each fault, however many claims it refutes."""
    refuted: dict[tuple[ParsedFile, int, str], list[str]] = {}
    for page, line, message, claim in _faults(analysis):
        refuted.setdefault((page, line, message), []).append(claim)
    marks: Marks = {}
    for (page, line, message), (claim, *others) in refuted.items():
        where = "" if page is analysis.page else f" in {analysis.page.path.name}"
        more = f" and {len(others)} more" if others else ""
        text = printable(f"{message}\nthis fault refutes `{claim}`{more}{where}")
        place = page.positions.range(_code_on(page, line))
        mark = types.Diagnostic(place, text, types.DiagnosticSeverity.Error, "fault", source="cka")
        marks.setdefault(page.uri, []).append(mark)
    return marks


def _faults(analysis: Analysis) -> Iterator[tuple[ParsedFile, int, str, str]]:
    """Those of failed claims: a `refute` may well be meant to reach one."""
    pages = {page.source.name: page for page in analysis.page.with_imports()}
    for entry in analysis.page.module.entries:
        result = analysis.result(entry)
        if result is None or result.witness is None or status(result, strict=False) != "failed":
            continue
        if (fault := result.witness.get("fault")) and fault["file"] in pages:
            yield pages[fault["file"]], fault["line"], fault["message"], entry.name


def _code_on(page: ParsedFile, line: int) -> Span:
    """The line, without its indentation and its comment."""
    start = page.source.offset(line)
    end = page.whole_lines(Span(start, start)).end
    first, last = page.token_from(start), page.token_from(end) - 1
    return Span(page.token_span(first).start, page.token_span(last).end)

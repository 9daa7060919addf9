"""What `cka check` would say of a document, with each remark at the text that it is about."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from lsprotocol import types

from cka.core.claims import Blocked, Entry
from cka.core.errors import InputError, place_of
from cka.core.names import printable
from cka.core.outcomes import BadInput, Invalid, QuickFix, Refuted, Unknown
from cka.core.results import status
from cka.language import syntax
from cka.lsp.analysis import Analysis
from cka.lsp.outline import span_of
from cka.lsp.pages import ParsedFile
from cka.lsp.positions import Span
from cka.report.terminal import details, verdict_text

_Severity = types.DiagnosticSeverity


class Finding(NamedTuple):
    span: Span
    severity: _Severity
    message: str
    code: str
    fix: QuickFix | None = None  # of the step whose sign starts the span


def diagnostics(analysis: Analysis) -> list[types.Diagnostic]:
    page, found = analysis.page, list(_errors(analysis))
    for written, entries in page.theorems():
        for entry in entries:
            for each in findings(analysis, written, entry):
                found.append(
                    each._replace(message=f"{entry.name}: {each.message}") if len(entries) > 1 else each
                )
    return [diagnostic(page, each) for each in sorted(dict.fromkeys(found), key=lambda each: each.span)]


def diagnostic(page: ParsedFile, finding: Finding) -> types.Diagnostic:
    return types.Diagnostic(
        page.positions.range(finding.span),
        printable(finding.message),
        finding.severity,
        finding.code,
        source="cka",
    )


def fault_diagnostic() -> types.Diagnostic:
    """In place of all others, which would be of an older text."""
    start = types.Position(0, 0)
    message = "not checked, for an internal error: this is a fault in cka; please report the server's log"
    return types.Diagnostic(types.Range(start, start), message, _Severity.Error, "internal", source="cka")


def _errors(analysis: Analysis) -> Iterator[Finding]:
    """One that lies in another file is shown where this one names that file."""
    page, identity = analysis.page, analysis.reading.files.identity
    named = {identity(path): span_of(link) for link, path in reversed(page.links.items())}
    for written, other in page.imports.items():
        if (error := other.module.first_error) and error not in page.module.errors:
            yield _elsewhere(span_of(written.path), error)
        for each in other.with_imports():
            named.setdefault(identity(each.path), span_of(written.path))
    for error in page.module.errors:
        if error.file == page.source.name and page.text:  # a file that is no text is read as empty
            yield Finding(_token_at(page, error), _Severity.Error, error.message, "input")
        else:
            yield _elsewhere(named.get(identity(Path(error.file or "")), Span(0, 0)), error)


def _elsewhere(span: Span, error: InputError) -> Finding:
    return Finding(span, _Severity.Error, f"{place_of(error)}: {error.message}", "input")


def _token_at(page: ParsedFile, error: InputError) -> Span:
    offset = page.source.offset(error.line or 1, error.column or 1)
    number = page.token_from(offset)
    token = page.token_span(number)
    if number and token == (offset, offset):  # the text ends too soon
        return page.token_span(number - 1)
    if token.start == offset:
        return token
    return Span(offset, min(offset + 1, page.whole_lines(Span(offset, offset)).end))


def findings(
    analysis: Analysis, written: syntax.TheoremDeclaration, entry: Entry | Blocked
) -> Iterator[Finding]:
    claim, result = Span(written.name.start, written.claim.end), analysis.result(entry)
    if isinstance(entry, Blocked):
        if result is not None:
            yield Finding(span_of(written.name), _Severity.Information, result.message, "unknown")
        return
    yield from (Finding(claim, _Severity.Warning, each, "warning") for each in entry.warnings)
    yield from (
        Finding(claim, _Severity.Information, each, "note")
        for each in (entry if result is None else result).notes
    )
    if result is None:
        return

    def placed(place: int | None) -> Span:
        if place is None:
            return claim
        sign = entry.step_offsets[place]
        return Span(sign, analysis.page.step_at(written, sign).written.end)

    outcome, verdict = analysis.outcomes[entry], verdict_text(result)
    if isinstance(outcome, BadInput):
        yield Finding(claim, _Severity.Error, outcome.message, "input")
        return
    if isinstance(outcome, Invalid):
        for step in (outcome, *outcome.later):
            yield Finding(placed(step.place), _Severity.Error, step.message, "invalid", step.fix)
    elif isinstance(outcome, Unknown):
        yield Finding(placed(outcome.place), _Severity.Warning, f"{verdict}: {outcome.message}", "unknown")
    elif (standing := status(result, strict=False)) != "passed":
        severity = _Severity.Error if standing == "failed" else _Severity.Warning
        said = "\n".join(details(replace(result, warnings=[], notes=[])))
        yield Finding(claim, severity, f"{verdict}: {said}", result.verdict)
    for text, place, fix in () if isinstance(outcome, Refuted) else outcome.warnings:
        yield Finding(placed(place), _Severity.Warning, text, "warning", fix)

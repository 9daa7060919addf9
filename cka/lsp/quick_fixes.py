"""Changes to a step's reasons: cite what would do, drop what is not needed, and supply a name that is not in scope."""

import os
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple, assert_never

from cka.core.claims import Blocked, Entry
from cka.core.errors import InputError
from cka.core.names import quote
from cka.core.outcomes import Cite, Drop, Proved, QuickFix, Unpin
from cka.language import syntax
from cka.language.files import standard_theorems
from cka.language.spelling import nearest
from cka.lsp.analysis import Analysis
from cka.lsp.completion import facts, names_in
from cka.lsp.diagnostics import Finding, findings
from cka.lsp.names import meaning_of
from cka.lsp.outline import Step, span_of, steps_of
from cka.lsp.pages import ParsedFile
from cka.lsp.positions import Edit, Span
from cka.lsp.reading import LoadedDocument

_MOST_NEIGHBOURS = 200  # files of a folder that are searched for a missing theorem
_MOST_THEOREMS = 20  # of a selection, that fixes are sought for


class Fix(NamedTuple):
    title: str
    edits: list[Edit]
    findings: Sequence[Finding] = ()  # what it does away with


def fixes(analysis: Analysis, selected: Span) -> Iterator[Fix]:
    page = analysis.page
    suspects = (
        (written, entries)
        for written, entries in page.theorems()
        if span_of(written).touches(selected) and not all(_is_flawless(analysis, each) for each in entries)
    )
    for written, entries in islice(suspects, _MOST_THEOREMS):
        found = [list(findings(analysis, written, entry)) for entry in entries]
        for each in dict.fromkeys(found[0]):
            # The text of a `for` is that of all its theorems, so a fix must suit them all.
            if each.fix is not None and all(_has_alike(others, each) for others in found):
                step = page.step_at(written, each.span.start)
                if each.span.touches(selected) and (fix := _edits_for(page, step, each.fix)):
                    yield fix._replace(findings=[each])
        for step in steps_of(written):
            about = [
                each for each in found[0] if each.code == "invalid" and each.span.end == step.written.end
            ]
            if (about[0].span if about else span_of(step.written)).touches(selected):
                yield from (
                    fix._replace(findings=about)
                    for fix in _unknown_name_fixes(analysis.reading, step, entries)
                )


def _is_flawless(analysis: Analysis, entry: Entry | Blocked) -> bool:
    outcome = analysis.outcomes.get(entry) if isinstance(entry, Entry) else None
    return isinstance(outcome, Proved) and not outcome.warnings


def _has_alike(others: list[Finding], one: Finding) -> bool:
    return any((each.span, each.fix) == (one.span, one.fix) for each in others)


def _edits_for(page: ParsedFile, step: Step, fix: QuickFix) -> Fix | None:
    reasons = step.written.reasons
    match fix:
        case Cite(name, instead=True) if reasons:
            return Fix(
                f"Cite {name} instead", [page.replacing(Span(reasons[0].start, reasons[-1].end), name)]
            )
        case Cite(name):
            end = step.written.end
            text = f", {name}" if reasons else f"    by {name}"
            return Fix(f"Cite {name} too" if reasons else f"Cite {name}", [Edit(Span(end, end), text)])
        case Unpin():
            pinned = [each for each in reasons if isinstance(each, syntax.Reason) and each.pins]
            edits = [page.replacing(Span(each.name.end, each.end), "") for each in pinned]
            return Fix("Drop the pinned values", edits) if edits else None
        case Drop(name):
            edits = _dropping(page, step, name)
            return Fix(f"Drop {name}, which is not needed", edits) if edits else None
        case _:
            assert_never(fix)


def _dropping(page: ParsedFile, step: Step, name: str) -> list[Edit]:
    reasons = step.written.reasons
    kept = [each for each in reasons if not _is_plainly(each, name)]
    if not kept:
        return _without_reasons(page, step)
    first_kept, edits = reasons.index(kept[0]), []
    for number, reason in enumerate(reasons):
        if number < first_kept:  # it goes with the comma after it, and any other with the comma before it
            edits.append(page.replacing(Span(reason.start, reasons[number + 1].start), ""))
        elif reason not in kept:
            edits.append(page.replacing(Span(reasons[number - 1].end, reason.end), ""))
    return edits


def _is_plainly(reason: syntax.Node, name: str) -> bool:
    return isinstance(reason, syntax.Reason) and type(reason.name) is syntax.Name and reason.name.text == name


def _without_reasons(page: ParsedFile, step: Step) -> list[Edit]:
    by = page.token_from(step.written.reasons[0].start) - 1
    clause = Span(page.token_span(by - 1).end, step.written.end)
    if isinstance(step.written, syntax.ChainStep) or isinstance(step.owner, syntax.TheoremDeclaration):
        return [page.replacing(clause, "")]
    if isinstance(step.owner.goal, syntax.Triple):
        return []
    goal = page.cut(span_of(step.owner.goal))
    return [page.replacing(clause, f" proof {goal} qed")]  # a `have` needs a proof


def _unknown_name_fixes(
    reading: LoadedDocument, step: Step, entries: Sequence[Entry | Blocked]
) -> Iterator[Fix]:
    """For each reason that names nothing: an import that brings it, or else the names that it is close to."""
    page, library = reading.page, standard_theorems()
    for reason in step.written.reasons if isinstance(entries[0], Entry) else ():
        if not isinstance(reason, syntax.Reason) or type(reason.name) is not syntax.Name:
            continue
        if meaning_of(page, word := reason.name) is not None:
            continue
        sources = [library[word.text]] if word.text in library else _neighbours_with(reading, word.text)
        yield from (Fix(f"Add import {quote(each)}", [_importing(page, each)]) for each in sources)
        if not sources:
            yield from _spelling_fixes(page, word)


def _spelling_fixes(page: ParsedFile, word: syntax.Name) -> Iterator[Fix]:
    in_scope, library = facts(page, word.start), standard_theorems()
    close = nearest(word.text, in_scope, 3, cutoff=0.85) or nearest(word.text, library, 1, cutoff=0.8)
    for name in close or nearest(word.text, in_scope, 1):
        edit = Edit(span_of(word), name)
        if name not in in_scope and (source := library.get(name)):
            yield Fix(f"Cite {name}, and add import {quote(source)}", [_importing(page, source), edit])
        else:
            yield Fix(f"Cite {name} in place of {word.text}", [edit])


def _importing(page: ParsedFile, target: str) -> Edit:
    """After the imports that open the file, or else above its first declaration and that one's comment."""
    first = next(each for each in page.tree if not isinstance(each, syntax.Import))
    line = page.whole_lines(span_of(first)).start
    if earlier := page.tree[: page.tree.index(first)]:
        after = page.whole_lines(span_of(earlier[-1])).end + 1
        at = after if after <= line else first.start
    else:
        at = first.start - len(re.split(r"(?:^|\n)[ \t]*\n", page.text[: first.start])[-1])
    return Edit(Span(at, at), f"import {quote(target)}\n")


def _neighbours_with(reading: LoadedDocument, name: str) -> list[str]:
    """The files of its folder, and the open ones, that have this theorem and could be imported without a cycle."""
    page, found = reading.page, []
    folder = page.path.parent
    paths = [folder / each for each in names_in(folder) if not each.endswith("/")][:_MOST_NEIGHBOURS]
    paths += [Path(each) for each in reading.files.buffers if each.lower().endswith(".cka")]
    by_identity = {reading.files.identity(each): each for each in reversed(paths)}
    by_identity.pop(reading.files.identity(page.path), None)
    for path in by_identity.values():
        files = reading.files.afresh()
        try:
            if name not in files.source(path).text:
                continue
        except InputError:
            continue
        other = LoadedDocument(path, files, reading.trees).page
        has_it = any(each.name == name and each.expected == "proved" for each in other.module.entries)
        if has_it and all(each.uri != page.uri for each in other.with_imports()):
            found.append(Path(os.path.relpath(path, folder)).as_posix())
    return sorted(found)

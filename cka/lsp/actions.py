"""The code actions for a selection.

A found proof comes as an edit if the search is quick. Otherwise the action is a command, which searches when it is
chosen, so that the other actions need not wait. An editor that takes no code-action literals gets every action as a
command.
"""

import asyncio
import time
from itertools import islice

from lsprotocol import types

from cka.lsp.analysis import Analysis
from cka.lsp.diagnostics import diagnostic
from cka.lsp.found_proofs import Gap, NoProof, found_proof, gaps
from cka.lsp.outline import span_of
from cka.lsp.pages import ParsedFile
from cka.lsp.positions import Edit, Span
from cka.lsp.quick_fixes import Fix, fixes
from cka.lsp.workspace import Workspace

INSERT_PROOF = "cka.insertProof"
APPLY_EDITS = "cka.applyEdits"
_VERDICT_SECONDS = 1  # after an edit, for which a request waits for the verdicts in its selection
_PROOF_SECONDS = 3
_MOST_GAPS = 20
_QUICK_FIX, _PROOF = types.CodeActionKind.QuickFix, types.CodeActionKind.RefactorRewrite
KINDS = [_QUICK_FIX, _PROOF]
Action = types.CodeAction | types.Command


async def code_actions(
    workspace: Workspace, analysis: Analysis, params: types.CodeActionParams, literals: bool
) -> list[Action]:
    page, only = analysis.page, params.context.only
    selected = page.whole_lines(
        Span(*sorted(map(page.positions.offset, (params.range.start, params.range.end))))
    )
    # An editor asks by itself whenever the cursor moves. That must not start a search.
    asked = params.context.trigger_kind != types.CodeActionTriggerKind.Automatic
    entries = [
        each for written, made in page.theorems() if span_of(written).touches(selected) for each in made
    ]
    await workspace.until(
        lambda: workspace.absorbed(analysis) or all(analysis.result(each) is not None for each in entries),
        analysis.started + _VERDICT_SECONDS - time.monotonic(),
    )

    def is_wanted(kind: str) -> bool:
        return not only or any(f"{kind}.".startswith(f"{each}.") or not each for each in map(_text, only))

    actions: list[Action | None] = []
    if is_wanted(_QUICK_FIX.value):
        actions += [
            _quick_fix(page, each, literals)
            for each in await asyncio.to_thread(list, fixes(analysis, selected))
        ]
    if is_wanted(_PROOF.value):
        chosen = islice(gaps(analysis, selected), _MOST_GAPS)
        actions += await asyncio.gather(
            *(_proof(workspace, analysis, each, asked, literals) for each in chosen)
        )
    return [each for each in actions if each]


def _text(kind: types.CodeActionKind | str) -> str:
    return kind.value if isinstance(kind, types.CodeActionKind) else kind


def workspace_edit(page: ParsedFile, edits: list[Edit]) -> types.WorkspaceEdit:
    return types.WorkspaceEdit({page.uri: list(map(page.positions.text_edit, edits))})


def _command(page: ParsedFile, title: str, edits: list[Edit]) -> types.Command:
    listed = [[span.start, span.end, text] for span, text in edits]
    return types.Command(title, APPLY_EDITS, arguments=[page.uri, page.source.fingerprint, listed])


async def offered_edit(
    workspace: Workspace, uri: str, fingerprint: str, edits: list[tuple[int, int, str]]
) -> types.WorkspaceEdit | None:
    """For the arguments of `APPLY_EDITS`. None if the text has changed since the command was offered."""
    analysis = await workspace.analysis(uri)
    if analysis is None or analysis.page.source.fingerprint != fingerprint:
        return None
    return workspace_edit(analysis.page, [Edit(Span(start, end), text) for start, end, text in edits])


def _quick_fix(page: ParsedFile, fix: Fix, literals: bool) -> Action:
    if not literals:
        return _command(page, fix.title, fix.edits)
    resolved = [diagnostic(page, each) for each in fix.findings]
    return types.CodeAction(fix.title, _QUICK_FIX, resolved or None, edit=workspace_edit(page, fix.edits))


async def _proof(
    workspace: Workspace, analysis: Analysis, gap: Gap, asked: bool, literals: bool
) -> Action | None:
    page = analysis.page
    if asked and gap.entry in analysis.outcomes:
        try:
            edits = await asyncio.wait_for(found_proof(workspace, analysis, gap), _PROOF_SECONDS)
            if not literals:
                return _command(page, gap.title, edits)
            return types.CodeAction(gap.title, _PROOF, edit=workspace_edit(page, edits))
        except NoProof:
            return None
        except TimeoutError:
            pass
    return types.Command(gap.title, INSERT_PROOF, arguments=[page.uri, page.source.fingerprint, gap.offset])


async def proof_edit(workspace: Workspace, uri: str, fingerprint: str, offset: int) -> types.WorkspaceEdit:
    """For the arguments of `INSERT_PROOF`. Raises `NoProof`."""
    changed = NoProof("the text has changed; ask again")
    analysis = await workspace.analysis(uri)
    if analysis is None or analysis.page.source.fingerprint != fingerprint:
        raise changed
    gap = next((each for each in gaps(analysis, Span(offset, offset)) if each.offset == offset), None)
    if gap is None:
        raise changed
    asked = workspace.documents[uri].buffer

    def is_stale() -> bool:
        return uri not in workspace.documents or workspace.documents[uri].buffer is not asked

    search = asyncio.create_task(found_proof(workspace, analysis, gap))
    edit = asyncio.create_task(workspace.until(is_stale))
    try:
        await asyncio.wait([search, edit], return_when=asyncio.FIRST_COMPLETED)
    finally:
        search.cancel()
        edit.cancel()
    if is_stale():
        raise changed
    return workspace_edit(analysis.page, search.result())

"""Finds a proof from the axioms for a claim without one, or for a step that is `by decide`, `by sorry` or not reached.

The edited text is read and checked again, and only a proof that passes there is offered.
"""

import asyncio
from collections.abc import Iterator
from typing import NamedTuple

from cka.algebra.model.claims import Law
from cka.core.claims import (
    ByHave,
    ByHypotheses,
    ByMethod,
    Chain,
    Entry,
    Method,
    ProofStep,
    Reason,
    Refused,
    Statement,
    Task,
)
from cka.core.outcomes import Invalid, Outcome, Proved, Unknown
from cka.core.terms import Term
from cka.language import syntax
from cka.lsp.analysis import Analysis
from cka.lsp.outline import Step, span_of
from cka.lsp.positions import Edit, EditorText, Span, edited
from cka.lsp.proof_edits import placements
from cka.lsp.reading import Buffer, LoadedDocument
from cka.lsp.workspace import Workspace
from cka.report.terminal import verdict_text
from cka.run.verdicts import result_of


class Gap(NamedTuple):
    """Where a proof is left to the prover."""

    theorem: syntax.TheoremDeclaration
    entry: Entry
    step: Step | None
    place: int | None  # the step's number
    task: Task  # of proving just that
    title: str

    @property
    def offset(self) -> int:
        return self.step.written.start if self.step else self.theorem.start


class NoProof(Exception):
    """It says why."""


def gaps(analysis: Analysis, selected: Span) -> Iterator[Gap]:
    """Not in a `for`, whose theorems would each need a proof of their own, nor where the prover has failed."""
    for theorem, (entry, *others) in analysis.page.theorems():
        if others or not isinstance(entry, Entry) or not span_of(theorem).touches(selected):
            continue
        if entry.expected == "refuted" or not isinstance(claim := entry.task.claim, Law):
            continue
        outcome = analysis.outcomes.get(entry)
        if not entry.task.proof and (outcome is None or isinstance(outcome, Proved)):
            yield Gap(theorem, entry, None, None, entry.task, f"Insert a proof of {entry.name}")
        for number, chain in enumerate(entry.task.proof):
            befores = [chain.start, *(each.term for each in chain.steps)]
            for before, step in zip(befores, chain.steps, strict=False):
                written = analysis.page.step_at(theorem, sign := entry.step_offsets[step.place])
                if Span(sign, written.written.end).touches(selected) and (title := _offer(step, outcome)):
                    task = _step_alone(entry.task, claim, number, before, step)
                    yield Gap(theorem, entry, written, step.place, task, title)


def _is_by(step: ProofStep, method: Method) -> bool:
    return any(isinstance(each.source, ByMethod) and each.source.method == method for each in step.reasons)


def _offer(step: ProofStep, outcome: Outcome | None) -> str | None:
    """The title of the action for this step, if a search is worth offering."""
    if _is_by(step, "sorry"):
        return "Put the found proof in place of sorry"
    if _is_by(step, "decide"):
        has_failed = outcome is not None and step.place in _open_places(outcome)
        return None if has_failed else "Put the found proof in place of decide"
    faults = (outcome, *outcome.later) if isinstance(outcome, Invalid) else ()
    is_unmended = any(each.place == step.place and not (each.fix or each.witness) for each in faults)
    is_readable = not any(isinstance(each.source, Refused) for each in step.reasons)
    return "Insert a proof of this step" if is_unmended and is_readable else None


def _step_alone(task: Task, claim: Law, number: int, before: Term, step: ProofStep) -> Task:
    """The task of deciding a step of the chain with this number. It may use the `have`s that the step cites."""
    cited = tuple(each for each in step.reasons if isinstance(each.source, ByHave))
    if not _is_by(step, "decide"):
        given = (Reason("hyp", ByHypotheses()),) if claim.hypotheses else ()
        step = step._replace(reasons=(Reason("decide", ByMethod("decide")), *given, *cited))
    goal = Statement(before, step.sign, step.term)
    alone = Chain(task.proof[number].name, goal, before, (step,))
    return task._replace(
        claim=Law(claim.hypotheses, goal), proof=(*task.proof[: number if cited else 0], alone)
    )


def _open_places(outcome: Outcome) -> list[int | None]:
    if isinstance(outcome, Invalid):
        return [each.place for each in (outcome, *outcome.later)]
    return [outcome.place] if isinstance(outcome, Unknown) else []


async def found_proof(workspace: Workspace, analysis: Analysis, gap: Gap) -> list[Edit]:
    """Raises `NoProof`."""
    outcome = await workspace.outcome(gap.task, proof=True)
    if not isinstance(outcome, Proved):
        result = result_of(gap.entry, outcome)
        raise NoProof(f"it is {verdict_text(result)}: {result.message}")
    if outcome.evidence != "certificate" or not outcome.proof:
        raise NoProof(
            outcome.message or "it is true, but the time or memory ran out before a derivation was found"
        )
    ways = await asyncio.to_thread(list, placements(analysis.page, gap.theorem, gap.step, outcome.proof))
    for edits in ways:
        entry = await asyncio.to_thread(_reread, analysis.reading, gap, edits)
        if entry and _fits(await workspace.outcome(entry.task), gap, entry):
            return edits
    raise NoProof(
        "the derivation does not fit here, most likely as one of its names means something else in this file"
    )


def _reread(reading: LoadedDocument, gap: Gap, edits: list[Edit]) -> Entry | None:
    """The theorem after the edits, unless they change its claim or bring a new error."""
    page, files = reading.page, reading.files.afresh()
    changed = Buffer(page.uri, EditorText(edited(page.text, edits), files.encoding))
    files.buffers = {**files.buffers, files.identity(page.path): changed}
    module = LoadedDocument(page.path, files, reading.trees).page.module
    entry = next((each for each in module.entries if each.name == gap.entry.name), None)
    if not isinstance(entry, Entry) or entry.task.claim != gap.entry.task.claim:
        return None
    return entry if len(module.errors) == len(page.module.errors) else None


def _fits(outcome: Outcome, gap: Gap, entry: Entry) -> bool:
    """Whether every step that is not derived is one that the user wrote, and so was not before either."""
    if isinstance(outcome, Proved):
        return True
    old = {
        (step.sign, step.term)
        for chain in gap.entry.task.proof
        for step in chain.steps
        if step.place != gap.place
    }
    new = {step.place: (step.sign, step.term) for chain in entry.task.proof for step in chain.steps}
    places = _open_places(outcome)
    return bool(places) and all(place is not None and new[place] in old for place in places)

"""Finds a proof from the axioms for a claim without one, or for a step `by decide`.

The edited text is read and checked again, and only a proof that passes there is offered.
"""

import asyncio
from collections.abc import Iterator
from typing import NamedTuple

from cka.language import syntax
from cka.lsp.analysis import Analysis
from cka.lsp.outline import Step, span_of
from cka.lsp.positions import Edit, EditorText, Span, edited
from cka.lsp.reading import Buffer, Reading
from cka.lsp.splicing import placements
from cka.lsp.workspace import Workspace
from cka.model.claims import ByHave, ByMethod, Chain, Entry, Law, Statement, Task
from cka.model.outcomes import Invalid, Outcome, Proved, Unknown
from cka.report.terminal import verdict_text
from cka.suite.verdicts import result_of


class Gap(NamedTuple):
    """Where a proof is left to the prover."""

    theorem: syntax.TheoremDeclaration
    entry: Entry
    step: Step | None
    place: int | None  # the step's number
    task: Task  # of proving just that

    @property
    def offset(self) -> int:
        return self.step.written.start if self.step else self.theorem.start

    @property
    def title(self) -> str:
        return (
            "Put the found proof in place of decide" if self.step else f"Insert a proof of {self.entry.name}"
        )


class NoProof(Exception):
    """It says why."""


def gaps(analysis: Analysis, selected: Span) -> Iterator[Gap]:
    """But not in a `for`, whose theorems would each need a proof of their own."""
    for theorem, (entry, *others) in analysis.page.theorems():
        if others or not isinstance(entry, Entry) or not span_of(theorem).touches(selected):
            continue
        if entry.expected == "refuted" or not isinstance(claim := entry.task.claim, Law):
            continue
        if not entry.task.proof:
            yield Gap(theorem, entry, None, None, entry.task)
        for place, task in _decided_steps(entry.task, claim):
            step = analysis.page.step_at(theorem, sign := entry.step_offsets[place])
            if Span(sign, step.written.end).touches(selected):
                yield Gap(theorem, entry, step, place, task)


def _decided_steps(task: Task, claim: Law) -> Iterator[tuple[int, Task]]:
    for number, chain in enumerate(task.proof):
        for before, step in zip(
            [chain.start, *(each.term for each in chain.steps)], chain.steps, strict=False
        ):
            sources = [reason.source for reason in step.reasons]
            if any(isinstance(each, ByMethod) and each.method == "decide" for each in sources):
                goal = Statement(before, step.sign, step.term)
                haves = task.proof[:number] if any(isinstance(each, ByHave) for each in sources) else ()
                alone = (*haves, Chain(chain.name, goal, before, (step,)))
                yield step.place, task._replace(claim=Law(claim.hypotheses, goal), proof=alone)


def is_hopeless(analysis: Analysis, gap: Gap) -> bool:
    """Whether the checker has already failed at it."""
    outcome = analysis.outcomes.get(gap.entry)
    if outcome is None or isinstance(outcome, Proved):
        return False
    return gap.place is None or gap.place in _open_places(outcome)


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
    if outcome.evidence != "kernel" or not outcome.proof:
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


def _reread(reading: Reading, gap: Gap, edits: list[Edit]) -> Entry | None:
    """The theorem after the edits, unless they change its claim or bring a new error."""
    page, files = reading.page, reading.files.afresh()
    changed = Buffer(page.uri, EditorText(edited(page.text, edits), files.encoding))
    files.buffers = {**files.buffers, files.identity(page.path): changed}
    module = Reading(page.path, files, reading.trees).page.module
    entry = next((each for each in module.entries if each.name == gap.entry.name), None)
    unchanged = isinstance(entry, Entry) and entry.task.claim == gap.entry.task.claim
    return (
        entry
        if isinstance(entry, Entry) and unchanged and len(module.errors) == len(page.module.errors)
        else None
    )


def _fits(outcome: Outcome, gap: Gap, entry: Entry) -> bool:
    """Whether every step that is not derived is one that the user wrote, and so was not before either."""
    if isinstance(outcome, Proved):
        return True
    old = {step[1:3] for chain in gap.entry.task.proof for step in chain.steps if step.place != gap.place}
    new = {step.place: step[1:3] for chain in entry.task.proof for step in chain.steps}
    places = _open_places(outcome)
    return bool(places) and all(place is not None and new[place] in old for place in places)

"""The only maker of the verdict `proved (kernel)`. This file and what it imports are the trusted base.

It runs in the process that read the claim. A certificate and the solutions beside it may come from anywhere: the
kernel makes every step again, and the goals are worked out here, from the claim.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from cka.algebra.judge.obligations import Obligations, Rejected
from cka.core.claims import Citation, Entry, Task, citation_tag
from cka.core.expansion import Expansion
from cka.core.systems import system_of
from cka.core.terms import Op, Term, postorder
from cka.core.theories import kernel_theory
from cka.kernel.replay import at_row, pick, read_steps, read_terms
from cka.kernel.rules import KernelError, Theorem
from cka.kernel.terms.ac import Spend

GIVEN_A_PRODUCT = "given the automaton that was built for the threads and their resources"


@dataclass(frozen=True, slots=True)
class Replayed:
    """The task's claim follows from the axioms and the citations in `uses`. Only `replay` makes one."""

    task: Task
    uses: tuple[int, ...]
    proviso: str


def replay(
    task: Task,
    certificate: str,
    solutions: Mapping[Term, Sequence[Term]],
    build: Callable[[Term, Expansion], Term],
    spend: Spend,
) -> Replayed:
    """Raises `Rejected` unless the certificate proves the task. Its own statements of its theorems are not read."""

    def propose(system: Term) -> Sequence[Term]:
        values = solutions.get(system, ())
        if len(values) != len(system_of(system).variables) or any(each.ops & ~Op.CORE for each in values):
            raise Rejected("a system lacks a plain term for each of its variables")
        return values

    offered = _theorems(certificate, spend)
    obligations = Obligations(task, Expansion(propose, build, spend))
    claimed = obligations.of_claim()
    if len(offered) < len(claimed):
        raise Rejected(f"{len(offered)} theorems were offered for {len(claimed)} obligations")
    for obligation, theorem in zip(claimed, offered, strict=False):
        obligations.examine(obligation, theorem)
    uses = _citations_used(task, obligations, offered[: len(claimed)])
    # The citations have been expanded by now, so their systems are among these.
    by_goal: dict[tuple[Term, Term], list[Theorem]] = {}
    for theorem in offered:
        by_goal.setdefault((theorem.left, theorem.right), []).append(theorem)
    for obligation in obligations.of_systems():
        candidates = by_goal.get(obligation.goal.equation, ())
        if not any(obligations.holds_outright(obligation, each) for each in candidates):
            raise Rejected(f"no theorem shows `{obligation.name}`")
    return Replayed(task, uses, GIVEN_A_PRODUCT if obligations.expand.trusts_a_product else "")


def _theorems(certificate: str, spend: Spend) -> list[Theorem]:
    try:
        with at_row(lambda: "the certificate"):
            data = json.loads(certificate)
            steps = read_steps(data["steps"], read_terms(data["terms"], spend), spend)
            return [pick(steps, number) for *_, number in data["theorems"]]
    except KernelError as error:
        raise Rejected(str(error)) from None


def _citations_used(task: Task, obligations: Obligations, theorems: Sequence[Theorem]) -> tuple[int, ...]:
    """Each oracle step must state what a cited theorem does, under all its premises and in its theory."""
    numbers = {citation_tag(number): number for number in range(len(task.citations))}
    uses = set()
    for step in postorder(theorems, lambda each: each.premises if each.oracles else ()):
        if step.rule != "oracle":
            continue
        if step.data not in numbers:
            raise Rejected(f"a theorem leans on an oracle `{step.data}` that is no citation")
        obligations.expand.spend(1)
        uses.add(number := numbers[step.data])
        if step.left is step.right:  # it is true anyway, and only carries the tag
            continue
        premises, conclusions = obligations.cited(number)
        if (
            (step.left, step.right) not in [each.equation for each in conclusions]
            or step.hypotheses != {each.equation for each in premises}
            or step.theory != kernel_theory(task.citations[number].theory)
        ):
            raise Rejected(f"a step assumes what `{task.citations[number].name}` does not state")
    return tuple(sorted(uses))


class Judge:
    """Joins the citations. An entry comes after all that it cites, so none can rest on itself."""

    def __init__(self) -> None:
        self._proved: set[Entry] = set()

    def evidence(self, entry: Entry, replayed: Replayed) -> Literal["kernel"] | None:
        """None if it uses a theorem that does not have this evidence."""
        task = entry.task
        if replayed.task != task:
            raise Rejected(f"what was replayed is not the claim of `{entry.name}`")
        for number in replayed.uses:
            cited, (name, *_) = entry.cites[number], task.citations[number]
            if Citation(name, cited.task.claim, cited.task.theory) != task.citations[number]:
                raise Rejected(f"`{name}` is cited for what it does not state")
            if cited not in self._proved:
                return None
        self._proved.add(entry)
        return "kernel"

"""Algebraic claims, with every name resolved."""

from typing import NamedTuple

from cka.core.claims import Statement, Task
from cka.core.terms import Op, Term


class Law(NamedTuple):
    """An equation or inequality, perhaps under hypotheses."""

    hypotheses: tuple[Statement, ...]
    conclusion: Statement

    @property
    def terms(self) -> list[Term]:
        return [side for each in (*self.hypotheses, self.conclusion) for side in (each.left, each.right)]

    @property
    def mentions_system(self) -> bool:
        return any(term.ops & Op.SYSTEM for term in self.terms)

    def __str__(self) -> str:
        premises = ", ".join(map(str, self.hypotheses))
        return f"{premises} => {self.conclusion}" if premises else str(self.conclusion)


class SolutionClaim(NamedTuple):
    system: Term
    least: bool
    values: tuple[Term, ...]  # in the order of the system's variables

    @property
    def terms(self) -> list[Term]:
        return [self.system, *self.values]


AlgebraicClaim = Law | SolutionClaim


def needs_its_file(task: Task) -> bool:
    """A printed proof has the `let`s written out, but not systems, variables or cited theorems."""
    has_system = isinstance(task.claim, Law) and task.claim.mentions_system
    return bool(task.citations) or has_system or task.theory == "shared"

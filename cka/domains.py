"""The domains, and what the rest of cka asks of each.

A new kind of claim is a package with a `domain.py`, its rules in the grammar, and one entry in `DOMAINS`. A worker
needs no reader and the parent needs no search, so a domain imports each part when it is first asked for it.
"""

from __future__ import annotations

from collections.abc import Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from cka.algebra.domain import Algebra
from cka.core.claims import Claim, Entry, Options, Task
from cka.core.notation import Builder
from cka.core.outcomes import Notify, Outcome
from cka.machines.domain import Machines
from cka.machines.transformers.domain import Transformers
from cka.programs.domain import Programs

if TYPE_CHECKING:
    from cka.language.elaboration.readers import Reader
    from cka.machines.show.runnable import Runnable

C = TypeVar("C")


class Domain(Protocol[C]):
    claims: tuple[type[C], ...]
    has_derivations: bool  # whether its claims have proofs from the axioms, and so can be cited and exported
    records: Sequence[ModuleType]  # whose named tuples travel to a worker and back
    large_records: tuple[type, ...]  # those that many claims share, which are sent once

    def reader(self) -> Reader:
        """What reads its definitions and claims."""

    def settle(self, claim: C, task: Task, options: Options, notify: Notify, build: Builder) -> Outcome:
        """Runs in a worker."""

    def why_no_script(self, claim: C) -> str | None:
        """Why the claim cannot be written as SMT-LIB, if it cannot."""

    def smt_script(self, claim: C, task: Task, options: Options, build: Builder) -> str:
        """Runs in a worker. `unsat` means that the claim is true. Raises `InputError`."""

    def explain(self, claim: C, entry: Entry, outcome: Outcome, cut_short: bool) -> Outcome:
        """The outcome with what only the parent can add, such as a command that names a file."""

    def witness_json(self, witness: Any) -> dict[str, Any]:
        """One of its witnesses, as the JSON report has it."""

    def drawing(self, claim: C, task: Task, witness: dict[str, Any]) -> str | None:
        """The witness as DOT, if it has a picture. Raises `InputError` if it is too large."""

    def runnable(self, meaning: object) -> Runnable | None:
        """What `cka run`, `cka measure` and `cka convert` take, if this meaning of a name is one of its machines."""


# Each declaration goes to the first of these whose reader takes it.
DOMAINS: tuple[Domain[Any], ...] = (Algebra(traces=Programs()), Programs(), Transformers(), Machines())


def domain_of(claim: Claim) -> Domain[Any]:
    return next(domain for domain in DOMAINS if isinstance(claim, domain.claims))


def witness_drawing(task: Task, witness: dict[str, Any] | None) -> str | None:
    return domain_of(task.claim).drawing(task.claim, task, witness) if witness else None

"""What `cka run`, `cka measure` and `cka convert` ask of their subject. `Domain.runnable` finds it for a name."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from cka.machines.model.machines import Machine
    from cka.machines.model.witnesses import RunRecord
    from cka.machines.show.measurements import WorstCases
    from cka.machines.simulate.traces import RunCost

Choices = Sequence[tuple[int, int]]  # each rule, with how often it is taken in a row


class RunReport(Protocol):
    """One run. Its `str` is the summary."""

    @property
    def record(self) -> RunRecord: ...

    @property
    def cost(self) -> RunCost: ...

    @property
    def timed_out(self) -> bool: ...

    def to_json(self) -> dict[str, Any]: ...

    def trace(self, ends: int | None = None) -> Iterator[str]:
        """With `ends`, a long one has only so much of each end."""

    def drawing(self) -> str:
        """As DOT."""


class Runnable(Protocol):
    """Each method raises `InputError` for an argument that does not suit the subject. None is one left out."""

    def remarks(self) -> list[str]:
        """The warnings and notes from reading it."""

    def require_drawable(self, text: str | None) -> None:
        """Refuses a picture that would be too large, before time is spent on the run."""

    def run(
        self, text: str | None, max_steps: int, timeout: float | None, choices: Choices | None
    ) -> RunReport: ...

    def measure(self, lengths: range | None, matching: str | None, timeout: float) -> WorstCases: ...

    def as_machine(self, length: int | None) -> tuple[Machine, list[str]]:
        """An ordinary machine, with remarks on how far it agrees with the subject."""

"""An ordinary machine as a `Runnable`. Each command imports only what it needs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cka.core.errors import InputError
from cka.machines.model.machines import Machine
from cka.machines.read.given import Given
from cka.machines.show.runnable import Choices, RunReport

if TYPE_CHECKING:
    from cka.machines.show.measurements import WorstCases


class RunnableMachine(Given):
    def remarks(self) -> list[str]:
        notes = self.imported.notes if self.imported else []
        return [*(f"warning: {each}" for each in self.warnings()), *(f"note: {each}" for each in notes)]

    def require_drawable(self, text: str | None) -> None:
        """Any run can be drawn, since a long one is sampled."""

    def run(
        self, text: str | None, max_steps: int, timeout: float | None, choices: Choices | None
    ) -> RunReport:
        from cka.machines.show.runs import run_of

        return run_of(self, text, max_steps, timeout, choices)

    def measure(self, lengths: range | None, matching: str | None, timeout: float) -> WorstCases:
        from cka.machines.show.measurements import measure

        return measure(self, lengths, matching, timeout)

    def as_machine(self, length: int | None) -> tuple[Machine, list[str]]:
        if length is not None:
            raise InputError(
                f"`{self.machine.name}` is an ordinary machine, which is converted for all lengths at once; "
                "leave out --length"
            )
        return self.machine, []

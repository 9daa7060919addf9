"""What every engine does: it finds the faults of one goal, on all its inputs, within a bound."""

from typing import Protocol

from cka.machines.attempts import Pace
from cka.model.expressions import Expression
from cka.model.machines import Path
from cka.model.outcomes import Evidence
from cka.semantics.runs import Target


class Engine(Protocol):
    """The bound never shrinks from one call to the next, so an engine may keep its work and extend it."""

    evidence: Evidence
    pace: Pace

    def run(self, target: Target, bound: int, side: int = 0) -> Path | None:
        """A run that hits the target. `side` says of which of the goal's machines."""

    def wrong_output(self, expected: str | Expression, bound: int) -> Path | None:
        """An accepting run whose output is not the expected one."""

    def disagreement(self, bound: int) -> tuple[Path, Path] | None:
        """Halted runs of the two machines on one input that end differently."""

    def hopeless_input(self, target: Target, bound: int, ever: bool) -> str | None:
        """An input on which no run hits the target; if `ever`, nor is any still going at the bound."""

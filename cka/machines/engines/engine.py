"""What every engine does: it finds the faults of one goal, on all its inputs, within a bound."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from cka.core.outcomes import Evidence
from cka.machines.engines.attempts import Pace
from cka.machines.model.machines import Matching, Path
from cka.machines.semantics.outputs import Expected
from cka.machines.semantics.runs import Target, still_going


class Some(NamedTuple):
    """Some run of this one of the goal's machines hits the target within the bound."""

    side: int
    target: Target
    bound: int
    kind: str = "some"  # tuples compare by their fields alone


class No(NamedTuple):
    side: int
    target: Target
    bound: int
    kind: str = "no"


class Member(NamedTuple):
    language: Matching
    inside: bool


class OtherThan(NamedTuple):
    text: str


Condition = Some | No | Member | OtherThan


def missing_target(side: int, target: Target, bound: int, ever: bool) -> list[Condition]:
    """No run hits the target; if `ever`, nor is any still going at the bound."""
    missed = No(side, target, bound)
    return [missed, No(side, still_going(target), bound)] if ever else [missed]


class Engine(Protocol):
    """For each machine the bound never shrinks from one call to the next, so an engine may extend its work."""

    evidence: Evidence
    pace: Pace

    def run(self, target: Target, bound: int, side: int = 0) -> Path | None:
        """A run that hits the target. `side` says of which of the goal's machines."""

    def wrong_output(self, expected: Expected, bound: int) -> Path | None:
        """An accepting run whose output is not the expected one."""

    def disagreement(self, bound: int) -> tuple[Path, Path] | None:
        """Halted runs of the two machines on one input that end differently."""

    def input_where(self, conditions: Sequence[Condition]) -> str | None:
        """An input that meets them all. At most one `Some` is about each machine."""

"""What is known of one length."""

from typing import Literal, NamedTuple

from cka.machines.model.witnesses import Finding


class Figures(NamedTuple):
    steps: int
    space: int
    work: int
    depth: int


class Measured(NamedTuple):
    """Each figure is the greatest of any run, so they may come from different runs."""

    length: int
    figures: Figures
    input: str  # one that takes the most steps


class Endless(NamedTuple):
    """Some run on this input never halts."""

    length: int
    input: str
    finding: Finding


class Unmeasured(NamedTuple):
    length: int
    reason: Literal["time", "memory"]


Row = Measured | Endless | Unmeasured

"""What a decision procedure can say, besides that a claim holds."""

from typing import Literal, NamedTuple

from cka.core.refinement import MissingTrace
from cka.core.terms import Term


class Difference(NamedTuple):
    """A pomset that one side of a claim has and the other lacks."""

    pomset: Term
    side: Literal["left", "right"]


class TraceDifference(NamedTuple):
    """Its counterpart in `shared`, which the model has confirmed."""

    trace: MissingTrace
    side: Literal["left", "right"]


class Undecided(Exception):
    """No procedure decided the claim. The message says why."""

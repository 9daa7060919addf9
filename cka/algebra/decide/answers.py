"""What a decision procedure can say, besides that a claim holds."""

from collections.abc import Callable
from typing import Literal, NamedTuple, TypeVar

from cka.core.refinement import MissingTrace
from cka.core.terms import Term
from cka.kernel.axioms import Relation

T = TypeVar("T")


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


def either_way(
    relation: Relation, missing: Callable[[Term, Term], T | None]
) -> tuple[T, Literal["left", "right"]] | None:
    """What one side has and the other lacks. One direction of an equation may refute it while the other is undecided."""
    left, right, exact = relation
    undecided = None
    try:
        if found := missing(left, right):
            return found, "left"
    except Undecided as why:
        undecided = why
    if exact and (found := missing(right, left)):
        return found, "right"
    if undecided:
        raise undecided
    return None

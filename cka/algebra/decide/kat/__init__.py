"""Decides Kleene algebra with tests, in which a claim holds exactly if it does for guarded strings.

Two kinds of hypothesis are eliminated, with nothing lost. An action that does nothing at some tests is replaced by
a term that says so, in the claim and in the other hypotheses. Those all amount to `r = 0`, and rule out the strings
that have a factor in r.
"""

from collections.abc import Sequence

from cka.algebra.decide.answers import Difference, Undecided
from cka.algebra.decide.kat.hypotheses import eliminated, meaning
from cka.algebra.decide.kat.strings import compare
from cka.core.fuel import Fuel
from cka.core.terms import Op
from cka.kernel.axioms import Relation

__all__ = ["find_difference", "takes"]


def takes(hypothesis: Relation) -> bool:
    return meaning(hypothesis) is not None


def find_difference(relation: Relation, given: Sequence[Relation], fuel: Fuel) -> Difference | None:
    """None if the relation follows from those given, and otherwise a guarded string that parts its sides."""
    left, right, exact = relation
    if left is right:
        return None
    if (left.ops | right.ops) & Op.PARALLEL:
        raise Undecided("tests do not mix with || or <*>")
    (left, right), zeros = eliminated([left, right], given)
    claim = Relation(left, right, exact)
    return compare(claim, zeros, fuel, [side for each in given for side in (each.left, each.right)])

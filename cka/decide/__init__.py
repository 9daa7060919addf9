"""Decision procedures. They give answers, but no theorems."""

from cka.decide.answers import Gap, Undecided
from cka.decide.search import smallest_missing
from cka.kernel.axioms import Relation, Theory
from cka.model.fuel import Fuel
from cka.terms import Op, flat

__all__ = ["Gap", "Undecided", "find_gap"]


def find_gap(relation: Relation, theory: Theory, fuel: Fuel | None = None) -> Gap | None:
    """None if the relation holds in the theory. Raises `Undecided` if that is not known."""
    left, right = flat(relation.left), flat(relation.right)
    if left is right:
        return None
    sides = [(left, right, "left"), (right, left, "right")][: 1 + relation.exact]
    settled = 0
    for one, other, side in sides:
        with Fuel(100_000) as limit:
            if pomset := smallest_missing(
                one, other, theory, limit if one.ops & Op.STARS else fuel or Fuel()
            ):
                return Gap(pomset, "left" if side == "left" else "right")
            settled += 1
    if settled < len(sides):
        raise Undecided("the claim has a star, and no small pomset refutes it; write a proof")
    return None

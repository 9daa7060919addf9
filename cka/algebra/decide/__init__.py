"""Decision procedures. They give answers, but no theorems.

Each turns `x <= y` into inclusion of automata that are built on demand. The search follows one state of x beside the
set of states that y can be in. A smaller set accepts less, so only the minimal sets are kept for each state of x.
Small words come first, which keeps counterexamples short. A written automaton stays a graph wherever it stands in a
term: hiding and renaming change only its labels.
"""

from cka.algebra.automata.simplify import simplify
from cka.algebra.decide.answers import Difference, Undecided, either_way
from cka.algebra.decide.explicit import difference_in_equation, has_bare_leaves, tables_of
from cka.algebra.decide.inclusion import Inclusion
from cka.algebra.decide.reductions import merge_equivalent_actions
from cka.core.fuel import Fuel
from cka.core.terms import Op
from cka.kernel.axioms import Relation, Theory

__all__ = ["Difference", "Undecided", "find_difference", "holds"]


def find_difference(
    relation: Relation, theory: Theory, fuel: Fuel | None = None, shortcuts: bool = True
) -> Difference | None:
    """None if the relation holds in the theory. Raises `Undecided` if that is not known."""
    left, right = simplify(relation.left), simplify(relation.right)
    if shortcuts and left is not right and (left.ops | right.ops) & Op.PARALLEL:
        left, right = merge_equivalent_actions(left, right)
    if left is right:
        return None
    fuel = fuel or Fuel()
    if shortcuts and has_bare_leaves(left, right) and (forward := tables_of(left, right, theory, fuel)):
        if not relation.exact:
            return Difference(found, "left") if (found := forward.missing(fuel)) else None
        if backward := tables_of(right, left, theory, fuel):
            return difference_in_equation(forward, backward, fuel)
    inclusion = Inclusion(theory, fuel, shortcuts)
    if relation.exact and shortcuts and (found := inclusion.quick_counterexample(right, left)):
        # One direction may be hard to prove while the other is easy to refute.
        other = inclusion.quick_counterexample(left, right)
        return Difference(other, "left") if other and other.size <= found.size else Difference(found, "right")
    extra = either_way(Relation(left, right, relation.exact), inclusion.missing)
    return Difference(*extra) if extra else None


def holds(relation: Relation, theory: Theory, effort: int) -> bool:
    """Whether the relation is proved within a budget."""
    with Fuel(effort) as fuel:
        try:
            return find_difference(relation, theory, fuel) is None
        except Undecided:
            pass
    return False

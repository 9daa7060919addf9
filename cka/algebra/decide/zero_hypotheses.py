"""Claims without `||` and `<*>` under hypotheses `r = 0`, in `pomset` and `cka`.

A word is ruled out if it has a word of r as a factor, or under exchange as a scattered subword, since it is then
below `u.r.u` or `r || u`, where u is the star of all actions. The words that are ruled out form a regular language
that equals 0, so it may be added to both sides. If the sides still differ, the claim fails in the algebra of
languages that ignores every pomset that is ruled out.
"""

from collections.abc import Sequence

from cka.algebra import decide
from cka.algebra.automata.simplify import simplify
from cka.algebra.decide.answers import Difference
from cka.algebra.semantics.theories import has_exchange
from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.core.terms import ZERO, Op, Term, actions, add, seq, star, substitute
from cka.kernel.axioms import Relation, Theory, is_one_model


def _zero_side(hypothesis: Relation) -> Term | None:
    """The r of a hypothesis that says `r = 0`."""
    left, right, exact = hypothesis
    if simplify(right) is ZERO:
        return left
    return right if exact and simplify(left) is ZERO else None


def takes(hypothesis: Relation, goal: Relation, theory: Theory) -> bool:
    ops = hypothesis.left.ops | hypothesis.right.ops | goal.left.ops | goal.right.ops
    return not is_one_model(theory) and not ops & Op.PARALLEL and _zero_side(hypothesis) is not None


def find_difference(
    relation: Relation, given: Sequence[Relation], theory: Theory, fuel: Fuel
) -> Difference | None:
    """None if the relation follows from those given. Otherwise a word that parts its sides and is not ruled out."""
    if not all(takes(hypothesis, relation, theory) for hypothesis in given):
        raise InternalError(f"{relation} is not decided under its hypotheses")
    zero = add(*filter(None, map(_zero_side, given)))
    anything = star(add(*actions(relation.left, relation.right)))
    if has_exchange(theory):
        zero = substitute(zero, {letter: seq(letter, anything) for letter in actions(zero)})
    ruled_out = seq(anything, zero, anything)
    widened = Relation(add(relation.left, ruled_out), add(relation.right, ruled_out), relation.exact)
    return decide.find_difference(widened, theory, fuel)

"""A pomset that parts two sides becomes a refutation only after `semantics` has confirmed it."""

from cka.decide import Gap
from cka.kernel.axioms import Relation, Theory
from cka.model.claims import Statement
from cka.model.errors import InternalError
from cka.model.outcomes import Refuted
from cka.model.witnesses import PomsetWitness, Side
from cka.semantics.membership import is_member
from cka.terms import ONE, Term, show

_OTHER: dict[Side, Side] = {"left": "right", "right": "left"}


def confirm(gap: Gap, relation: Relation, theory: Theory) -> None:
    left, right, exact = relation
    inside, outside = (left, right) if gap.side == "left" else (right, left)
    counts = exact or gap.side == "left"
    if not counts or not is_member(gap.pomset, inside, theory) or is_member(gap.pomset, outside, theory):
        raise InternalError(f"the witness {show(gap.pomset, 200)} failed its re-check")


def describe(pomset: Term) -> str:
    return "the empty pomset 1" if pomset is ONE else f"the pomset {show(pomset, 300)}"


def written_side(side: Side, written: Statement) -> Side:
    """A relation has `>=` turned round, and a witness names the side as it was written."""
    return _OTHER[side] if written.sign == ">=" else side


def refutation(gap: Gap, relation: Relation, written: Statement, theory: Theory) -> Refuted:
    confirm(gap, relation, theory)
    side = written_side(gap.side, written)
    message = f"the {side} side has {describe(gap.pomset)}, and the {_OTHER[side]} side does not"
    return Refuted(PomsetWitness(show(gap.pomset), side), message)

"""A counterexample becomes a verdict only after `semantics` has confirmed it."""

from cka.decide import Gap
from cka.kernel.axioms import Relation, Theory
from cka.model.claims import Statement
from cka.model.errors import InternalError
from cka.model.results import Outcome, Witness
from cka.semantics.membership import is_member
from cka.terms import ONE, Term, show

_OTHER = {"left": "right", "right": "left"}


def confirm(pomset: Term, inside: Term, outside: Term, theory: Theory) -> None:
    if not is_member(pomset, inside, theory) or is_member(pomset, outside, theory):
        raise InternalError(f"the witness {show(pomset, 200)} failed its re-check")


def describe(pomset: Term) -> str:
    return "the empty pomset 1" if pomset is ONE else f"the pomset {show(pomset, 300)}"


def pomset_witness(gap: Gap, relation: Relation, written: Statement, theory: Theory) -> tuple[Witness, str]:
    left, right, _ = relation
    confirm(gap.pomset, *((left, right) if gap.side == "left" else (right, left)), theory)
    side = _OTHER[gap.side] if written.sign == ">=" else gap.side
    witness = {"kind": "pomset", "pomset": show(gap.pomset), "side": side}
    return witness, f"the {side} side has {describe(gap.pomset)}, and the {_OTHER[side]} side does not"


def refuted(witness: Witness, message: str) -> Outcome:
    return Outcome("refuted", witness=witness, message=message)

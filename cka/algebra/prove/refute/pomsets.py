"""A pomset that only one side has becomes a refutation only after `semantics` has confirmed it."""

from collections.abc import Sequence

from cka.algebra.decide import Difference
from cka.algebra.decide.answers import TraceDifference
from cka.algebra.model.witnesses import GuardedWitness, PomsetWitness, Side, SolutionWitness
from cka.algebra.semantics.membership import is_member
from cka.core.claims import Statement
from cka.core.errors import InternalError
from cka.core.outcomes import Refuted
from cka.core.terms import ONE, Term, show
from cka.core.theories import ClaimTheory
from cka.kernel.axioms import Relation


def other_side(side: Side) -> Side:
    return "right" if side == "left" else "left"


def confirm(
    difference: Difference, relation: Relation, theory: ClaimTheory, given: Sequence[Relation] = ()
) -> None:
    """That one side has the pomset and the other lacks it, although the given hypotheses hold."""
    left, right, exact = relation
    inside, outside = (left, right) if difference.side == "left" else (right, left)
    if theory == "shared":
        raise InternalError("a pomset refutes nothing in `shared`")
    if theory == "kat":
        from cka.algebra.semantics import guarded

        parts = guarded.parts(difference.pomset, inside, outside, given)
    elif given:
        from cka.algebra.semantics import ruled_out

        parts = ruled_out.parts(difference.pomset, inside, outside, given, theory)
    else:
        parts = is_member(difference.pomset, inside, theory) and not is_member(
            difference.pomset, outside, theory
        )
    if not (parts and (exact or difference.side == "left")):
        raise InternalError(f"the counterexample {show(difference.pomset, 200)} failed its re-check")


def describe(pomset: Term) -> str:
    return "the empty pomset 1" if pomset is ONE else f"the pomset {show(pomset, 300)}"


def written_side(side: Side, written: Statement) -> Side:
    """A relation has `>=` turned round, and a witness names the side as it was written."""
    return other_side(side) if written.sign == ">=" else side


def refutation(
    difference: Difference | TraceDifference,
    relation: Relation,
    written: Statement,
    theory: ClaimTheory,
    given: Sequence[Relation] = (),
) -> Refuted:
    side = written_side(difference.side, written)
    if isinstance(difference, TraceDifference):
        witness, explanation = difference.trace
        return Refuted(
            witness,
            f"the {side} side has this trace, and the {other_side(side)} side cannot follow it:\n{explanation}",
        )
    confirm(difference, relation, theory, given)
    if theory == "kat":
        from cka.algebra.prove.refute.guarded_runs import run_text

        run = run_text(difference.pomset)
        message = f"the {side} side has this run, and the {other_side(side)} side does not:\n{run}"
        return Refuted(GuardedWitness(show(difference.pomset), side), message)
    message = f"the {side} side has {describe(difference.pomset)}, and the {other_side(side)} side does not"
    if given:
        message += "; no hypothesis rules it out"
    return Refuted(PomsetWitness(show(difference.pomset), side), message)


def not_a_solution(name: str, difference: Difference) -> Refuted:
    """For a confirmed difference between the row of this variable and its value."""
    pomset = describe(difference.pomset)
    witness = SolutionWitness(show(difference.pomset), other_side(difference.side), name, "not a solution")
    if difference.side == "left":
        return Refuted(
            witness, f"not a solution at {name}: its constraint needs {pomset}, which its value lacks"
        )
    return Refuted(witness, f"not a solution at {name}: its value has {pomset}, which its equation lacks")


def not_least(name: str, difference: Difference) -> Refuted:
    """For a confirmed difference between the value of this variable and the least solution."""
    message = f"not least at {name}: its value has {describe(difference.pomset)}, which the constraints do not force"
    return Refuted(SolutionWitness(show(difference.pomset), "left", name, "not least"), message)

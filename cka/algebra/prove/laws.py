"""Laws that have no written proof."""

from cka.algebra.decide import Difference, holds
from cka.algebra.decide.answers import TraceDifference
from cka.algebra.derive.derivation import Derivation
from cka.algebra.model.claims import Law
from cka.algebra.prove.attempts import PLAIN, WITH_HYPOTHESES, WITH_TESTS, Z3_ALONE, first_answer, refuting
from cka.algebra.prove.job import Job, Offer, Offers
from cka.algebra.prove.methods import Question
from cka.algebra.semantics.theories import has_exchange
from cka.core.outcomes import Refuted, Unknown
from cka.core.terms import Op
from cka.kernel.axioms import Relation, Theory

_HINT_FUEL = 3000  # to see whether a refuted claim holds in another theory
_HYPOTHESES_ADVICE = "write a proof in small steps that cite the hypotheses, or raise --timeout"
_PARALLEL_STAR_ADVICE = (
    "write a proof with the lemmas of `std:parallel_star`, "
    "or check a bounded version with `(1 + x)^<3>` in place of `x<*>`"
)


def settle_law(job: Job, claim: Law) -> Offers | Refuted | Unknown:
    statement, engine = claim.conclusion, job.options.engine
    if engine == "z3":
        attempts = (*refuting(job, statement), *Z3_ALONE)
        headline = "Z3 found no proof from the axioms; --engine auto also uses the decision procedures"
    elif job.hypotheses:
        attempts = WITH_TESTS if job.has_tests else WITH_HYPOTHESES
        fix = "--engine auto also looks for an algebra" if engine == "native" else _HYPOTHESES_ADVICE
        headline = f"neither a proof from the hypotheses nor a counterexample was found; {fix}"
    else:
        attempts, headline = PLAIN, f"neither a proof nor a counterexample was found; {_PARALLEL_STAR_ADVICE}"
    question = Question(job, statement, job.hypotheses)
    answer = first_answer(attempts, question, lambda account: job.notify(Unknown("incomplete", account)))
    if isinstance(answer, Derivation):
        return Offers([Offer(job.judge.of_law(claim), answer, job.hypotheses)])
    if isinstance(answer, Refuted):
        difference = (
            job.decider.difference(question.goal) if attempts is PLAIN else None
        )  # the decider remembers it
        return with_hint(job, question.goal, difference, answer) if difference else answer
    return Unknown("incomplete", "\n".join([headline, *answer]))


def with_hint(
    job: Job, goal: Relation, difference: Difference | TraceDifference, refuted: Refuted
) -> Refuted:
    """Names the other theories in which the claim holds. Without `||` they all agree."""
    if isinstance(difference, TraceDifference) or not (goal.left.ops | goal.right.ops) & Op.PARALLEL:
        return refuted
    job.notify(refuted)
    others = _other_theories(goal, difference, job.theory)
    if not others:
        return refuted
    listed = f"{', '.join(others[:-1])} and {others[-1]}" if len(others) > 1 else others[0]
    return refuted._replace(message=f"{refuted.message}; the claim holds in {listed}")


def _other_theories(goal: Relation, difference: Difference, theory: Theory) -> list[Theory]:
    """What holds in `pomset` holds everywhere, and what holds in `cka` holds in `interleaving`."""
    lacking = goal.right if difference.side == "left" else goal.left

    def holds_in(other: Theory) -> bool:
        # The side that has the witness is above it in the other theory too, unless it needed exchange for that.
        # So the claim can hold there only if the other side is as well, which is much the cheaper question.
        carries_over = has_exchange(other) or not has_exchange(theory)
        if carries_over and not holds(Relation(difference.pomset, lacking, False), other, _HINT_FUEL):
            return False
        return holds(goal, other, _HINT_FUEL)

    in_cka = not has_exchange(theory) and holds_in("cka")
    found: dict[Theory, bool] = {
        "cka": in_cka,
        "lockstep": theory != "lockstep" and holds_in("lockstep"),
        "interleaving": theory != "interleaving" and (in_cka or holds_in("interleaving")),
    }
    return [each for each, true in found.items() if true]

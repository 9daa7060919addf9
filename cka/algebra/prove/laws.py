"""Laws that have no written proof."""

from cka.algebra.decide import holds
from cka.algebra.derive.derivation import Derivation
from cka.algebra.model.claims import Law
from cka.algebra.prove.attempts import PLAIN, WITH_HYPOTHESES, WITH_TESTS, Z3_ALONE, first_answer, refuting
from cka.algebra.prove.job import Job, Offer, Offers
from cka.algebra.prove.methods import Question
from cka.core.outcomes import Refuted, Unknown
from cka.core.terms import Op
from cka.kernel.axioms import THEORIES, Relation

_HINT_FUEL = 3000  # to see whether a refuted claim holds in another theory


def settle_law(job: Job, claim: Law) -> Offers | Refuted | Unknown:
    statement, engine = claim.conclusion, job.options.engine
    if engine == "z3":
        attempts = (*refuting(job, statement), *Z3_ALONE)
        headline = "Z3 found no proof from the axioms; --engine auto also uses the decision procedures"
    elif job.hypotheses:
        attempts = WITH_TESTS if job.has_tests else WITH_HYPOTHESES
        fix = "--engine auto also looks for an algebra" if engine == "native" else "write a proof"
        headline = f"neither a proof from the hypotheses nor a counterexample was found; {fix}"
    else:
        attempts, headline = PLAIN, "no procedure settled this; write a proof"
    question = Question(job, statement, job.hypotheses)
    answer = first_answer(attempts, question, lambda account: job.notify(Unknown("incomplete", account)))
    if isinstance(answer, Derivation):
        return Offers([Offer(job.judge.of_law(claim), answer, job.hypotheses)])
    if isinstance(answer, Refuted):
        return with_hint(job, question.goal, answer) if attempts is PLAIN else answer
    return Unknown("incomplete", "\n".join([headline, *answer]))


def with_hint(job: Job, goal: Relation, refuted: Refuted) -> Refuted:
    """What holds in `pomset` holds everywhere, and without `||` the theories agree."""
    if not (goal.left.ops | goal.right.ops) & Op.PARALLEL:
        return refuted
    job.notify(refuted)
    others = [
        each for each in THEORIES if each not in ("pomset", job.theory) and holds(goal, each, _HINT_FUEL)
    ]
    if not others:
        return refuted
    listed = f"{', '.join(others[:-1])} and {others[-1]}" if len(others) > 1 else others[0]
    return refuted._replace(message=f"{refuted.message}; the claim holds in {listed}")

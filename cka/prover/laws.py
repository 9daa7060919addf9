"""Laws that have no written proof."""

from cka.derive.derivation import Derivation
from cka.model.claims import Law
from cka.model.outcomes import Refuted, Unknown
from cka.prover.attempts import PLAIN, WITH_HYPOTHESES, Z3_ALONE, first_answer, refuting
from cka.prover.job import Job, Offer, Offers


def settle_law(job: Job, claim: Law) -> Offers | Refuted | Unknown:
    statement, engine = claim.conclusion, job.options.engine
    if engine == "z3":
        attempts = (*refuting(job, statement), *Z3_ALONE)
        headline = "Z3 found no proof from the axioms; --engine auto also uses the decision procedures"
    elif job.hypotheses:
        attempts = WITH_HYPOTHESES
        mend = "--engine auto also looks for an algebra" if engine == "native" else "write a proof"
        headline = f"neither a proof from the hypotheses nor a counterexample was found; {mend}"
    else:
        attempts, headline = PLAIN, "no procedure settled this; write a proof"
    answer = first_answer(
        attempts, job, statement, lambda account: job.notify(Unknown("incomplete", account))
    )
    if isinstance(answer, Derivation):
        return Offers([Offer(job.judge.of_law(claim), answer, job.hypotheses)])
    return answer if isinstance(answer, Refuted) else Unknown("incomplete", "\n".join([headline, *answer]))

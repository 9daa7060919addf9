"""Laws that have no written proof."""

from cka.decide import Undecided, find_gap
from cka.derive.derivation import oracle
from cka.model.claims import Law
from cka.model.results import Outcome
from cka.prover.job import Job
from cka.prover.witnesses import pomset_witness, refuted


def settle_law(job: Job, law: Law) -> Outcome:
    goal = job.expand.relation(law.conclusion)
    gap = find_gap(goal, job.theory)
    if gap is None:
        return job.conclude(job.theorem(oracle("decide", goal), goal), goal)
    if law.hypotheses:
        raise Undecided("the conclusion needs its hypotheses; write a proof")
    return refuted(*pomset_witness(gap, goal, law.conclusion, job.theory))

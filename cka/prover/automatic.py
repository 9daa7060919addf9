"""Laws that have no written proof."""

from cka.decide import Undecided, find_gap, holds
from cka.derive.derivation import oracle
from cka.kernel.axioms import Theory
from cka.model.claims import Law
from cka.model.results import Outcome
from cka.prover.job import Job
from cka.prover.witnesses import pomset_witness, refuted
from cka.terms import Op


def settle_law(job: Job, law: Law) -> Outcome:
    goal = job.expand.relation(law.conclusion)
    gap = find_gap(goal, job.theory)
    if gap is None:
        return job.conclude(job.theorem(oracle("decide", goal), goal), goal)
    if law.hypotheses:
        raise Undecided("the conclusion needs its hypotheses; write a proof")
    witness, message = pomset_witness(gap, goal, law.conclusion, job.theory)
    job.notify(refuted(witness, message))
    # What holds in `pomset` holds everywhere, and without `||` the theories agree.
    rivals: list[Theory] = ["cka", "lockstep"] if (goal.left.ops | goal.right.ops) & Op.PARALLEL else []
    others = [theory for theory in rivals if theory != job.theory and holds(goal, theory, 3000)]
    return refuted(witness, message + (f"; the claim holds in {' and '.join(others)}" if others else ""))

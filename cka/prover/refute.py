"""Looks for a counterexample to a statement, under the claim's hypotheses if it has any."""

from cka.decide import Gap, Undecided, find_gap
from cka.model.claims import Statement
from cka.model.fuel import Fuel
from cka.model.results import Outcome
from cka.prover.job import Job
from cka.prover.witnesses import pomset_witness, refuted


def quick_refutation(job: Job, statement: Statement, gap: Gap | None = None) -> Outcome | None:
    if job.hypotheses:
        return None
    relation = job.expand.relation(statement)
    with Fuel(50_000) as fuel:
        try:
            gap = gap or find_gap(relation, job.theory, fuel)
        except Undecided:
            return None
    return refuted(*pomset_witness(gap, relation, statement, job.theory)) if gap else None

"""The worker's entry point: one task to one outcome."""

from cka.decide import Undecided
from cka.model.claims import Options, Task
from cka.model.results import Outcome
from cka.prover.job import Job, Notify


def run_task(task: Task, options: Options, notify: Notify = lambda _: None) -> Outcome:
    """Each engine is imported only when a claim needs it."""
    job = Job(task, options, notify)
    try:
        if task.proof:
            from cka.prover.chains import ProofChecker

            return ProofChecker(job).check()
        from cka.prover.automatic import settle_law

        return settle_law(job, task.claim)
    except Undecided as why:
        return Outcome("unknown", reason="incomplete", message=str(why))

"""The worker's entry point: one task to one outcome."""

from cka.decide import Undecided
from cka.model.claims import Law, Options, Task
from cka.model.machines import MachineClaim
from cka.model.results import Outcome
from cka.prover.automatic import contradictory, settle_law
from cka.prover.job import Job, Notify


def run_task(task: Task, options: Options, notify: Notify = lambda _: None) -> Outcome:
    job = Job(task, options, notify)
    try:
        outcome = _settle(job)
    except Undecided as why:
        outcome = Outcome("unknown", reason="incomplete", message=str(why))
    if job.hypotheses and outcome.verdict == "proved":
        notify(outcome)
        if contradictory(job):
            warning = (None, "the hypotheses give 0 = 1, so they imply everything")
            return outcome._replace(warnings=(*outcome.warnings, warning))
    return outcome


def _settle(job: Job) -> Outcome:
    """Each engine is imported only when a claim needs it."""
    claim = job.task.claim
    if isinstance(claim, MachineClaim):
        from cka.machines.checking import settle_machine

        return settle_machine(
            claim._replace(term=job.expand(claim.term)), job.theory, job.options, job.notify
        )
    if isinstance(claim, Law) and job.task.proof:
        from cka.prover.chains import ProofChecker

        return ProofChecker(job, claim).check()
    if isinstance(claim, Law):
        return settle_law(job, claim.conclusion)
    from cka.prover.solutions import SolutionCheck

    return SolutionCheck(job, claim).settle()


def smt_script(task: Task, options: Options) -> str:
    """The claim as SMT-LIB: `unsat` means that it is true."""
    from cka.prover.smt import problem
    from cka.prover.solutions import SolutionCheck

    job, claim = Job(task, options, lambda _: None), task.claim
    if isinstance(claim, MachineClaim):
        from cka.machines.queries import target_of
        from cka.machines.symbolic import SymbolicEngine

        claim = claim._replace(term=job.expand(claim.term))
        return SymbolicEngine(claim).script(target_of(claim, job.theory), claim.within or 0)
    facts = [*job.hypotheses, *(fact for number in range(len(task.citations)) for fact in job.cited(number))]
    goals = (
        [((), job.expand.relation(claim.conclusion))]
        if isinstance(claim, Law)
        else SolutionCheck(job, claim).goals()
    )
    return problem(job.theory, facts, goals).text() + "(check-sat)\n"

"""The worker's entry point: one task to one outcome."""

from cka.decide import Undecided
from cka.model.claims import Law, Options, Task
from cka.model.machines import MachineClaim
from cka.model.results import Outcome
from cka.prover.automatic import settle_law
from cka.prover.job import CUT_SHORT, Job, Notify


def run_task(task: Task, options: Options, notify: Notify = lambda _: None) -> Outcome:
    job = Job(task, options, notify)
    try:
        outcome = _settle(job)
    except Undecided as why:
        outcome = Outcome("unknown", reason="incomplete", message=str(why))
    return job.with_warnings(outcome)


def _settle(job: Job) -> Outcome:
    """Each engine is imported only when a claim needs it."""
    claim = job.task.claim
    if isinstance(claim, MachineClaim):
        from cka.machines.checking import settle_machine

        def notify(outcome: Outcome) -> None:
            """`refines` draws a warning if some run has not halted, which is not known until `complete` is."""
            if claim.query == "refines" and outcome.verdict == "proved" and outcome.complete is None:
                outcome = outcome._replace(warnings=(*outcome.warnings, CUT_SHORT))
            job.notify(outcome)

        return settle_machine(claim._replace(term=job.expand(claim.term)), job.theory, job.options, notify)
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

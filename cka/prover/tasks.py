"""The worker's entry point: one task to one outcome."""

from cka.decide import Undecided
from cka.model import outcomes
from cka.model.claims import Law, Options, Task
from cka.model.machines import MachineClaim
from cka.model.results import Outcome
from cka.model.witnesses import witness_json
from cka.prover.automatic import settle_law
from cka.prover.job import CUT_SHORT, Job, Notify


def run_task(task: Task, options: Options, notify: Notify = lambda _: None) -> Outcome:
    job = Job(task, options, notify)
    try:
        outcome = _settle(job)
    except Undecided as why:
        outcome = Outcome("unknown", reason="incomplete", message=str(why))
    return job.with_warnings(outcome)


def untyped(outcome: outcomes.Outcome) -> Outcome:
    if isinstance(outcome, outcomes.Proved):
        warnings = tuple((each.place, each.text) for each in outcome.warnings)
        return Outcome(
            "proved", outcome.evidence, message=outcome.message, complete=outcome.complete, warnings=warnings
        )
    if isinstance(outcome, outcomes.Refuted):
        return Outcome(
            "refuted",
            witness=witness_json(outcome.witness),
            message=outcome.message,
            complete=outcome.complete,
        )
    assert isinstance(outcome, outcomes.Unknown)
    return Outcome("unknown", reason=outcome.reason, message=outcome.message)


def _settle(job: Job) -> Outcome:
    """Each engine is imported only when a claim needs it."""
    claim = job.task.claim
    if isinstance(claim, MachineClaim):
        from cka.machines.checking import may_lack_warnings, settle_machine

        def notify(typed: outcomes.Outcome) -> None:
            outcome = untyped(typed)
            if may_lack_warnings(claim, typed):
                outcome = outcome._replace(warnings=(*outcome.warnings, CUT_SHORT))
            job.notify(outcome)

        return untyped(settle_machine(claim, job.theory, job.options, notify, job.expand))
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
        from cka.machines.checking import machine_script

        return machine_script(claim, job.theory, job.expand)
    facts = [*job.hypotheses, *(fact for number in range(len(task.citations)) for fact in job.cited(number))]
    goals = (
        [((), job.expand.relation(claim.conclusion))]
        if isinstance(claim, Law)
        else SolutionCheck(job, claim).goals()
    )
    return problem(job.theory, facts, goals).text() + "(check-sat)\n"

"""An algebraic task to its outcome, or to SMT-LIB. Each search is imported when a claim needs it."""

from typing import assert_never

from cka.algebra.model.claims import AlgebraicClaim, Law, SolutionClaim
from cka.algebra.prove.concluding import conclude
from cka.algebra.prove.job import Job, Offers
from cka.algebra.prove.laws import settle_law
from cka.algebra.prove.transitions import by_transitions
from cka.algebra.prove.vacuity import vacuity_warnings
from cka.core.claims import Options, Task
from cka.core.notation import Builder, Expander
from cka.core.outcomes import CUT_SHORT, BadInput, Notify, Outcome, Proved
from cka.core.refinement import TraceModel


def settle(
    claim: AlgebraicClaim,
    task: Task,
    options: Options,
    notify: Notify,
    build: Builder,
    traces: TraceModel | None,
) -> Outcome:
    """`traces` is the model of a claim in `shared`."""
    if traces and (fault := traces.fault()):
        return BadInput(fault)
    job = Job(task, options, notify, build, traces)
    found = by_transitions(job, claim) or _search(job, claim)
    if isinstance(found, Proved):
        job.notify(found._replace(warnings=(CUT_SHORT,)))
        job.warnings += vacuity_warnings(job, Expander(build))
    return job.with_warnings(conclude(job, found) if isinstance(found, Offers) else found)


def _search(job: Job, claim: AlgebraicClaim) -> Offers | Outcome:
    match claim:
        case Law() if job.task.proof:
            from cka.algebra.prove.written.chains import ProofChecker

            return ProofChecker(job, claim).check()
        case Law():
            return settle_law(job, claim)
        case SolutionClaim():
            from cka.algebra.prove.solutions import SolutionCheck

            return SolutionCheck(job, claim).settle()
        case _:
            assert_never(claim)


def smt_script(claim: AlgebraicClaim, task: Task, options: Options, build: Builder) -> str:
    """The claim as SMT-LIB: `unsat` means that it is true."""
    from cka.algebra.prove.smt import Implication, problem

    job = Job(task, options, lambda _: None, build)
    facts = [
        *job.hypotheses,
        *(fact for number in range(len(task.citations)) for fact in job.facts.cited(number)),
    ]
    goals: list[Implication]
    if isinstance(claim, Law):
        goals = [((), job.judge.of_law(claim).goal)]
    else:
        goals = [
            (each.hypotheses.relations, each.goal) for part in job.judge.of_solution(claim) for each in part
        ]
    stated = [each for given, goal in goals for each in (*given, goal)]
    facts += job.facts.complements([*stated, *(fact.conclusion for fact in facts)])
    return problem(job.theory, facts, goals).text() + "(check-sat)\n"

"""The worker's entry points: a task to its outcome, or to SMT-LIB. Each engine is imported when a claim needs it."""

from typing import assert_never

from cka.kernel.axioms import Theory
from cka.core.claims import AutomatonClaim, Law, Options, SolutionClaim, Task
from cka.machines.model.machines import MachineClaim
from cka.core.outcomes import CUT_SHORT, Outcome, Proved
from cka.core.theories import base_of
from cka.programs.explore.building import builder
from cka.algebra.prove.concluding import conclude
from cka.algebra.prove.job import Job, Notify, Offers
from cka.algebra.prove.laws import settle_law
from cka.core.notation import Expander
from cka.algebra.prove.transitions import by_transitions
from cka.algebra.prove.vacuity import vacuity_warnings


def run_task(task: Task, options: Options, notify: Notify = lambda _: None) -> Outcome:
    if isinstance(task.claim, MachineClaim):
        return _settle_machine(task.claim, base_of(task.theory), options, notify)
    if isinstance(task.claim, AutomatonClaim):
        from cka.programs.explore.queries import settle_automaton

        return settle_automaton(task.claim, base_of(task.theory), notify, Expander(builder(notify)))
    job = Job(task, options, notify)
    found = by_transitions(job, task.claim) or _search(job, task.claim)
    if isinstance(found, Proved):
        job.notify(found._replace(warnings=(CUT_SHORT,)))
        job.warnings += vacuity_warnings(job, Expander(job.build))
    return job.with_warnings(conclude(job, found) if isinstance(found, Offers) else found)


def _settle_machine(claim: MachineClaim, theory: Theory, options: Options, notify: Notify) -> Outcome:
    from cka.machines.prove.checking import may_lack_warnings, settle_machine

    def provisionally(outcome: Outcome) -> None:
        if isinstance(outcome, Proved) and may_lack_warnings(claim, outcome):
            outcome = outcome._replace(warnings=(*outcome.warnings, CUT_SHORT))
        notify(outcome)

    return settle_machine(claim, theory, options, provisionally, Expander(builder(notify)))


def _search(job: Job, claim: Law | SolutionClaim) -> Offers | Outcome:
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


def smt_script(task: Task, options: Options) -> str:
    """The claim as SMT-LIB: `unsat` means that it is true."""
    from cka.algebra.prove.smt import Implication, problem

    claim = task.claim
    if isinstance(claim, MachineClaim):
        from cka.machines.prove.checking import machine_script

        return machine_script(claim, base_of(task.theory), Expander(builder()))
    if isinstance(claim, AutomatonClaim):
        raise ValueError("a query about an automaton has no formula")
    job = Job(task, options, lambda _: None)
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

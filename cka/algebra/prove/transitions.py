"""Claims about systems and automata, decided on their transitions.

The kernel knows nothing of leaves, so the evidence is `decision`. Where a derivation is wanted, or no procedure
decides the claim in this form, states are eliminated instead: induction needs the stars that this gives.
"""

from collections.abc import Sequence
from contextlib import suppress

from cka.algebra.decide import Difference, Undecided
from cka.algebra.decide.budgets import Budget
from cka.algebra.model.claims import Law, SolutionClaim
from cka.algebra.prove.job import Job
from cka.algebra.prove.laws import with_hint
from cka.algebra.prove.refute.pomsets import confirm, not_a_solution, not_least, refutation
from cka.algebra.semantics.shapes import factors
from cka.core.notation import Expander
from cka.core.outcomes import Proved, Refuted, Unknown
from cka.core.systems import solution_at, system_of, variable
from cka.core.terms import Op, Term, compose, fold, group, internal_action, node, postorder, rebuild
from cka.kernel.axioms import Relation

_LARGEST_TERMS = Budget(2000, per_node=30)  # nodes, by those of the systems
_FEW_VARIABLES = 16  # up to here elimination costs little, and may give a solution claim `kernel` evidence


def by_transitions(job: Job, claim: Law | SolutionClaim) -> Proved | Refuted | None:
    """None if the claim is not one to settle in this way."""
    if (
        job.task.proof
        or job.hypotheses
        or job.wants_derivation
        or job.has_tests
        or job.options.engine == "z3"
    ):
        return None
    if not (claim.mentions_system if isinstance(claim, Law) else len(claim.values) > _FEW_VARIABLES):
        return None
    job.notify(Unknown("incomplete", "trying the decision procedure"))
    with suppress(Undecided):
        return _law(job, claim) if isinstance(claim, Law) else _solution(job, claim)
    return None


def _outweigh(terms: Sequence[Term], systems: int) -> bool:
    """Whether the terms are far larger than the systems, as those of `solve` are. Elimination may give just them."""
    return sum(term.size for term in terms) > _LARGEST_TERMS.given(systems)


def _law(job: Job, claim: Law) -> Proved | Refuted | None:
    goal = Expander(job.build).relation(claim.conclusion)
    parts = list(postorder([goal.left, goal.right], lambda sub: sub.args if sub.ops & Op.AUTOMATON else ()))
    written = [part for part in parts if not part.ops & Op.AUTOMATON]
    if _outweigh(written, sum(part.size for part in parts if part.op == Op.AUTOMATON)):
        return None
    if difference := job.decider.difference(goal):
        return with_hint(
            job, goal, difference, refutation(difference, goal, claim.conclusion, job.task.theory)
        )
    return job.judge.decided()


def _solution(job: Job, claim: SolutionClaim) -> Proved | Refuted | None:
    """The values must meet each constraint, and a least solution must be below the system's own."""
    expand, system = Expander(job.build), system_of(claim.system)
    values = list(map(expand, claim.values))
    if _outweigh(values, sum(row.size for row in system.rows)):
        return None
    filled = {variable(number): value for number, value in enumerate(values)}
    for name, row, value, exact in zip(system.variables, system.rows, values, system.exact, strict=True):
        constraint = Relation(fold(expand(row), rebuild, filled), value, exact)
        if difference := job.decider.differing_pomset(constraint):
            confirm(difference, constraint, job.theory)
            return not_a_solution(name, difference)
    if not claim.least:
        return job.judge.decided()
    # One question for all variables, so that they share one search. A first action, which no user's can be, says which.
    tags = [internal_action("value", number) for number in range(len(values))]
    claimed = group(Op.SUM, [node(Op.SEQ, pair) for pair in zip(tags, values, strict=True)])
    entry = group(Op.SUM, [node(Op.SEQ, (tag, variable(number))) for number, tag in enumerate(tags)])
    entered = system._replace(rows=(*system.rows, entry))
    below = Relation(claimed, expand(solution_at(entered.term, len(tags), system.name)), False)
    difference = job.decider.differing_pomset(below)
    if difference is None:
        return job.judge.decided()
    confirm(difference, below, job.theory)
    tag, *rest = factors(difference.pomset, Op.SEQ)
    return not_least(system.variables[tags.index(tag)], Difference(compose(Op.SEQ, rest), "left"))

"""Laws that have no written proof."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice, product

from cka.decide import Gap, Undecided, holds
from cka.derive.derivation import Derivation, flat_relation, law, oracle
from cka.derive.hypotheses import HypothesisSearch
from cka.kernel.axioms import Relation, Theory
from cka.model.claims import Statement
from cka.model.fuel import Fuel
from cka.model.results import Outcome
from cka.prover.job import Job, Obligation
from cka.prover.refute import by_algebra, by_substitution, quick_refutation
from cka.prover.witnesses import pomset_witness, refuted
from cka.semantics.algebras import BOOLEAN, satisfies
from cka.terms import ONE, ZERO, Op, actions

Z3_GAVE_UP = "Z3 found no proof from the axioms"


def settle_law(job: Job, statement: Statement) -> Outcome:
    goal = job.expand.relation(statement)
    for attempt in _attempts(job, statement, goal):
        found = attempt()
        if isinstance(found, Derivation):
            return job.conclude([Obligation(found, goal, job.hypotheses)])
        if found:
            return found
    if job.options.engine == "z3":
        raise Undecided(f"{Z3_GAVE_UP}; --engine auto also uses the decision procedures")
    mend = "--engine auto also looks for an algebra" if job.options.engine == "native" else "write a proof"
    raise Undecided(f"neither a proof from the hypotheses nor a counterexample was found; {mend}")


def _attempts(
    job: Job, statement: Statement, goal: Relation
) -> Iterator[Callable[[], Derivation | Outcome | None]]:
    """Proving and refuting take turns, the cheapest first. Z3 is last, since it may overstay its time."""
    engine = job.options.engine
    if engine == "z3":
        yield lambda: quick_refutation(job, statement)
        yield lambda: job.by_z3(goal, job.hypotheses, job.seconds_left * 0.9)
        return
    if not job.hypotheses:
        yield (
            lambda: (
                _refutation(job, statement, goal, gap) if (gap := job.gap(goal)) else oracle("decide", goal)
            )
        )
        return
    yield lambda: oracle("decide", goal) if job.holds(goal, 50_000) else None
    yield lambda: from_hypotheses(job, goal, 2, 10_000)
    yield lambda: by_substitution(job, statement, 200)
    yield lambda: by_algebra(job, statement, (2, 3), 2)
    yield lambda: from_hypotheses(job, goal, 6, 50_000)
    yield lambda: by_algebra(job, statement, (4,), 5)
    if engine == "auto":
        yield lambda: job.by_z3(goal, job.hypotheses, job.seconds_left / 8)
    yield lambda: by_substitution(job, statement, 2000)
    yield lambda: by_algebra(job, statement, (5, 6), job.seconds_left / 6)
    yield lambda: _conclusion_alone(job, goal)


def _conclusion_alone(job: Job, goal: Relation) -> Derivation | None:
    with suppress(Undecided):
        return None if job.gap(goal) else oracle("decide", goal)
    return None


def from_hypotheses(job: Job, goal: Relation, deepest: int, effort: int) -> Derivation | None:
    with Fuel(effort) as fuel:
        search = HypothesisSearch([law(fact) for fact in job.hypotheses], job.holds, fuel)
        for depth in range(deepest + 1):
            if proof := search.prove(flat_relation(goal), depth):
                return proof
            if depth == 1:
                search.learn_simulations()
    return None


def _refutation(job: Job, statement: Statement, goal: Relation, gap: Gap) -> Outcome:
    witness, message = pomset_witness(gap, goal, statement, job.theory)
    job.notify(refuted(witness, message))
    # What holds in `pomset` holds everywhere, and without `||` the theories agree.
    rivals: list[Theory] = ["cka", "lockstep"] if (goal.left.ops | goal.right.ops) & Op.PARALLEL else []
    others = [theory for theory in rivals if theory != job.theory and holds(goal, theory, 3000)]
    return refuted(witness, message + (f"; the claim holds in {' and '.join(others)}" if others else ""))


def contradictory(job: Job) -> bool:
    """Whether the hypotheses are found to give `0 = 1`. Most hold for some values of 0 and 1, so do not."""
    premises = [fact.conclusion for fact in job.hypotheses]
    names = actions(*(side for premise in premises for side in premise[:2]))
    for values in ([1] * len(names), *islice(product((0, 1), repeat=len(names)), 256)):
        if all(satisfies(premise, BOOLEAN, dict(zip(names, values, strict=True))) for premise in premises):
            return False
    absurd = Relation(ONE, ZERO, False)
    if from_hypotheses(job, absurd, 3, 3000):
        return True
    return job.options.engine != "native" and job.by_z3(absurd, job.hypotheses, 0.5) is not None

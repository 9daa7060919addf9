"""The ways to prove or refute a statement under a task's hypotheses. Each holds its budget, and says what stopped it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from math import inf
from typing import NamedTuple, Protocol

from cka.algebra.decide import Undecided
from cka.algebra.derive.derivation import Derivation, Fact, flat_relation, law, oracle
from cka.algebra.derive.hypotheses import HypothesisSearch
from cka.algebra.prove.job import Job
from cka.algebra.prove.refute.closures import by_closure
from cka.algebra.prove.refute.countermodels import by_algebra, by_matrices, by_substitution, substitutions
from cka.algebra.prove.refute.pomsets import refutation
from cka.algebra.semantics.closure import inclusions
from cka.algebra.semantics.theories import has_exchange
from cka.core.claims import Statement
from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.core.outcomes import Refuted
from cka.core.terms import Op
from cka.kernel.axioms import Relation

_MOST_NODES = 500_000  # by which a budget grows
_SMALL_DECISION = 4000  # fuel for each of the many questions that a search asks


class Stopped(NamedTuple):
    why: str


Answer = Derivation | Refuted | Stopped


class Question(NamedTuple):
    """A statement to prove from the given facts. To be refuted, it must fail under all the task's hypotheses."""

    job: Job
    statement: Statement
    given: Sequence[Fact]  # without variables or premises

    @property
    def goal(self) -> Relation:
        return self.job.expand.relation(self.statement)


class Method(Protocol):
    def run(self, question: Question) -> Answer: ...


@dataclass(frozen=True)
class Seconds:
    count: float

    def of(self, job: Job) -> float:
        return self.count


@dataclass(frozen=True)
class Share:
    """Of the time that the claim has left."""

    fraction: float

    def of(self, job: Job) -> float:
        return self.fraction * job.seconds_left


@dataclass(frozen=True)
class Decide:
    """The theory's decision procedure, under those of the given facts that it takes."""

    fuel_if_partial: int = 0  # where it takes only some of them, and so can only prove

    def run(self, question: Question) -> Answer:
        job, statement, given = question
        goal = question.goal
        taken = [fact for fact in given if job.decider.takes(fact.conclusion, goal)]
        if given and not taken and not job.has_tests:
            return Stopped("it takes no hypothesis of this kind")
        relations, is_partial = [fact.conclusion for fact in taken], len(taken) < len(given)
        with Fuel(self.fuel_if_partial if is_partial else inf) as fuel:
            try:
                difference = job.decider.difference(goal, relations, fuel)
            except Undecided as why:
                return Stopped(str(why))
            if difference is None:
                return oracle("decide", goal, list(map(law, taken)))
            if not set(job.hypotheses) <= set(taken):
                return Stopped("it does not follow from the hypotheses that the procedure takes")
            return refutation(difference, goal, statement, job.task.theory, relations)
        return Stopped(f"used up its {self.fuel_if_partial:,} steps")


@dataclass(frozen=True)
class Truth:
    """The decision procedure, only to prove: a difference does not count under hypotheses."""

    fuel: int | None = None

    def run(self, question: Question) -> Answer:
        job, goal = question.job, question.goal
        if self.fuel is not None:
            proved = job.decider.holds(goal, self.fuel)
            return oracle("decide", goal) if proved else Stopped(f"not proved within {self.fuel:,} steps")
        try:
            return (
                Stopped("it is false without the hypotheses")
                if job.decider.difference(goal)
                else oracle("decide", goal)
            )
        except Undecided as why:
            return Stopped(str(why))


@dataclass(frozen=True)
class Counterexample:
    """The decision procedure, only to refute."""

    fuel: int
    fuel_per_node: int

    def run(self, question: Question) -> Answer:
        job, goal = question.job, question.goal
        given = [fact.conclusion for fact in job.hypotheses]
        if not all(job.decider.takes(each, goal) for each in given):
            return Stopped("the procedure does not take these hypotheses")
        amount = self.fuel + self.fuel_per_node * min(goal.left.size + goal.right.size, _MOST_NODES)
        difference = None
        with Fuel(amount) as fuel, suppress(Undecided):
            difference = job.decider.difference(goal, given, fuel)
        if difference is None:
            return Stopped(f"none within {amount:,} steps")
        return refutation(difference, goal, question.statement, job.task.theory, given)


@dataclass(frozen=True)
class Rewriting:
    """A search for a derivation from the hypotheses, by ever more moves."""

    depth: int
    fuel: int
    in_parallel: bool = False  # whether what equals 0 or 1 is also put beside the right side
    fuel_per_decision: int = _SMALL_DECISION

    def run(self, question: Question) -> Answer:
        job = question.job
        goal = flat_relation(question.goal)
        if self.in_parallel and not (
            has_exchange(job.theory) or (goal.left.ops | goal.right.ops) & Op.PARALLEL
        ):
            return Stopped("nothing here runs in parallel")
        with Fuel(self.fuel) as fuel:
            given = [law(fact) for fact in question.given]
            holds = partial(job.decider.holds, effort=self.fuel_per_decision)
            search = HypothesisSearch(goal, given, holds, fuel, self.in_parallel)
            for depth in range(self.depth + 1):
                if proof := search.prove(depth):
                    return proof
                if depth == 1:
                    search.learn_simulations()
                    search.learn_invariants()
            return Stopped(f"no proof of up to {self.depth} moves")
        return Stopped(f"used up its {self.fuel:,} steps")


@dataclass(frozen=True)
class Elimination:
    """The hypotheses are used at all places at once, and the decision procedure does the rest."""

    fuel: int
    fuel_per_decision: int = _SMALL_DECISION

    def run(self, question: Question) -> Answer:
        goal, given = flat_relation(question.goal), [law(fact) for fact in question.given]
        holds = partial(question.job.decider.holds, effort=self.fuel_per_decision)
        with Fuel(self.fuel) as fuel:
            search = HypothesisSearch(goal, given, holds, fuel, in_parallel=True)
            return search.eliminate() or Stopped("what remains was not proved")
        return Stopped(f"used up its {self.fuel:,} steps")


@dataclass(frozen=True)
class Meeting:
    """Rewriting alone, from both sides and by any number of steps."""

    fuel: int

    def run(self, question: Question) -> Answer:
        goal, given = flat_relation(question.goal), [law(fact) for fact in question.given]
        with Fuel(self.fuel) as fuel:
            search = HypothesisSearch(goal, given, question.job.decider.holds, fuel)
            return search.meet() or Stopped("they never meet")
        return Stopped(f"used up its {self.fuel:,} steps")


@dataclass(frozen=True)
class Closure:
    """A pomset of one side that the hypotheses cannot rewrite into the other."""

    fuel: int

    def run(self, question: Question) -> Answer:
        job = question.job
        given = [fact.conclusion for fact in job.hypotheses]
        if job.task.theory not in ("cka", "pomset"):
            raise InternalError(f"closed sets of pomsets are not an algebra of {job.task.theory}")
        if any(lower.nullable and not upper.nullable for lower, upper in inclusions(given)):
            return Stopped("a hypothesis such as `1 <= x` rewrites every pomset without end")
        with Fuel(self.fuel) as fuel:
            refuted = by_closure(question.goal, question.statement, given, job.theory, fuel)
            return refuted or Stopped("none was found")
        return Stopped(f"none within {self.fuel:,} steps")


@dataclass(frozen=True)
class BooleanMatrices:
    """Relations on so many states for the names, under which the hypotheses hold and the statement fails."""

    states: int
    fuel: int

    def run(self, question: Question) -> Answer:
        with Fuel(self.fuel) as fuel:
            return by_matrices(question.job, question.statement, self.states, fuel)
        return Stopped(f"no counterexample within {self.fuel:,} steps")


@dataclass(frozen=True)
class Substitutions:
    """Small terms for the names, under which the hypotheses are proved and the statement refuted."""

    tries: int

    def run(self, question: Question) -> Answer:
        job = question.job
        count = 0
        for values in islice(substitutions(job), self.tries):
            count += 1
            if refuted := by_substitution(job, question.statement, values):
                return refuted
        return Stopped(f"no counterexample among {count:,}")


@dataclass(frozen=True)
class FiniteModels:
    """Z3's search for an algebra in which the hypotheses hold and the statement fails."""

    sizes: tuple[int, ...]
    time_for_each: Seconds | Share

    def run(self, question: Question) -> Answer:
        job = question.job
        seconds = self.time_for_each.of(job)
        refuted = by_algebra(job, question.statement, self.sizes, seconds)
        return refuted or Stopped(f"none found, in up to {seconds:.2g} s for each size")


@dataclass(frozen=True)
class Axioms:
    """Z3's search for a proof from the axioms and the hypotheses."""

    time: Seconds | Share

    def run(self, question: Question) -> Answer:
        from cka.algebra.prove.smt import by_z3

        job = question.job
        seconds = self.time.of(job)
        proof = by_z3(job, question.goal, question.given, seconds)
        return proof or Stopped(f"no proof within {seconds:.2g} s")

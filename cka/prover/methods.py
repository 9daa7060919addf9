"""The ways to prove or refute a statement under a task's hypotheses. Each holds its budget, and says what stopped it."""

from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, Protocol

from cka.decide import Undecided, holds
from cka.derive.derivation import Derivation, flat_relation, law, oracle
from cka.derive.hypotheses import HypothesisSearch
from cka.kernel.axioms import Relation, Theory
from cka.model.claims import Statement
from cka.model.fuel import Fuel
from cka.model.outcomes import Refuted
from cka.prover.counterexamples import by_algebra, by_substitution, substitutions
from cka.prover.gaps import refutation
from cka.prover.job import Job
from cka.terms import Op

_HINT_FUEL = 3000  # to see whether a refuted claim holds in another theory
_MOST_NODES = 500_000  # by which a budget grows


class Stopped(NamedTuple):
    why: str


Answer = Derivation | Refuted | Stopped


class Method(Protocol):
    def run(self, job: Job, statement: Statement) -> Answer: ...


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


class Decide:
    """The theory's decision procedure, for a statement without hypotheses."""

    def run(self, job: Job, statement: Statement) -> Answer:
        goal = job.expand.relation(statement)
        try:
            gap = job.decider.gap(goal)
        except Undecided as why:
            return Stopped(str(why))
        if gap is None:
            return oracle("decide", goal)
        refuted = refutation(gap, goal, statement, job.theory)
        job.notify(refuted)
        others = " and ".join(_other_theories(goal, job.theory))
        return (
            refuted._replace(message=f"{refuted.message}; the claim holds in {others}") if others else refuted
        )


def _other_theories(goal: Relation, theory: Theory) -> list[Theory]:
    """What holds in `pomset` holds everywhere, and without `||` the theories agree."""
    rivals: list[Theory] = ["cka", "lockstep"] if (goal.left.ops | goal.right.ops) & Op.PARALLEL else []
    return [each for each in rivals if each != theory and holds(goal, each, _HINT_FUEL)]


@dataclass(frozen=True)
class Truth:
    """The decision procedure, only to prove: a gap does not count under hypotheses."""

    fuel: int | None = None

    def run(self, job: Job, statement: Statement) -> Answer:
        goal = job.expand.relation(statement)
        if self.fuel is not None:
            proved = job.decider.holds(goal, self.fuel)
            return oracle("decide", goal) if proved else Stopped(f"not proved within {self.fuel:,} steps")
        try:
            return (
                Stopped("it is false without the hypotheses")
                if job.decider.gap(goal)
                else oracle("decide", goal)
            )
        except Undecided as why:
            return Stopped(str(why))


@dataclass(frozen=True)
class Counterexample:
    """The decision procedure, only to refute."""

    fuel: int
    fuel_per_node: int

    def run(self, job: Job, statement: Statement) -> Answer:
        goal = job.expand.relation(statement)
        fuel = self.fuel + self.fuel_per_node * min(goal.left.size + goal.right.size, _MOST_NODES)
        gap = job.decider.cheap_gap(goal, fuel)
        return refutation(gap, goal, statement, job.theory) if gap else Stopped(f"none within {fuel:,} steps")


@dataclass(frozen=True)
class Rewriting:
    """A search for a derivation from the hypotheses, by ever more moves."""

    depth: int
    fuel: int

    def run(self, job: Job, statement: Statement) -> Answer:
        goal = flat_relation(job.expand.relation(statement))
        with Fuel(self.fuel) as fuel:
            search = HypothesisSearch([law(fact) for fact in job.hypotheses], job.decider.holds, fuel)
            for depth in range(self.depth + 1):
                if proof := search.prove(goal, depth):
                    return proof
                if depth == 1:
                    search.learn_simulations()
            return Stopped(f"no proof of up to {self.depth} moves")
        return Stopped(f"used up its {self.fuel:,} steps")


@dataclass(frozen=True)
class Substitutions:
    """Small terms for the names, under which the hypotheses are proved and the statement refuted."""

    tries: int

    def run(self, job: Job, statement: Statement) -> Answer:
        count = 0
        for values in islice(substitutions(job), self.tries):
            count += 1
            if refuted := by_substitution(job, statement, values):
                return refuted
        return Stopped(f"no counterexample among {count:,}")


@dataclass(frozen=True)
class FiniteModels:
    """Z3's search for an algebra in which the hypotheses hold and the statement fails."""

    sizes: tuple[int, ...]
    time_for_each: Seconds | Share

    def run(self, job: Job, statement: Statement) -> Answer:
        seconds = self.time_for_each.of(job)
        refuted = by_algebra(job, statement, self.sizes, seconds)
        return refuted or Stopped(f"none found, in up to {seconds:.2g} s for each size")


@dataclass(frozen=True)
class Axioms:
    """Z3's search for a proof from the axioms and the hypotheses."""

    time: Seconds | Share

    def run(self, job: Job, statement: Statement) -> Answer:
        from cka.prover.smt import by_z3

        seconds = self.time.of(job)
        proof = by_z3(job, job.expand.relation(statement), job.hypotheses, seconds)
        return proof or Stopped(f"no proof within {seconds:.2g} s")

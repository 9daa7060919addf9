"""The facts that one task's searches may use, each with its theorem, and the replay of what they derive."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

from cka.algebra.derive.derivation import Derivation, Fact, assumed, law
from cka.algebra.derive.least import LeastSolution
from cka.algebra.derive.replay import Replay
from cka.algebra.judge.obligations import Hypotheses
from cka.algebra.judge.trial import Oracle, TrialJudge
from cka.algebra.model.claims import Law
from cka.algebra.prove.decisions import Decider
from cka.core.boolean import is_literal, laws_of_tests, opposite
from cka.core.claims import ByTheorem, Task
from cka.core.errors import InternalError
from cka.core.notation import Builder, Expander
from cka.core.systems import system_of
from cka.core.terms import Term, actions
from cka.kernel.axioms import Relation, is_one_model
from cka.kernel.rules import Theorem

_VOUCHERS: dict[str, Oracle] = {"decide": "decision", "smt": "solver", "sorry": "sorry"}


def plain_expander(build: Builder | None = None) -> Expander:
    """For output that makes no claim, and so needs no judge."""
    return Expander(build, lambda system: LeastSolution(system).values)


def as_facts(hypotheses: Hypotheses) -> list[Fact]:
    return [assumed("hyp", relation) for relation in hypotheses.relations]


class Facts:
    def __init__(self, task: Task, decider: Decider, build: Builder) -> None:
        self._task = task
        self._decider = decider
        self._solve = solve = cache(LeastSolution)
        self.judge = TrialJudge(task, build, lambda system: solve(system).values)
        self.hypotheses = as_facts(self.judge.hypotheses)
        self.derived: dict[Fact, Derivation] = {}  # the `have`s, and the equations of systems
        self.replay = Replay(self.vouch)
        self._cited: dict[int, list[Fact]] = {}
        self.sources: dict[Fact, ByTheorem] = {}  # the citation that each of those came from
        self._discharged: dict[tuple[int, int], Fact] = {}
        self._equations: dict[Term, list[Fact]] = {}

    def solution(self, system: Term) -> LeastSolution:
        return self._solve(system_of(self.judge.expand(system)))

    def cited(self, number: int) -> list[Fact]:
        if number not in self._cited:
            name, claim, theory = self._task.citations[number]
            names: tuple[Term, ...] = ()
            if isinstance(claim, Law) and not is_one_model(theory) and not claim.mentions_system:
                stated = actions(*map(self.judge.expand, claim.terms))
                names = tuple(dict.fromkeys([*stated, *map(opposite, filter(is_literal, stated))]))
            self._cited[number] = [
                Fact(name, conclusion, theorem, premises, names)
                for conclusion, premises, theorem in self.judge.cite(number)
            ]
            self.sources |= dict.fromkeys(self._cited[number], ByTheorem(number))
        return self._cited[number]

    def discharged(self, number: int, shared: int) -> Fact:
        """A cited theorem whose first hypotheses are ours too. They stay as they are, and so do their names."""
        if (number, shared) not in self._discharged:
            (fact,) = self.cited(number)
            ours = (*fact.premises[:shared], *laws_of_tests(fact.premises[:shared]))
            fixed = actions(*(side for each in ours for side in (each.left, each.right)))
            self._discharged[number, shared] = replace(
                fact,
                premises=tuple(each for each in fact.premises if each not in ours),
                variables=tuple(each for each in fact.variables if each not in fixed),
            )
            self.sources[self._discharged[number, shared]] = ByTheorem(number, shared)
        return self._discharged[number, shared]

    def complements(self, relations: Iterable[Relation]) -> list[Fact]:
        """The laws of the tests that occur, which may be assumed in `kat`."""
        laws = laws_of_tests(relations) if self._task.theory == "kat" else ()
        return [assumed("bool", each) for each in laws]

    def equations(self, name: str, system: Term) -> list[Fact]:
        """What citing a system gives: each row at the least solution equals that solution."""
        if system not in self._equations:
            solution = self.solution(system)
            proofs = {proof.relation: proof for proof in (*solution.fixed, *solution.fixed_distributed)}
            self._equations[system] = [self.derive(name, proof, goal) for goal, proof in proofs.items()]
        return self._equations[system]

    def derive(self, name: str, proof: Derivation, goal: Relation) -> Fact:
        fact = Fact(name, goal, self.replay.prove(proof, goal))
        self.derived[fact] = proof
        return fact

    def as_condition(self, fact: Fact) -> Derivation:
        """What an oracle that was given this fact depends on. Only a cited one has variables or premises."""
        if not fact.premises and not fact.variables:
            return law(fact)
        token = self.judge.rely_on(self.sources[fact].citation)
        return law(Fact(fact.name, Relation(token.left, token.right, True), token))

    def vouch(self, step: Derivation, given: Sequence[Theorem]) -> Theorem:
        if step.name == "decide" and self._decider.difference(
            step.relation, [part.relation for part in step.parts]
        ):
            raise InternalError(f"a search took the false {step.relation} for decided")
        return self.judge.vouch(_VOUCHERS[step.name], step.relation, given)

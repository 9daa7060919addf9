"""One task in hand: its options, the facts that it may cite, and the way from a derivation to a verdict."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from cka.decide import Gap, find_gap, holds
from cka.derive.derivation import Derivation, Fact, assumed, law
from cka.derive.derivation import oracle as vouched
from cka.derive.least import LeastSolution
from cka.derive.replay import Replay
from cka.kernel.axioms import Relation
from cka.kernel.oracle import oracle
from cka.kernel.rules import Theorem, discharge
from cka.model.claims import Citation, Law, Options, SolutionClaim, Task
from cka.model.errors import InternalError
from cka.model.results import STRONGEST_FIRST, Outcome
from cka.prover.expand import Expander
from cka.terms import Term, action, actions, flat

# Hands over the outcome that stands if the worker is stopped before it finds a better one.
Notify = Callable[[Outcome], None]
# On a provisional verdict that a warning may still be found for.
CUT_SHORT = (
    None,
    "the check was cut short before all its warnings were found; allow more --timeout or --memory",
)
_TAGS = {"decide": "decision", "smt": "solver", "sorry": "sorry"}


class Obligation(NamedTuple):
    """Something that the kernel must accept: the derivation gives the goal, from these hypotheses at most."""

    proof: Derivation
    goal: Relation
    hypotheses: Sequence[Fact] = ()
    name: str = "claim"


def generic_constraints(solution: LeastSolution, *others: Term) -> tuple[list[Term], list[Fact]]:
    """Fresh names for a system's variables, and the hypotheses that they are a solution."""
    taken = {each.label for each in actions(*solution.system.rows, *others)}
    stem = "X"
    while any(label.startswith(stem) and label[len(stem) :].isdigit() for label in taken):
        stem += "_"
    names = [action(f"{stem}{number}") for number in range(len(solution.values))]
    rows = zip(solution.rows_at(names), names, strict=True)
    return names, [assumed("hyp", Relation(row, name, False)) for row, name in rows]


class Job:
    def __init__(self, task: Task, options: Options, notify: Notify) -> None:
        self.task = task
        self.theory = task.theory
        self.options = options
        self._notify = notify
        self.warnings: list[tuple[int | None, str]] = []
        self.expand = Expander()
        written = task.claim.hypotheses if isinstance(task.claim, Law) else ()
        self.hypotheses = [assumed("hyp", self.expand.relation(each)) for each in written]
        self._deadline = time.monotonic() + options.timeout
        self._replay = Replay(self.vouch)
        self._cited: dict[object, list[Fact]] = {}
        self.derived: dict[Fact, Derivation] = {}  # the `have`s, and the equations of systems
        self._decided: set[tuple[Term, Term, bool]] = set()
        self._tried: dict[Relation, int] = {}

    def with_warnings(self, outcome: Outcome) -> Outcome:
        return outcome._replace(warnings=(*self.warnings, *outcome.warnings))

    def notify(self, outcome: Outcome) -> None:
        self._notify(self.with_warnings(outcome))

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def gap(self, relation: Relation) -> Gap | None:
        """The decision procedure's answer, with no budget. Raises `Undecided`."""
        key = (flat(relation.left), flat(relation.right), relation.exact)
        found = None if key in self._decided else find_gap(relation, self.theory)
        if found is None:
            self._decided.add(key)
        return found

    def holds(self, relation: Relation, effort: int = 4000) -> bool:
        key = (flat(relation.left), flat(relation.right), relation.exact)
        if key not in self._decided and self._tried.get(relation, 0) < effort:
            self._tried[relation] = effort
            if holds(relation, self.theory, effort):
                self._decided.add(key)
        return key in self._decided

    def by_z3(self, goal: Relation, facts: Sequence[Fact], seconds: float) -> Derivation | None:
        from cka.prover.smt import problem

        if not problem(self.theory, facts, [((), goal)]).follows(seconds):
            return None
        given = []
        for fact in facts:
            if not fact.premises and not fact.variables:
                given.append(law(fact))
                continue
            # A law with variables or premises has no hypotheses of ours, but its tags must carry over.
            for tag in sorted(fact.theorem.oracles):
                token = oracle(tag, fact.theorem.theory, (marker := action(tag), marker))
                given.append(law(Fact(fact.name, Relation(marker, marker, True), token)))
        return vouched("smt", goal, given)

    def cited(self, number: int) -> list[Fact]:
        """A cited theorem enters as an assumption, tagged so that its own verdict can be joined in later."""
        if number not in self._cited:
            self._cited[number] = self._assume(self.task.citations[number], f"cited {number}")
        return self._cited[number]

    def _assume(self, citation: Citation, tag: str) -> list[Fact]:
        name, claim, theory = citation
        if isinstance(claim, SolutionClaim):
            pairs = zip(
                self.expand.solution(claim.system).values, map(self.expand, claim.values), strict=True
            )
            relations = [Relation(least, value, claim.least) for least, value in pairs]
            return [Fact(name, each, oracle(tag, theory, each.equation)) for each in relations]
        if not isinstance(claim, Law):
            raise InternalError(f"`{name}` cannot be cited")
        conclusion = self.expand.relation(claim.conclusion)
        premises = tuple(map(self.expand.relation, claim.hypotheses))
        theorem = oracle(tag, theory, conclusion.equation, [premise.equation for premise in premises])
        as_stated = theory == "lockstep" or claim.mentions_system
        names = () if as_stated else tuple(actions(*map(self.expand, claim.terms)))
        return [Fact(name, conclusion, theorem, premises, names)]

    def equations(self, name: str, system: Term) -> list[Fact]:
        """What citing a system gives: each row at the least solution equals that solution."""
        if system not in self._cited:
            solution = self.expand.solution(system)
            proofs = {proof.relation: proof for proof in (*solution.fixed, *solution.fixed_distributed)}
            self._cited[system] = [self.fact(name, proof, goal) for goal, proof in proofs.items()]
        return self._cited[system]

    def fact(self, name: str, proof: Derivation, goal: Relation) -> Fact:
        self.derived[fact := Fact(name, goal, self._replay.prove(proof, goal))] = proof
        return fact

    def vouch(self, step: Derivation, given: Sequence[Theorem]) -> Theorem:
        """The oracle's word is conditional on the given facts, so it inherits all that they rest on."""
        if step.name == "decide" and self.gap(step.relation):
            raise InternalError(f"a search took the false {step.relation} for decided")
        theorem = oracle(
            _TAGS[step.name], self.theory, step.relation.equation, [(t.left, t.right) for t in given]
        )
        for premise in given:
            if (premise.left, premise.right) in theorem.hypotheses:
                theorem = discharge(theorem, premise)
        return theorem

    def _solved_systems(self) -> list[Obligation]:
        """`Loop[Y]` was expanded into a term, which must be shown to be the least solution."""
        obligations = []
        for solution in self.expand.solved.values():
            names, constraints = generic_constraints(solution)
            rows = zip(solution.fixed, solution.rows_at(solution.values), solution.values, strict=True)
            stem = f"{solution.system.name}_constructed"
            obligations += [
                Obligation(proof, Relation(row, value, True), (), f"{stem}_solves")
                for proof, row, value in rows
            ]
            bounds = zip(solution.least(constraints), solution.values, names, strict=True)
            obligations += [
                Obligation(proof, Relation(low, high, False), constraints, f"{stem}_is_least")
                for proof, low, high in bounds
            ]
        return obligations

    def _theorems(self, obligations: Sequence[Obligation], replay: Replay) -> list[Theorem]:
        theorems = []
        for proof, goal, hypotheses, _ in obligations:
            theorem = replay.prove(proof, goal)
            allowed = {fact.conclusion.equation for fact in hypotheses}
            if (theorem.left, theorem.right) != goal.equation or not theorem.hypotheses <= allowed:
                raise InternalError("the kernel's theorem is not the claim")
            if theorem.theory not in ("pomset", self.theory):
                raise InternalError(f"a theorem of {theorem.theory} was derived for a claim in {self.theory}")
            theorems.append(theorem)
        return theorems

    def conclude(self, obligations: Sequence[Obligation], corollaries: Sequence[Obligation] = ()) -> Outcome:
        """The only way to `proved` for an algebraic claim: a kernel theorem for each obligation.

        The corollaries are what citing the claim gives, if that is not the claim itself.
        """
        everything = [*obligations, *corollaries, *self._solved_systems()]
        outcome = _outcome(theorems := self._theorems(everything, self._replay))
        if outcome.verdict == "proved" and self.hypotheses:
            self._look_for_contradiction(outcome)
        options = self.options
        if outcome.verdict == "proved" and (options.certified or options.proof or options.certificate):
            from cka.prover.certifying import Certifier

            self.notify(outcome)
            certifier = Certifier(self)
            if any("decision" in theorem.oracles for theorem in theorems):
                outcome = _outcome(theorems := self._theorems(everything, certifier.replay))
                self.notify(outcome)
            return certifier.documented(outcome, obligations, list(zip(everything, theorems, strict=True)))
        return outcome

    def _look_for_contradiction(self, proved: Outcome) -> None:
        """This is the last warning to be found, so a verdict that is cut short later has them all."""
        from cka.prover.automatic import contradictory

        self.notify(proved._replace(warnings=(CUT_SHORT,)))
        if contradictory(self):
            self.warnings.append((None, "the hypotheses give 0 = 1, so they imply everything"))


def _outcome(theorems: Sequence[Theorem]) -> Outcome:
    tags = {tag for theorem in theorems for tag in theorem.oracles}
    if "sorry" in tags:
        return Outcome("unknown", reason="hole", message="the proof has a `sorry`")
    evidence = [each for each in STRONGEST_FIRST if each == "kernel" or each in tags][-1]
    uses = sorted(int(tag.split()[1]) for tag in tags if tag.startswith("cited "))
    return Outcome("proved", evidence, uses=tuple(uses))

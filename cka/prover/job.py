"""One task in hand: its options, the facts that it may cite, and the way from a derivation to a verdict."""

from collections.abc import Callable, Sequence

from cka.derive.derivation import Derivation, Fact, assumed
from cka.derive.replay import Replay
from cka.kernel.axioms import Relation
from cka.kernel.oracle import oracle
from cka.kernel.rules import Theorem, discharge
from cka.model.claims import Citation, Options, Task
from cka.model.errors import InternalError
from cka.model.results import STRONGEST_FIRST, Outcome
from cka.prover.expand import Expander
from cka.terms import actions

# Hands over the outcome that stands if the worker is stopped before it finds a better one.
Notify = Callable[[Outcome], None]
_TAGS = {"decide": "decision", "smt": "solver", "sorry": "sorry"}


class Job:
    def __init__(self, task: Task, options: Options, notify: Notify) -> None:
        self.task = task
        self.theory = task.theory
        self.options = options
        self.notify = notify
        self.expand = Expander()
        self.hypotheses = [assumed("hyp", self.expand.relation(each)) for each in task.claim.hypotheses]
        self._replay = Replay(self._vouch)
        self._cited: dict[int, list[Fact]] = {}

    def cited(self, number: int) -> list[Fact]:
        """A cited theorem enters as an assumption, tagged so that its own verdict can be joined in later."""
        if number not in self._cited:
            self._cited[number] = self._assume(self.task.citations[number], f"cited {number}")
        return self._cited[number]

    def _assume(self, citation: Citation, tag: str) -> list[Fact]:
        name, law, theory = citation
        conclusion = self.expand.relation(law.conclusion)
        premises = tuple(map(self.expand.relation, law.hypotheses))
        theorem = oracle(tag, theory, conclusion.equation, [premise.equation for premise in premises])
        names = () if theory == "lockstep" else tuple(actions(*map(self.expand, law.terms)))
        return [Fact(name, conclusion, theorem, premises, names)]

    def theorem(self, derivation: Derivation, goal: Relation) -> Theorem:
        return self._replay.prove(derivation, goal)

    def _vouch(self, step: Derivation, given: Sequence[Theorem]) -> Theorem:
        """The oracle's word is conditional on the given facts, so it inherits all that they rest on."""
        equations = {(each.left, each.right): each for each in given}
        theorem = oracle(_TAGS[step.name], self.theory, step.relation.equation, equations)
        for premise in equations.values():
            theorem = discharge(theorem, premise)
        return theorem

    def conclude(self, theorem: Theorem, goal: Relation) -> Outcome:
        """The only way to `proved` for a law: a kernel theorem of exactly the claim."""
        allowed = {fact.conclusion.equation for fact in self.hypotheses}
        if (theorem.left, theorem.right) != goal.equation or not theorem.hypotheses <= allowed:
            raise InternalError("the kernel's theorem is not the claim")
        if theorem.theory not in ("pomset", self.theory):
            raise InternalError(f"a theorem of {theorem.theory} was derived for a claim in {self.theory}")
        if "sorry" in theorem.oracles:
            return Outcome("unknown", reason="hole", message="the proof has a `sorry`")
        evidence = [each for each in STRONGEST_FIRST if each == "kernel" or each in theorem.oracles][-1]
        uses = sorted(int(tag.split()[1]) for tag in theorem.oracles if tag.startswith("cited "))
        return Outcome("proved", evidence, uses=tuple(uses))

"""The reasons of one step as facts, and the searches for a derivation from just those."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import assert_never

from cka.algebra.derive.boolean_steps import BooleanSearch
from cka.algebra.derive.derivation import Derivation, Fact, axiom_fact
from cka.algebra.derive.normalise import DISTRIBUTIVE, STRUCTURAL, TWINS, Normaliser
from cka.algebra.derive.rewrites import ground_instance, rewrite_rules, rule_of
from cka.algebra.derive.step_search import StepSearch
from cka.algebra.model.claims import Law
from cka.algebra.prove.job import Job
from cka.core.boolean import is_literal, is_positive, is_test, literal
from cka.core.claims import (
    ByAxiom,
    ByHave,
    ByHypotheses,
    ByHypothesis,
    ByMethod,
    BySystem,
    ByTheorem,
    Pins,
    Reason,
    Refused,
    Statement,
)
from cka.core.terms import Op, flat, postorder, show
from cka.kernel.axioms import AXIOMS, Relation

AC_LAWS = ("A1", "A2", "A6", "P1", "P2")
Pinned = tuple[Fact, Pins]
_EFFORT_WITH_LAWS_OF_SIMP = 1 / 3


class BadReason(Exception):
    def __init__(self, message: str, shows_step: bool = False) -> None:
        super().__init__(message)
        self.shows_step = shows_step


@lru_cache(maxsize=256)
def search_with(facts: tuple[Pinned, ...], simp: bool, boolean: bool = False) -> StepSearch | BooleanSearch:
    search = BooleanSearch if boolean else StepSearch
    rules = rewrite_rules(rule_of(fact, dict(pins)) for fact, pins in facts)
    if simp:
        return search(rules, Normaliser(label="simp"))
    laws = [fact.name for fact, pins in facts if fact.name in STRUCTURAL and not pins]
    return search(rules, Normaliser(laws) if laws else None)


def forget_searches() -> None:
    """They remember normal forms, which would otherwise pile up in a worker from one task to the next."""
    search_with.cache_clear()


class Reasons:
    def __init__(
        self, job: Job, written: Sequence[Reason], haves: Mapping[int, Fact], hypotheses: Sequence[Fact]
    ) -> None:
        """Raises `BadReason`."""
        self._job = job
        self._haves = haves
        self._hypotheses = hypotheses
        self.written = written
        self._all_needed = False
        self.ran_out = False  # whether `thorough` failed for lack of budget
        self.methods = {reason.source.method for reason in written if isinstance(reason.source, ByMethod)}
        self.simp = "simp" in self.methods
        self.boolean = "bool" in self.methods
        self._facts: list[tuple[Reason, Sequence[Fact]]] = []
        self.pinned: tuple[Pinned, ...] = ()
        for reason in written:
            facts = self._facts_of(reason)
            self._facts.append((reason, facts))
            self.pinned += self._pin(reason, facts)

    @property
    def beyond_axioms(self) -> list[Fact]:
        return [
            fact for reason, facts in self._facts if not isinstance(reason.source, ByAxiom) for fact in facts
        ]

    @property
    def may_be_false(self) -> bool:
        return any(isinstance(reason.source, ByHave | ByTheorem) for reason in self.written)

    def instances(self) -> list[Fact]:
        """The facts as hypotheses for `decide`. A law counts as it is stated, with its pinned values put in."""
        cited, found = set(self.beyond_axioms), []
        for fact, pins in self.pinned:
            if fact not in cited:
                continue
            if not fact.variables and not fact.premises:
                found.append(fact)
            elif proof := ground_instance(fact, dict(pins)):
                found.append(self._job.facts.derive(fact.name, proof, proof.relation))
        return found

    def _facts_of(self, reason: Reason) -> Sequence[Fact]:
        match source := reason.source:
            case ByAxiom():
                return [axiom_fact(source.axiom)]
            case ByMethod():
                return []
            case ByHypotheses():
                return self._hypotheses
            case ByHypothesis():
                return [self._hypotheses[source.number]]
            case ByHave():
                return [self._haves[source.chain]]
            case ByTheorem() if source.shared:
                facts = self._job.facts
                return [facts.discharged(source.citation, source.shared), *facts.cited(source.citation)]
            case ByTheorem():
                return self._job.facts.cited(source.citation)
            case BySystem():
                return self._job.facts.equations(reason.name, source.system)
            case Refused():
                raise BadReason(source.why)
            case _:
                assert_never(source)

    def _pin(self, reason: Reason, facts: Sequence[Fact]) -> tuple[Pinned, ...]:
        variables = dict.fromkeys(name for fact in facts for name in fact.variables)
        pins = []
        for written, value in reason.pins:
            name = test if (test := literal(written.label)) in variables else written
            if name not in variables:
                names = [str(each) for each in variables if not is_literal(each) or is_positive(each)]
                known = f"its variables are {', '.join(names)}" if names else "its names are fixed"
                raise BadReason(f"`{reason.name}` has no variable `{name}` to pin: {known}", shows_step=True)
            pins.append((name, flat(self._job.expand(value))))
            if is_literal(name) and not is_test(pins[-1][1]):
                why = f"`{name}` is a test in `{reason.name}`, and `{show(value, 60)}` is not; pin a test"
                raise BadReason(why, shows_step=True)
        return tuple((fact, tuple(pin for pin in pins if pin[0] in fact.variables)) for fact in facts)

    def quick(self, goal: Relation, effort: float = 1) -> Derivation | None:
        return search_with(self.pinned, self.simp, self.boolean).quick(goal, effort)

    def thorough(self, goal: Relation, effort: float = 1) -> Derivation | None:
        """If normal forms do not do, `simp` stands for its laws as rewrites."""
        search = search_with(self.pinned, self.simp, self.boolean)
        if proof := search.thorough(goal, effort):
            return proof
        self.ran_out = search.ran_out
        for laws in self._laws_of_simp(goal) if self.simp and self.pinned else ():
            facts = (*self.pinned, *((axiom_fact(name), ()) for name in laws))
            search = search_with(facts, simp=True, boolean=self.boolean)
            if proof := search.thorough(goal, effort * _EFFORT_WITH_LAWS_OF_SIMP):
                return proof
        return None

    def _laws_of_simp(self, goal: Relation) -> list[list[str]]:
        """Those about operators that occur: without distribution, which branches most, and then with it."""
        ops: int = Op.ONE | Op.ACTION
        for left, right, _ in (goal, *(fact.conclusion for fact, _ in self.pinned)):
            ops |= left.ops | right.ops
        laws = [
            name
            for name, axiom in AXIOMS.items()
            if name in STRUCTURAL and not axiom.conclusion.left.ops & ~ops
        ]
        fewer = [name for name in laws if name not in DISTRIBUTIVE]
        return [fewer, laws] if fewer != laws else [laws]

    def count_as_needed(self) -> None:
        """For a method that takes all the other facts as they come."""
        self._all_needed = True

    def unneeded(self, proof: Derivation, step: Statement) -> list[Reason]:
        """The reasons that the derivation did without."""
        if proof.name in ("sorry", "smt") or self._all_needed:
            return []
        parts = list(postorder((proof,), lambda part: () if part.kind == "method" else part.parts))
        facts = {part.fact for part in parts if part.fact}
        names = {part.name for part in parts} | {TWINS[fact.name] for fact in facts if fact.name in TWINS}
        if any(fact.name in STRUCTURAL for fact in facts.difference(fact for fact, _ in self.pinned)):
            names.add("simp")
        if proof.kind == "same" and step.left is not step.right:
            names |= {*AC_LAWS, "simp"} if len(self.written) == 1 else set(AC_LAWS)
        return [
            reason
            for reason, cited in self._facts
            if not self._is_about_systems(reason)
            and facts.isdisjoint(cited)
            and (reason.source.axiom if isinstance(reason.source, ByAxiom) else reason.name) not in names
        ]

    def _is_about_systems(self, reason: Reason) -> bool:
        """`Loop[Y]` may expand into the very term that such a fact gives, but the user cannot know that."""
        if not isinstance(reason.source, ByTheorem):
            return isinstance(reason.source, BySystem)
        claim = self._job.task.citations[reason.source.citation].claim
        return not isinstance(claim, Law) or claim.mentions_system

"""One step of a written proof: a derivation from its reasons, or the message that says why there is none."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

from cka.decide import Gap, Undecided
from cka.derive.derivation import Derivation, Fact, axiom_fact, flat_relation, oracle
from cka.derive.normalise import DISTRIBUTIVE, STRUCTURAL, TWINS, Normaliser
from cka.derive.rewrites import rewrite_rules, rule_of
from cka.derive.step_search import StepSearch
from cka.kernel.axioms import AXIOMS, axioms_of
from cka.model.claims import Law, Reason, Statement
from cka.model.results import Outcome
from cka.prover.contrast import contrast
from cka.prover.job import Job
from cka.prover.refute import quick_refutation
from cka.terms import Op, Term, flat, postorder

_AC_LAWS = ("A1", "A2", "A6", "P1", "P2")
Pinned = tuple[Fact, tuple[tuple[Term, Term], ...]]


class Invalid(Exception):
    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


@lru_cache(maxsize=256)
def _search(facts: tuple[Pinned, ...], simp: bool) -> StepSearch:
    rules = rewrite_rules(rule_of(fact, dict(pins)) for fact, pins in facts)
    laws = [fact.name for fact, pins in facts if fact.name in STRUCTURAL and not pins]
    return StepSearch(rules, Normaliser(label="simp") if simp else Normaliser(laws) if laws else None)


class StepChecker:
    def __init__(
        self,
        job: Job,
        haves: Mapping[int, Fact],
        place: int,
        step: Statement,
        reasons: Sequence[Reason],
        hypotheses: list[Fact] | None = None,
    ) -> None:
        self._job = job
        self._hypotheses = job.hypotheses if hypotheses is None else hypotheses
        self._haves = haves
        self._place = place
        self._step = step
        self._reasons = reasons
        self._goal = flat_relation(job.expand.relation(step))
        self._methods = {reason.name for reason in reasons if reason.kind == "method"}
        self._facts = [(reason, self._facts_of(reason)) for reason in reasons]
        self._pinned = tuple(
            (
                fact,
                tuple(
                    (name, flat(job.expand(value))) for name, value in reason.pins if name in fact.variables
                ),
            )
            for reason, facts in self._facts
            for fact in facts
        )

    def _facts_of(self, reason: Reason) -> list[Fact]:
        facts: list[Fact] = []
        match reason.kind:
            case "refused":
                raise Invalid(Outcome("invalid", message=reason.target, place=self._place))
            case "axiom":
                facts = [axiom_fact(reason.target)]
            case "hyp":
                facts = self._hypotheses
            case "have":
                facts = [self._haves[int(reason.target)]]
            case "system" if reason.system:
                facts = self._job.equations(reason.name, reason.system)
            case "cited":
                facts = self._job.cited(int(reason.target))
        variables = list(dict.fromkeys(name for fact in facts for name in fact.variables))
        for name, _ in reason.pins:
            if name not in variables:
                known = (
                    f"its variables are {', '.join(map(str, variables))}"
                    if variables
                    else "its names are fixed"
                )
                raise self._invalid(f"`{reason.name}` has no variable `{name}` to pin: {known}")
        return facts

    def quick(self, effort: float = 1) -> Derivation | None:
        """The first search of `check`."""
        return _search(self._pinned, "simp" in self._methods).quick(self._goal, effort)

    def thorough(self, effort: float = 1) -> Derivation | None:
        """The last search of `check`. If normal forms do not do, `simp` stands for its laws as rewrites."""
        simp = "simp" in self._methods
        if proof := _search(self._pinned, simp).thorough(self._goal, effort):
            return proof
        for laws in self._laws_of_simp() if simp and self._pinned else ():
            search = _search((*self._pinned, *((axiom_fact(name), ()) for name in laws)), simp)
            if proof := search.thorough(self._goal, effort / 3):
                return proof
        return None

    def _laws_of_simp(self) -> list[list[str]]:
        """Those about operators that occur: without distribution, which branches most, and then with it."""
        ops = Op.ONE | Op.ACTION
        for left, right, _ in (self._goal, *(fact.conclusion for fact, _ in self._pinned)):
            ops |= left.ops | right.ops
        laws = [
            name
            for name, axiom in AXIOMS.items()
            if name in STRUCTURAL and not axiom.conclusion.left.ops & ~ops
        ]
        fewer = [name for name in laws if name not in DISTRIBUTIVE]
        return [fewer, laws] if fewer != laws else [laws]

    def check(self) -> Derivation:
        """Raises `Invalid` if the step does not hold, and `Undecided` if its method gave no answer."""
        if "sorry" in self._methods:
            return oracle("sorry", self._goal)
        alone = len(self._reasons) == 1 and self._methods & {"decide", "smt"}
        if not alone and (proof := self.quick()):
            return proof
        gap, undecided = None, None
        if "decide" in self._methods:
            try:
                if (gap := self._job.gap(self._goal)) is None:
                    return oracle("decide", self._goal)
            except Undecided as why:
                undecided = why
        if "smt" in self._methods:
            return self._by_z3(gap)
        false = None if self._job.hypotheses else quick_refutation(self._job, self._step, gap)
        # A false step can still follow from a cited fact that is false itself; the blame is then that fact's.
        suspect = any(reason.kind in ("have", "cited") for reason in self._reasons)
        if (not false or suspect) and (proof := self.thorough(0.1 if false else 1)):
            return proof
        if undecided and not false:
            raise undecided
        self._job.notify(self._invalid(self._not_reached()).outcome)
        if false := false or (quick_refutation(self._job, self._step, gap) if self._job.hypotheses else None):
            raise self._invalid("this step is false", false.message, false)
        raise self._invalid(self._not_reached(), next(self._mends(), ""))

    def _by_z3(self, gap: Gap | None) -> Derivation:
        """Z3 gets a short try, then the step is looked at for a counterexample, then Z3 gets the rest."""
        job = self._job
        facts = [fact for reason, facts in self._facts if reason.kind != "axiom" for fact in facts]
        if proof := job.by_z3(self._goal, facts, 1):
            return proof
        if false := quick_refutation(job, self._step, gap):
            raise self._invalid("this step is false", false.message, false)
        if proof := job.by_z3(self._goal, facts, job.seconds_left / 2):
            return proof
        raise Undecided("Z3 found no proof of this step; split it, or cite a lemma")

    def unused(self, proof: Derivation) -> list[Reason]:
        """The reasons that the derivation did without."""
        if proof.name in ("sorry", "smt"):
            return []
        steps = list(postorder((proof,), lambda step: () if step.kind == "method" else step.parts))
        facts = {step.fact for step in steps if step.fact}
        names = {step.name for step in steps}
        names |= {twin for fact in facts if (twin := TWINS.get(fact.name))}
        cited_facts = {fact for fact, _ in self._pinned}
        names |= {"simp" for fact in facts - cited_facts if fact.name in STRUCTURAL}
        if proof.kind == "same" and self._step.left is not self._step.right:
            names |= {*_AC_LAWS, "simp"} if len(self._reasons) == 1 else set(_AC_LAWS)
        return [
            reason
            for reason, cited in self._facts
            if not self._about_systems(reason)
            and facts.isdisjoint(cited)
            and (reason.target if reason.kind == "axiom" else reason.name) not in names
        ]

    def _about_systems(self, reason: Reason) -> bool:
        """`Loop[Y]` may expand into the very term that such a fact gives, but the user cannot know that."""
        if reason.kind != "cited":
            return reason.kind == "system"
        claim = self._job.task.citations[int(reason.target)].claim
        return not isinstance(claim, Law) or claim.mentions_system

    def _invalid(self, headline: str, advice: str = "", refutation: Outcome | None = None) -> Invalid:
        left, sign, right = self._step
        message = "\n".join(
            filter(None, [headline, contrast(left, right, ("", sign), self._job.expand), advice])
        )
        return Invalid(
            Outcome("invalid", witness=refutation and refutation.witness, message=message, place=self._place)
        )

    def _not_reached(self) -> str:
        names = ", ".join(reason.name for reason in self._reasons)
        return (
            f"this step is not reached by {names}" if names else "this step is not reached without a reason"
        )

    def _mends(self) -> Iterator[str]:
        """What would do, the simplest first: another law, one more law, `simp`, `decide`."""
        job, simp = self._job, "simp" in self._methods
        candidates = [[axiom_fact(each.name)] for each in axioms_of(job.theory) if each.name not in _AC_LAWS]
        candidates += [job.hypotheses] if job.hypotheses else []
        candidates += [[fact] for fact in self._haves.values()][-8:]

        def reaches(facts: tuple[Pinned, ...], simp: bool, effort: float) -> bool:
            search = _search(facts, simp)
            return bool(search.thorough(self._goal, effort) if effort < 1 else search.quick(self._goal))

        unpinned = tuple((fact, ()) for fact, _ in self._pinned)
        if unpinned != self._pinned and reaches(unpinned, simp, 1):
            yield "the pinned values do not fit; it would do without them"
        conditional = any(fact.premises for fact, _ in self._pinned)
        for keep, effort in ((conditional, 1), (not conditional, 1), (True, 0.004)):
            for facts in candidates if self._reasons or not keep else ():
                more = tuple((fact, ()) for fact in facts)
                if reaches((self._pinned if keep else ()) + more, simp and keep, effort):
                    name = facts[0].name
                    law = f"{name} ({AXIOMS[name]})" if name in AXIOMS else name
                    yield (
                        f"adding {law} would do"
                        if keep
                        else f"{law} would do" + " instead" * bool(self._reasons)
                    )
            if keep != conditional and effort == 1 and reaches((), True, 1):
                yield "simp would do"
        if self._pinned and reaches(self._pinned, True, 0.05):
            yield "adding simp would do"
        for fact, _ in self._pinned:
            if fact.premises:
                premises = " and ".join(map(str, fact.premises))
                yield f"{fact.name} gives {fact.conclusion} only where {premises} is among the other reasons"
        if job.holds(self._goal, 50_000):
            yield "the step is true: split it into smaller ones, or cite decide"

"""One step of a written proof: a derivation from its reasons, or the outcome that says why there is none."""

from collections.abc import Callable, Mapping, Sequence

from cka.algebra.decide import Undecided
from cka.algebra.derive.derivation import Derivation, Fact, flat_relation, oracle
from cka.algebra.prove.attempts import FROM_FACTS, FROM_FACTS_WITH_TESTS, first_answer, refuting
from cka.algebra.prove.job import Job
from cka.algebra.prove.methods import Question
from cka.algebra.prove.refute.pomsets import refutation
from cka.algebra.prove.written.differences import contrast
from cka.algebra.prove.written.quick_fixes import general_advice, in_words, other_reasons
from cka.algebra.prove.written.reasons import BadReason, Reasons
from cka.core.claims import Reason, Statement
from cka.core.outcomes import Invalid, Refuted, Unknown

_Z3_FIRST_SECONDS = 1
_Z3_SHARE = 0.5  # of the time that is left, for its second try
_EFFORT_ON_FALSE_STEP = 0.1


class StepChecker:
    def __init__(
        self,
        job: Job,
        haves: Mapping[int, Fact],
        place: int,
        step: Statement,
        notify: Callable[[Invalid | Unknown], None],
    ) -> None:
        """`notify` gets the step's fault before its explanation is sought."""
        self._notify = notify
        self._job = job
        self._haves = haves
        self._place = place
        self._step = step
        self._goal = flat_relation(job.expand.relation(step))
        self.unneeded: list[Reason] = []  # the reasons that the derivation did without

    def check(self, written: Sequence[Reason]) -> Derivation | Invalid | Unknown:
        try:
            reasons = Reasons(self._job, written, self._haves, self._job.hypotheses)
        except BadReason as bad:
            return self._invalid(str(bad)) if bad.shows_step else Invalid(self._place, str(bad))
        found = self._derive(reasons)
        if isinstance(found, Derivation):
            self.unneeded = reasons.unneeded(found, self._step)
        return found

    def _derive(self, reasons: Reasons) -> Derivation | Invalid | Unknown:
        if "sorry" in reasons.methods:
            return oracle("sorry", self._goal)
        alone = len(reasons.written) == 1 and reasons.methods & {"decide", "smt"}
        if not alone and (proof := reasons.quick(self._goal)):
            return proof
        decided = self._decide(reasons) if "decide" in reasons.methods else None
        if isinstance(decided, Derivation):
            return decided
        if "smt" in reasons.methods:
            return self._by_z3(reasons)
        return self._by_rewriting(reasons, decided)

    def _decide(self, reasons: Reasons) -> Derivation | Refuted | Unknown | None:
        """On the step alone, and then from the other facts. None if it fails, but may follow from the hypotheses."""
        job, undecided = self._job, None
        try:
            difference = job.decider.difference(self._goal)
        except Undecided as why:
            undecided = Unknown("incomplete", f"{why}; split the step, or cite a lemma", self._place)
        else:
            if difference is None:
                return oracle("decide", self._goal)
        if given := reasons.instances():
            if job.wants_derivation and (proof := reasons.thorough(self._goal)):
                return proof
            attempts = FROM_FACTS_WITH_TESTS if job.has_tests else FROM_FACTS
            answer = first_answer(attempts, Question(job, self._step, given))
            if isinstance(answer, Derivation):
                reasons.count_as_needed()
                return answer
        if undecided or difference is None or job.hypotheses:
            return undecided
        return refutation(difference, self._goal, self._step, job.task.theory)

    def _by_rewriting(
        self, reasons: Reasons, decided: Refuted | Unknown | None
    ) -> Derivation | Invalid | Unknown:
        """Where a procedure decides the step, a counterexample is cheap, so it is sought first; otherwise last."""
        job = self._job
        decidable = all(job.decider.takes(each.conclusion, self._goal) for each in job.hypotheses)
        refute_first = not job.hypotheses or (job.has_tests and decidable)
        false = decided if isinstance(decided, Refuted) else None
        if not false and refute_first:
            false = self._refutation()
        if false:
            self._notify(self._false(false))
        # A false step can still follow from a cited fact that is false itself; the blame is then that fact's.
        worth_searching = not false or reasons.may_be_false
        if worth_searching and (proof := reasons.thorough(self._goal, _EFFORT_ON_FALSE_STEP if false else 1)):
            return proof
        if false:
            return self._false(false)
        if isinstance(decided, Unknown):
            return decided
        self._notify(self._not_reached(reasons))
        if not refute_first and (false := self._refutation()):
            return self._false(false)
        if (fix := next(other_reasons(job, reasons, self._haves, self._goal), None)) is not None:
            return self._invalid(_not_reached_by(reasons), in_words(fix, reasons))._replace(fix=fix)
        return self._not_reached(reasons, next(general_advice(job, reasons, self._goal), ""))

    def _by_z3(self, reasons: Reasons) -> Derivation | Invalid | Unknown:
        """Z3 gets a short try, then the step is looked at for a counterexample, then Z3 gets longer."""
        from cka.algebra.prove.smt import by_z3

        job, facts = self._job, reasons.beyond_axioms
        if proof := by_z3(job, self._goal, facts, _Z3_FIRST_SECONDS):
            return proof
        if false := self._refutation():
            return self._false(false)
        proof = by_z3(job, self._goal, facts, job.seconds_left * _Z3_SHARE)
        return proof or Unknown(
            "incomplete", "Z3 found no proof of this step; split it, or cite a lemma", self._place
        )

    def _refutation(self) -> Refuted | None:
        answer = first_answer(
            refuting(self._job, self._step), Question(self._job, self._step, self._job.hypotheses)
        )
        return answer if isinstance(answer, Refuted) else None

    def _false(self, refuted: Refuted) -> Invalid:
        return self._invalid("this step is false", refuted.message)._replace(witness=refuted.witness)

    def _not_reached(self, reasons: Reasons, advice: str = "") -> Invalid | Unknown:
        """Only a search that was finished shows that the reasons do not give the step."""
        if not reasons.ran_out:
            return self._invalid(_not_reached_by(reasons), advice)
        headline = "the search for this step used up its budget; split the step, or pin the instances"
        return Unknown("incomplete", self._invalid(headline, advice).message, self._place)

    def _invalid(self, headline: str, advice: str = "") -> Invalid:
        left, sign, right = self._step
        lines = [headline, contrast(left, right, ("", sign), self._job.expand), advice]
        return Invalid(self._place, "\n".join(filter(None, lines)))


def _not_reached_by(reasons: Reasons) -> str:
    names = ", ".join(reason.name for reason in reasons.written)
    return f"this step is not reached by {names}" if names else "this step is not reached without a reason"

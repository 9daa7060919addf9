"""A second look at a proved claim: its `decide` steps are rebuilt from the axioms, and it is written out."""

from collections.abc import Sequence

from cka.algebra.decide import holds
from cka.algebra.derive.derivation import Derivation, flat_relation
from cka.algebra.derive.eliminating import under_zeros, with_tests
from cka.algebra.derive.rebuild.strategy import Rebuilder
from cka.algebra.derive.replay import Replay
from cka.algebra.model.claims import Law
from cka.algebra.prove.job import Job, Offer
from cka.core.outcomes import Proved
from cka.core.terms import show
from cka.kernel.axioms import Relation
from cka.kernel.rules import Theorem

_PLAIN_FUEL = 200_000
_Question = tuple[Relation, tuple[Derivation, ...]]  # what a step decides, and from which facts


def _question(step: Derivation) -> _Question:
    return step.relation, step.parts


class Certifier:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._rebuilder = Rebuilder(job.theory)
        self._rebuilt: dict[_Question, Derivation | None] = {}
        self.replay = Replay(self._vouch, job.facts.derived)

    def _vouch(self, step: Derivation, given: Sequence[Theorem]) -> Theorem:
        if step.name == "decide" and _question(step) not in self._rebuilt:
            self._rebuilt[_question(step)] = self._rebuild(step)
        proof = self._behind(step)
        return (
            self._job.facts.vouch(step, given) if proof is step else self.replay.prove(proof, step.relation)
        )

    def _rebuild(self, step: Derivation) -> Derivation | None:
        """By the axioms alone if they suffice, and otherwise with the given facts and the laws of tests."""
        job, goal = self._job, step.relation
        if not (step.parts or job.has_tests) or holds(goal, job.theory, _PLAIN_FUEL):
            return self._rebuilder.prove(goal)
        return with_tests(goal, step.parts) if job.has_tests else under_zeros(goal, step.parts, job.theory)

    def _behind(self, step: Derivation) -> Derivation:
        if step.fact is not None:
            return self._job.facts.derived.get(step.fact, step)
        return (step.name == "decide" and self._rebuilt.get(_question(step))) or step

    def documented(self, outcome: Proved, claimed: Sequence[Offer]) -> Proved:
        """With what could not be rebuilt, and with the proof if it was asked for."""
        job = self._job
        outcome = outcome._replace(message=self._shortfall(claimed) or outcome.message)
        if job.options.proof:
            from cka.algebra.prove.proof_output.steps import written

            claim = job.task.claim if isinstance(job.task.claim, Law) else None
            outcome = outcome._replace(proof=written(job, claimed, claim, self._behind))
        return outcome

    def _shortfall(self, claimed: Sequence[Offer]) -> str:
        left_over = next((relation for (relation, _), proof in self._rebuilt.items() if proof is None), None)
        if left_over is None:
            return ""
        message = "no derivation from the axioms was found"
        if len(claimed) == 1 and flat_relation(claimed[0].obligation.goal) == left_over:
            return message
        left, right, exact = left_over
        return f"{message} for {show(left, 200)} {'=' if exact else '<='} {show(right, 200)}"

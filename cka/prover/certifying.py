"""A second look at a proved claim: its `decide` steps are rebuilt from the axioms, and it is written out."""

from collections.abc import Sequence

from cka.derive.derivation import Derivation, flat_relation
from cka.derive.rebuild.strategy import Rebuilder
from cka.derive.replay import Replay
from cka.kernel import certificate
from cka.kernel.axioms import Relation
from cka.kernel.rules import Theorem
from cka.model.claims import Law
from cka.model.results import Outcome
from cka.prover.job import Job, Obligation
from cka.terms import show


class Certifier:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._rebuilder = Rebuilder(job.theory)
        self._rebuilt: dict[Relation, Derivation | None] = {}
        self.replay = Replay(self._vouch, job.derived)

    def _vouch(self, step: Derivation, given: Sequence[Theorem]) -> Theorem:
        if step.name == "decide" and step.relation not in self._rebuilt:
            self._rebuilt[step.relation] = self._rebuilder.prove(step.relation)
        proof = self._behind(step)
        return self._job.vouch(step, given) if proof is step else self.replay.prove(proof, step.relation)

    def _behind(self, step: Derivation) -> Derivation:
        if step.fact is not None:
            return self._job.derived.get(step.fact, step)
        return (step.name == "decide" and self._rebuilt.get(step.relation)) or step

    def documented(
        self, outcome: Outcome, claimed: Sequence[Obligation], proved: Sequence[tuple[Obligation, Theorem]]
    ) -> Outcome:
        job = self._job
        if left_over := [relation for relation, proof in self._rebuilt.items() if proof is None]:
            left, right, exact = left_over[0]
            part = f"{show(left, 200)} {'=' if exact else '<='} {show(right, 200)}"
            whole = len(claimed) == 1 and flat_relation(claimed[0].goal) == left_over[0]
            outcome = outcome._replace(
                message="no derivation from the axioms was found" + f" for {part}" * (not whole)
            )
        if job.options.certificate:
            claims = [
                certificate.Certified(
                    name, job.theory, [fact.conclusion for fact in hypotheses], goal, theorem
                )
                for (_, goal, hypotheses, name), theorem in proved
            ]
            job.notify(outcome := outcome._replace(certificate=certificate.write(claims)))
        if job.options.proof:
            from cka.prover.writing import written

            claim = job.task.claim
            outcome = outcome._replace(
                proof=written(job, claimed, claim if isinstance(claim, Law) else None, self._behind)
            )
        return outcome

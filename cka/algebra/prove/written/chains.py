"""Checks a written proof: each `have`, then the main chain."""

from collections.abc import Sequence

from cka.algebra.derive.derivation import (
    Derivation,
    Fact,
    as_equation,
    as_order,
    both,
    chain,
    flat_relation,
    flip,
    grow,
    oracle,
)
from cka.algebra.model.claims import Law
from cka.algebra.prove.job import Job, Offer, Offers
from cka.algebra.prove.written.differences import contrast
from cka.algebra.prove.written.reasons import forget_searches
from cka.algebra.prove.written.steps import StepChecker
from cka.core.claims import Chain, ProofStep, Sign, Statement
from cka.core.outcomes import ClaimWarning, Drop, Invalid, Unknown
from cka.core.terms import ZERO, flat
from cka.kernel.axioms import Relation


class ProofChecker:
    def __init__(self, job: Job, claim: Law) -> None:
        self._claim = claim
        self._job = job
        self._haves: dict[int, Fact] = {}  # those that the chain in hand may cite
        self._bad: list[Invalid] = []
        self._open: list[Unknown] = []  # steps that are neither derived nor invalid

    def check(self) -> Offers | Invalid | Unknown:
        """A step that is not derived stands as a hole, so that all the others are checked too."""
        job = self._job
        forget_searches()
        for number, written in enumerate(job.task.proof):
            goal = job.expand.relation(written.goal)
            proof = self._chain(written, goal) or oracle("sorry", goal)
            for inner in written.haves:
                del self._haves[inner]
            self._haves[number] = job.facts.derive(written.name, proof, goal)
        if self._bad:
            return _first_of(self._bad)
        if self._open:
            return self._open[0]
        return Offers([Offer(job.judge.of_law(self._claim), proof, job.hypotheses)])

    def _reject(self, step: Invalid) -> None:
        if not self._bad or self._bad[-1].place != step.place:
            self._bad.append(step)
            self._job.notify(_first_of(self._bad))

    def _provisionally(self, fault: Invalid | Unknown) -> None:
        if isinstance(fault, Invalid):
            self._job.notify(_first_of([*self._bad, fault]))
        elif not self._bad:
            self._job.notify(fault)

    def _chain(self, written: Chain, goal: Relation) -> Derivation | None:
        links: list[tuple[Sign, Derivation]] = []
        direction: Sign = "="
        term, turned = written.start, False
        for step in written.steps:
            if step.sign != "=":
                if direction not in ("=", step.sign):
                    signs = f"it has `{direction}` above and `{step.sign}` here"
                    self._reject(Invalid(step.place, f"the chain turns round here: {signs}"))
                    turned = True
                direction = step.sign
            links.append((step.sign, self._step(Statement(term, step.sign, step.term), step)))
            term = step.term
        if turned:
            return None
        if direction == ">=":
            proof = chain(*(flip(link) if sign == "=" else link for sign, link in reversed(links)))
        else:
            proof = chain(*(link for _, link in links))
        fitted = _fitted(proof, direction == "=", flat_relation(goal))
        if fitted is None:
            self._reject(Invalid(written.steps[-1].place, self._mismatch(written, direction)))
        return fitted

    def _step(self, statement: Statement, step: ProofStep) -> Derivation:
        job = self._job
        checker = StepChecker(job, self._haves, step.place, statement, self._provisionally)
        found = checker.check(step.reasons)
        job.warnings += [
            ClaimWarning(f"`{reason.name}` is not needed", step.place, Drop(reason.name))
            for reason in checker.unneeded
        ]
        if isinstance(found, Derivation):
            if found.name == "sorry":
                self._open.append(Unknown("hole", "this step is a `sorry`", step.place))
            return found
        if isinstance(found, Invalid):
            self._reject(found)
        else:
            self._open.append(found)
        return oracle("sorry", job.expand.relation(statement))

    def _mismatch(self, written: Chain, direction: Sign) -> str:
        expand = self._job.expand
        ends = (written.start, written.steps[-1].term)
        left, sign, right = written.goal
        forms = [flat(expand(term)) for term in (*ends, left, right)]
        if set(forms[:2]) == set(forms[2:]):
            shown = direction if forms[0] is forms[2] else {"<=": ">=", ">=": "<="}[direction]
            return f"the chain shows `{shown}` between the claim's sides, but the claim has `{sign}`"
        if forms[0] in forms[2:]:
            return "the chain does not end at the claim's other side\n" + contrast(
                ends[1], right if forms[0] is forms[2] else left, ("chain:", "claim:"), expand
            )
        return "the chain does not start at a side of the claim\n" + contrast(
            ends[0], right if forms[1] is forms[2] else left, ("chain:", "claim:"), expand
        )


def _first_of(bad: Sequence[Invalid]) -> Invalid:
    return bad[0]._replace(later=tuple(bad[1:]))


def _fitted(proof: Derivation, exact: bool, goal: Relation) -> Derivation | None:
    """The chain as a proof of the goal, given whether its written signs were all `=`."""
    if exact:
        for each in (proof, flip(proof)):
            if (each.left, each.right) == goal[:2]:
                return each
            if (each.left, each.right) == tuple(map(flat, goal.equation)):
                return as_order(each, goal.left)
        return None
    if not goal.exact:
        return proof if (proof.left, proof.right) == goal[:2] else None
    if proof.right is ZERO and {proof.left, ZERO} == {goal.left, goal.right}:
        return _fitted(both(proof, grow(ZERO, proof.left)), True, goal)
    return _fitted(as_equation(proof), True, goal) if goal.left is not goal.right else None

"""Checks a written proof: each `have`, then the main chain."""

from cka.decide import Undecided
from cka.derive.derivation import Derivation, Fact, as_equation, as_order, chain, flat_relation, flip, oracle
from cka.kernel.axioms import Relation
from cka.model.claims import Chain, Law, Sign, Statement
from cka.model.results import Outcome
from cka.prover.contrast import contrast
from cka.prover.job import Job, Obligation
from cka.prover.step_checking import Invalid, StepChecker
from cka.terms import flat


class ProofChecker:
    def __init__(self, job: Job, claim: Law) -> None:
        self._claim = claim
        self._job = job
        self._haves: dict[int, Fact] = {}
        self._open: list[Outcome] = []  # steps that are neither derived nor invalid

    def check(self) -> Outcome:
        job = self._job
        try:
            for number, written in enumerate(job.task.proof):
                goal = job.expand.relation(written.goal)
                proof = self._chain(written, goal)
                self._haves[number] = job.fact(written.name, proof, goal)
        except Invalid as invalid:
            return invalid.outcome
        claimed = Obligation(proof, job.expand.relation(self._claim.conclusion), job.hypotheses)
        return self._open[0] if self._open else job.conclude([claimed])

    def _chain(self, written: Chain, goal: Relation) -> Derivation:
        links: list[tuple[Sign, Derivation]] = []
        direction: Sign = "="
        term = written.start
        for place, sign, following, reasons in written.steps:
            if sign != "=":
                if direction not in ("=", sign):
                    message = f"the chain turns round here: it has `{direction}` above and `{sign}` here"
                    raise Invalid(Outcome("invalid", message=message, place=place))
                direction = sign
            step = Statement(term, sign, following)
            checker = StepChecker(self._job, self._haves, place, step, reasons)
            try:
                proof = checker.check()
                self._job.warnings += [
                    (place, f"`{reason.name}` is not needed") for reason in checker.unused(proof)
                ]
                if proof.name == "sorry":
                    self._open.append(Outcome("unknown", None, None, "hole", "this step is a `sorry`", place))
            except Undecided as why:
                proof = oracle("sorry", self._job.expand.relation(step))
                self._open.append(Outcome("unknown", None, None, "incomplete", str(why), place))
            links.append((sign, proof))
            term = following
        if direction == ">=":
            proof = chain(*(flip(link) if sign == "=" else link for sign, link in reversed(links)))
        else:
            proof = chain(*(link for _, link in links))
        fitted = _fitted(proof, direction == "=", flat_relation(goal))
        if fitted is None:
            raise Invalid(Outcome("invalid", message=self._misfit(written, direction), place=place))
        return fitted

    def _misfit(self, written: Chain, direction: Sign) -> str:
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
    return _fitted(as_equation(proof), True, goal) if goal.left is not goal.right else None

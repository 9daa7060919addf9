"""`has solution` and `has least solution`.

A solution has a derivation for each constraint. A least one is also below every other solution: it is below the
one that elimination constructs, which is below any by induction.
"""

from cka.algebra.automata.simplify import simplify
from cka.algebra.decide import Difference, Undecided
from cka.algebra.derive.derivation import Derivation, both, chain, flat_relation, flip, inside, oracle, same
from cka.algebra.derive.least import LeastSolution
from cka.algebra.judge.obligations import Obligation
from cka.algebra.model.claims import SolutionClaim
from cka.algebra.prove.facts import as_facts
from cka.algebra.prove.job import Job, Offer, Offers
from cka.algebra.prove.refute.pomsets import confirm, not_a_solution, not_least
from cka.algebra.semantics.membership import is_member
from cka.algebra.semantics.systems import in_least_solution
from cka.core.errors import InternalError
from cka.core.outcomes import Refuted, Unknown
from cka.core.systems import variable
from cka.core.terms import Term, fold, show
from cka.kernel.axioms import Relation

_Z3_SHARE = 0.9  # of the time that is left, for each obligation


class SolutionCheck:
    def __init__(self, job: Job, claim: SolutionClaim) -> None:
        self._job = job
        self._claim = claim
        self._solution = job.facts.solution(claim.system)
        self._solves, self._is_least = job.judge.of_solution(claim)
        self._values = [each.goal.right for each in self._solves]
        self._any_solution = as_facts(self._is_least[0].hypotheses) if claim.least else []

    def settle(self) -> Offers | Refuted | Unknown:
        job, pairs = self._job, list(zip(self._values, self._solution.values, strict=True))
        job.notify(Unknown("incomplete", "trying the decision procedure on each constraint"))
        constructed = all(simplify(value) is simplify(least) for value, least in pairs)
        if not constructed and (fault := self._fault()):
            return fault
        if job.options.engine == "z3":
            return self._by_z3([_decided(Relation(value, least, False)) for value, least in pairs])
        below = [_decided(Relation(value, least, constructed)) for value, least in pairs]
        constraints = [each.goal for each in self._solves]
        solves = _by_congruence(self._solution, below) if constructed else list(map(_decided, constraints))
        bounds = (
            list(map(chain, below, self._solution.least(self._any_solution))) if self._claim.least else []
        )
        return self._offers(solves, bounds, below)

    def _by_z3(self, below: list[Derivation]) -> Offers | Unknown:
        from cka.algebra.prove.smt import by_z3

        job, proofs = self._job, []
        for obligations, given in ((self._solves, []), (self._is_least, self._any_solution)):
            for each in obligations:
                proof = by_z3(job, each.goal, given, job.seconds_left * _Z3_SHARE)
                if proof is None:
                    goal = f"{show(each.goal.left, 80)} <= {show(each.goal.right, 80)}"
                    fix = "--engine auto also uses the decision procedures"
                    return Unknown("incomplete", f"Z3 found no proof from the axioms for {goal}; {fix}")
                proofs.append(proof)
        return self._offers(proofs[: len(below)], proofs[len(below) :], below)

    def _offers(self, solves: list[Derivation], bounds: list[Derivation], below: list[Derivation]) -> Offers:
        claimed = list(map(Offer, self._solves, solves))
        claimed += [Offer(*pair, self._any_solution) for pair in zip(self._is_least, bounds, strict=True)]
        return Offers(claimed, self._corollaries(solves, below) if self._job.options.certificate else ())

    def _corollaries(self, solves: list[Derivation], below: list[Derivation]) -> list[Offer]:
        """`Loop[V] <= value`, or `=` for a least solution, which a citing theorem's certificate needs."""
        job, least = self._job, self._claim.least
        facts = [
            job.facts.derive("solves", proof, each.goal._replace(exact=False))
            for proof, each in zip(solves, self._solves, strict=True)
        ]
        proofs = self._solution.least(facts)
        if least:
            proofs = list(map(both, proofs, below))
        rows = zip(self._solves, self._solution.values, self._claim.values, proofs, strict=True)
        return [
            Offer(
                Obligation(
                    each.name.removesuffix("solves") + "value", Relation(low, job.expand(high), least)
                ),
                proof,
            )
            for each, low, high, proof in rows
        ]

    def _fault(self) -> Refuted | Unknown | None:
        """A refutation comes before a part that is not known."""
        parts = [(number, each.goal, self._not_a_solution) for number, each in enumerate(self._solves)]
        if self._claim.least:
            pairs = enumerate(zip(self._values, self._solution.values, strict=True))
            parts += [
                (number, Relation(value, least, False), self._not_least) for number, (value, least) in pairs
            ]
        unknown = None
        for number, relation, refute in parts:
            try:
                if difference := self._job.decider.differing_pomset(relation):
                    return refute(number, difference)
            except Undecided as why:
                name = self._solution.system.variables[number]
                fix = "state this constraint as a theorem of its own, and write its proof"
                unknown = Unknown("incomplete", f"tried the decision procedure at {name}: {why}\n{fix}")
        return unknown

    def _not_a_solution(self, number: int, difference: Difference) -> Refuted:
        confirm(difference, self._solves[number].goal, self._job.task.theory)
        return not_a_solution(self._solution.system.variables[number], difference)

    def _not_least(self, number: int, difference: Difference) -> Refuted:
        theory, system = self._job.theory, self._solution.system
        if self._job.has_tests:
            confirm(difference, Relation(self._values[number], self._solution.values[number], False), "kat")
        elif not is_member(difference.pomset, self._values[number], theory) or in_least_solution(
            difference.pomset, system, number, theory
        ):
            raise InternalError(f"the counterexample {show(difference.pomset, 200)} failed its re-check")
        return not_least(system.variables[number], difference)


def _decided(relation: Relation) -> Derivation:
    left, right, _ = flat_relation(relation)
    return same(left) if left is right else oracle("decide", relation)


def _by_congruence(solution: LeastSolution, equal: list[Derivation]) -> list[Derivation]:
    """Values that equal the constructed solution meet the constraints, since it does."""
    memo = {variable(number): proof for number, proof in enumerate(equal)}

    def combine(term: Term, parts: list[Derivation]) -> Derivation:
        return inside(term.op, parts) if parts else same(term)

    rows = zip(solution.system.rows, solution.fixed, equal, strict=True)
    return [chain(fold(row, combine, memo), fixed, flip(back)) for row, fixed, back in rows]

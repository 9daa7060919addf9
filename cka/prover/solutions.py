"""`has solution` and `has least solution`.

A solution is a kernel theorem for each constraint. A least one also has, for fresh names X,
`constraints(X) => value <= X`: the value is below the constructed solution, which is below X by induction.
"""

from cka.automata.simplify import simplify
from cka.decide import Gap, Undecided
from cka.derive.derivation import Derivation, Fact, both, chain, flat_relation, flip, inside, oracle, same
from cka.derive.least import LeastSolution
from cka.kernel.axioms import Relation
from cka.model.claims import SolutionClaim
from cka.model.errors import InternalError
from cka.model.names import is_name
from cka.model.results import Outcome
from cka.model.systems import variable
from cka.prover.automatic import Z3_GAVE_UP
from cka.prover.job import Job, Obligation, generic_constraints
from cka.prover.smt import Implication
from cka.prover.witnesses import confirm, describe, refuted
from cka.semantics.membership import is_member
from cka.semantics.systems import in_least_solution
from cka.terms import Term, flat, fold, show


class SolutionCheck:
    def __init__(self, job: Job, claim: SolutionClaim) -> None:
        self._job = job
        self._least = claim.least
        self._solution = solution = job.expand.solution(claim.system)
        self._written = list(map(job.expand, claim.values))
        self._values = values = list(map(flat, self._written))
        self._constraints = list(map(Relation, solution.rows_at(values), values, solution.system.exact))
        self._names, self._generic = generic_constraints(solution, *values)
        self._bounds = [Relation(value, name, False) for value, name in zip(values, self._names, strict=True)]

    def goals(self) -> list[Implication]:
        given = [fact.conclusion for fact in self._generic]
        return [
            *(((), each) for each in self._constraints),
            *((given, each) for each in self._bounds * self._least),
        ]

    def settle(self) -> Outcome:
        solution, values = self._solution, self._values
        constructed = all(
            simplify(one) is simplify(other) for one, other in zip(values, solution.values, strict=True)
        )
        if not constructed and (refutation := self._refutation()):
            return refutation
        if self._job.options.engine == "z3":
            return self._by_z3()
        below = [
            _decided(Relation(one, other, constructed))
            for one, other in zip(values, solution.values, strict=True)
        ]
        proofs = _by_congruence(solution, below) if constructed else list(map(_decided, self._constraints))
        bounds = list(map(chain, below, solution.least(self._generic))) if self._least else []
        return self._conclude(proofs, bounds, below)

    def _conclude(
        self, solves: list[Derivation], bounds: list[Derivation], below: list[Derivation]
    ) -> Outcome:
        job, solution = self._job, self._solution
        names = solution.system.variables
        if not all(map(is_name, names)):
            names = tuple(f"state{n}" for n in range(len(names)))
        obligations = [
            Obligation(proof, goal, given, f"{name}_{what}")
            for proofs, goals, given, what in (
                (solves, self._constraints, [], "solves"),
                (bounds, self._bounds, self._generic, "is_least"),
            )
            for name, proof, goal in zip(names, proofs, goals, strict=False)
        ]
        if not job.options.certificate:
            return job.conclude(obligations)
        facts = [
            job.fact("solves", proof, goal._replace(exact=False))
            for proof, goal in zip(solves, self._constraints, strict=True)
        ]
        cited = solution.least(facts)
        cited = list(map(both, cited, below)) if self._least else cited
        rows = zip(names, cited, solution.values, self._written, strict=True)
        corollaries = [
            Obligation(proof, Relation(low, high, self._least), (), f"{name}_value")
            for name, proof, low, high in rows
        ]
        return job.conclude(obligations, corollaries)

    def _by_z3(self) -> Outcome:
        job, proofs = self._job, []
        goals: list[tuple[Relation, list[Fact]]] = [(goal, []) for goal in self._constraints]
        goals += [(goal, self._generic) for goal in self._bounds * self._least]
        for goal, given in goals:
            proof = job.by_z3(goal, given, job.seconds_left * 0.9)
            if proof is None:
                raise Undecided(f"{Z3_GAVE_UP} for {show(goal.left, 80)} <= {show(goal.right, 80)}")
            proofs.append(proof)
        below = [
            _decided(Relation(one, other, False))
            for one, other in zip(self._values, self._solution.values, strict=True)
        ]
        return self._conclude(proofs[: len(below)], proofs[len(below) :], below)

    def _refutation(self) -> Outcome | None:
        """Raises `Undecided` if nothing is refuted but some part is not known."""
        job, solution = self._job, self._solution
        parts = [(number, each, False) for number, each in enumerate(self._constraints)]
        if self._least:
            parts += [
                (n, Relation(value, solution.values[n], False), True) for n, value in enumerate(self._values)
            ]
        undecided = None
        for number, relation, leastness in parts:
            try:
                if gap := job.gap(relation):
                    return self._not_least(number, gap) if leastness else self._not_a_solution(number, gap)
            except Undecided as why:
                undecided = why
        if undecided:
            raise undecided
        return None

    def _not_a_solution(self, number: int, gap: Gap) -> Outcome:
        row, value, _ = self._constraints[number]
        needed = gap.side == "left"
        confirm(gap.pomset, *((row, value) if needed else (value, row)), self._job.theory)
        lack = (
            "its constraint needs {}, which its value lacks"
            if needed
            else "its value has {}, which its equation lacks"
        )
        return self._refuted(number, gap, "not a solution", "right" if needed else "left", lack)

    def _not_least(self, number: int, gap: Gap) -> Outcome:
        theory, system = self._job.theory, self._solution.system
        if not is_member(gap.pomset, self._values[number], theory) or in_least_solution(
            gap.pomset, system, number, theory
        ):
            raise InternalError(f"the witness {show(gap.pomset, 200)} failed its re-check")
        return self._refuted(
            number, gap, "not least", "left", "its value has {}, which the constraints do not force"
        )

    def _refuted(self, number: int, gap: Gap, problem: str, side: str, why: str) -> Outcome:
        name = self._solution.system.variables[number]
        witness = {
            "kind": "pomset",
            "pomset": show(gap.pomset),
            "side": side,
            "variable": name,
            "problem": problem,
        }
        return refuted(witness, f"{problem} at {name}: {why.format(describe(gap.pomset))}")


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

"""What an algebraic claim obliges, and whether the theorems that are offered meet that.

This is the only way to `proved` for such a claim, and the only caller of the kernel's oracle. It imports no
search. So a fault in a search can lose a proof, but cannot make one, nor make the evidence look stronger.
"""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from cka.algebra.model.claims import Law, SolutionClaim
from cka.core.boolean import laws_of_tests
from cka.core.claims import Task, citation_tag
from cka.core.errors import InternalError
from cka.core.names import is_name
from cka.core.notation import Builder, Expander, Solver
from cka.core.outcomes import Evidence, Proved, Unknown, weakest
from cka.core.systems import system_of, variable
from cka.core.terms import Term, action, actions, flat, fold, postorder, rebuild
from cka.core.theories import base_of
from cka.kernel.axioms import Equation, Relation, Theory, usable
from cka.kernel.oracle import oracle
from cka.kernel.rules import Theorem, discharge

Oracle = Literal["decision", "solver", "sorry"]
_GIVEN_A_PRODUCT = "given the automaton that was built for the threads and their resources"


class Rejected(InternalError):
    """A search offered a theorem that does not meet its obligation."""


class Hypotheses:
    """In their order, and as the kernel sees them. All the variables of a system share one of these."""

    def __init__(self, relations: Iterable[Relation]) -> None:
        self.relations = tuple(relations)
        self.equations = frozenset(each.equation for each in self.relations)


class Obligation(NamedTuple):
    """The kernel must give exactly this goal, from these hypotheses at most. The name is for certificates."""

    name: str
    goal: Relation
    hypotheses: Hypotheses = Hypotheses(())


class SolutionObligations(NamedTuple):
    """One of each for each variable: its value meets its constraint, and is below its value in any solution."""

    solves: list[Obligation]
    is_least: list[Obligation]


class Assumption(NamedTuple):
    """What citing a theorem gives. Its own verdict is joined in later, by its tag.

    The premises of a `kat` theorem end with the laws of its tests.
    """

    conclusion: Relation
    premises: tuple[Relation, ...]
    theorem: Theorem


class _Cited(NamedTuple):
    number: int


class Judge:
    def __init__(self, task: Task, build: Builder, solve: Solver) -> None:
        self._task = task
        self._theory = base_of(task.theory)
        self._issued: dict[Theorem, Oracle | _Cited] = {}
        self.expand = Expander(build, solve)
        written = task.claim.hypotheses if isinstance(task.claim, Law) else ()
        self.hypotheses = Hypotheses(map(self.expand.relation, written))

    # What is obliged

    def of_law(self, law: Law) -> Obligation:
        return Obligation("claim", self.expand.relation(law.conclusion), self.hypotheses)

    def of_solution(self, claim: SolutionClaim) -> SolutionObligations:
        system = self.expand(claim.system)
        _, names, exact, _ = system_of(system)
        if not all(map(is_name, names)):
            names = tuple(f"state{number}" for number in range(len(names)))
        values = [flat(self.expand(value)) for value in claim.values]
        solves, is_least = _solution(system, values, names, exact)
        return SolutionObligations(solves, is_least if claim.least else [])

    def of_system(self, system: Term) -> SolutionObligations:
        """The terms that were put for `Loop[Y]` are only proposals, so they must be the least solution."""
        title, names, _, _ = system_of(system)
        count = len(names)
        return _solution(
            system, self.expand.proposed[system], [f"{title}_constructed"] * count, [True] * count
        )

    def obligations(self) -> list[Obligation]:
        """Those of the claim, and those of every system that has been expanded so far."""
        claim = self._task.claim
        if isinstance(claim, Law):
            found = [self.of_law(claim)]
        elif isinstance(claim, SolutionClaim):
            found = [each for part in self.of_solution(claim) for each in part]
        else:
            raise Rejected("no theorem settles a claim of this kind")
        for system in self.expand.proposed:
            found += [each for part in self.of_system(system) for each in part]
        return found

    # What may be assumed

    def cite(self, number: int) -> list[Assumption]:
        name, claim, theory = self._task.citations[number]
        premises: tuple[Relation, ...] = ()
        if isinstance(claim, Law):
            premises = tuple(map(self.expand.relation, claim.hypotheses))
            conclusions = [self.expand.relation(claim.conclusion)]
        elif isinstance(claim, SolutionClaim):
            pairs = zip(self.expand.proposed[self.expand(claim.system)], claim.values, strict=True)
            conclusions = [Relation(least, self.expand(value), claim.least) for least, value in pairs]
        else:
            raise Rejected(f"`{name}` cannot be cited")
        if theory == "kat":
            premises += laws_of_tests([*premises, *conclusions])
        given = [premise.equation for premise in premises]
        return [
            Assumption(each, premises, self._issue(_Cited(number), base_of(theory), each.equation, given))
            for each in conclusions
        ]

    def rely_on(self, number: int) -> Theorem:
        """A truism with a citation's tag, for an oracle that has used the cited theorem in instances unknown."""
        marker = action(f"cited_{number}")
        return self._issue(_Cited(number), base_of(self._task.citations[number].theory), (marker, marker), ())

    def vouch(self, source: Oracle, relation: Relation, given: Sequence[Theorem] = ()) -> Theorem:
        """An oracle's word is conditional on the given theorems, so it inherits all that they rest on."""
        conditions = [(each.left, each.right) for each in given]
        if self._task.theory == "kat":
            stated = [relation, *(Relation(*each, exact=True) for each in conditions)]
            conditions += [law.equation for law in laws_of_tests(stated)]
        theorem = self._issue(source, self._theory, relation.equation, conditions)
        for each in given:
            # Discharging a hypothesis by itself changes nothing, and would copy all the others.
            if each.rule != "hypothesis" and (each.left, each.right) in theorem.hypotheses:
                theorem = discharge(theorem, each)
        return theorem

    def _issue(
        self, support: Oracle | _Cited, theory: Theory, equation: Equation, given: Iterable[Equation]
    ) -> Theorem:
        tag = citation_tag(support.number) if isinstance(support, _Cited) else support
        theorem = oracle(tag, theory, equation, given)
        self._issued[theorem] = support
        return theorem

    # The verdict

    def verdict(self, offered: Sequence[Theorem]) -> Proved | Unknown:
        """Raises `Rejected` unless there is a theorem for each of `obligations`, in their order."""
        obligations = self.obligations()
        if len(offered) != len(obligations):
            raise Rejected(f"{len(offered)} theorems were offered for {len(obligations)} obligations")
        for obligation, theorem in zip(obligations, offered, strict=True):
            self._examine(obligation, theorem)
        evidence: list[Evidence] = []
        uses = set()
        for support in self._supports(offered):
            if isinstance(support, _Cited):
                uses.add(support.number)
            elif support in ("decision", "solver"):
                evidence.append(support)
            else:
                return Unknown("hole", "the proof has a `sorry`")
        given = _GIVEN_A_PRODUCT if self.expand.trusts_a_product else ""
        return Proved(weakest(*evidence), given, uses=tuple(sorted(uses)))

    def decided(self) -> Proved:
        """A procedure's word for the whole claim, read with automata as leaves, which the kernel does not take."""
        if self._task.proof or self.hypotheses.relations:
            raise Rejected("a claim with a proof or hypotheses needs a theorem")
        return Proved("decision")

    def _examine(self, obligation: Obligation, theorem: Theorem) -> None:
        name, goal, hypotheses = obligation
        if type(theorem) is not Theorem:
            raise Rejected(f"what was offered for `{name}` is no theorem of the kernel")
        if (theorem.left, theorem.right) != goal.equation:
            raise Rejected(f"the theorem for `{name}` has another goal")
        extra = theorem.hypotheses - hypotheses.equations
        if self._task.theory == "kat":  # a claim there is about algebras in which each test has a complement
            extra -= {law.equation for law in laws_of_tests(Relation(*each, exact=True) for each in extra)}
        if extra:
            raise Rejected(f"the theorem for `{name}` has a hypothesis that the claim lacks")
        if not usable(theorem.theory, self._theory):
            raise Rejected(f"the theorem for `{name}` needs the theory {theorem.theory}")

    def _supports(self, theorems: Sequence[Theorem]) -> set[Oracle | _Cited]:
        """What the theorems lean on, read from the leaves of their proofs."""
        found = set()
        for theorem in postorder(theorems, lambda each: each.premises):
            if theorem.rule == "oracle":
                if theorem not in self._issued:
                    raise Rejected(f"a theorem leans on an oracle `{theorem.data}` that was not asked here")
                found.add(self._issued[theorem])
        tags = {citation_tag(each.number) if isinstance(each, _Cited) else each for each in found}
        if dropped := tags.difference(*(theorem.oracles for theorem in theorems)):
            raise Rejected(f"a theorem has dropped the tag `{min(dropped)}`")
        return found


def _solution(
    system: Term, values: Sequence[Term], names: Sequence[str], exact: Sequence[bool]
) -> SolutionObligations:
    """Leastness is `constraints(X) => value <= X`, for names X that occur nowhere else."""
    rows = system_of(system).rows
    taken = {each.label for each in actions(*rows, *values)}
    stem = "X"
    while any(label.startswith(stem) and label[len(stem) :].isdigit() for label in taken):
        stem += "_"
    fresh = [action(f"{stem}{number}") for number in range(len(rows))]
    constraints = Hypotheses(
        Relation(row, name, False) for row, name in zip(_rows_at(rows, fresh), fresh, strict=True)
    )
    found = SolutionObligations([], [])
    for name, row, value, is_exact, bound in zip(
        names, _rows_at(rows, values), values, exact, fresh, strict=True
    ):
        found.solves.append(Obligation(f"{name}_solves", Relation(row, value, is_exact)))
        found.is_least.append(Obligation(f"{name}_is_least", Relation(value, bound, False), constraints))
    return found


def _rows_at(rows: Sequence[Term], values: Sequence[Term]) -> list[Term]:
    memo = {variable(number): value for number, value in enumerate(values)}
    return [flat(fold(row, rebuild, memo)) for row in rows]

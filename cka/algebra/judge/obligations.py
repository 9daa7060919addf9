"""What must be shown to prove an algebraic claim, and what may be assumed from the theorems that it cites."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from cka.algebra.model.claims import Law, SolutionClaim
from cka.core.boolean import laws_of_tests
from cka.core.claims import Task
from cka.core.errors import InternalError
from cka.core.expansion import Expansion
from cka.core.systems import system_of, variable
from cka.core.terms import Term, action, actions, flat, fold, rebuild
from cka.core.theories import kernel_theory
from cka.kernel.axioms import Relation, usable
from cka.kernel.rules import Theorem
from cka.kernel.terms.ac import Spend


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


class Obligations:
    def __init__(self, task: Task, expand: Expansion) -> None:
        self._task = task
        self._theory = kernel_theory(task.theory)
        self.expand = expand
        written = task.claim.hypotheses if isinstance(task.claim, Law) else ()
        self.hypotheses = Hypotheses(map(expand.relation, written))

    def of_law(self, law: Law) -> Obligation:
        return Obligation("claim", self.expand.relation(law.conclusion), self.hypotheses)

    def of_solution(self, claim: SolutionClaim) -> SolutionObligations:
        system = self.expand(claim.system)
        names, exact = self._names(system), system_of(system).exact
        values = [flat(self.expand(value), self.expand.spend) for value in claim.values]
        solves, is_least = _solution(system, values, names, exact, self.expand.spend)
        return SolutionObligations(solves, is_least if claim.least else [])

    def of_system(self, system: Term) -> SolutionObligations:
        """The terms that were put for `Loop[Y]` are only proposals, so they must be the least solution."""
        title, names, _, _ = system_of(system)
        count = len(names)
        values = self.expand.proposed[system]
        return _solution(system, values, [f"{title}_constructed"] * count, [True] * count, self.expand.spend)

    def of_claim(self) -> list[Obligation]:
        claim = self._task.claim
        if isinstance(claim, Law):
            return [self.of_law(claim)]
        if isinstance(claim, SolutionClaim):
            return [each for part in self.of_solution(claim) for each in part]
        raise Rejected("no theorem settles a claim of this kind")

    def of_systems(self) -> list[Obligation]:
        """Those of every system that has been expanded so far."""
        return [each for system in self.expand.proposed for part in self.of_system(system) for each in part]

    def _names(self, system: Term) -> Sequence[str]:
        return system_of(system).variables

    def cited(self, number: int) -> tuple[tuple[Relation, ...], list[Relation]]:
        """A cited theorem's premises and conclusions. In `kat` the premises end with the laws of its tests."""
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
        return premises, conclusions

    def examine(self, obligation: Obligation, theorem: Theorem) -> None:
        """Raises `Rejected` unless the theorem meets the obligation, given its oracles."""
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

    def holds_outright(self, obligation: Obligation, theorem: Theorem) -> bool:
        """Without an oracle or a law of tests, as a system's values must.

        They also stand in cited theorems, whose instances may put any term for a test.
        """
        return (
            (theorem.left, theorem.right) == obligation.goal.equation
            and not theorem.oracles
            and theorem.hypotheses <= obligation.hypotheses.equations
            and usable(theorem.theory, self._theory)
        )


def _solution(
    system: Term, values: Sequence[Term], names: Sequence[str], exact: Sequence[bool], spend: Spend
) -> SolutionObligations:
    """Leastness is `constraints(X) => value <= X`, for names X that occur nowhere else."""
    rows = system_of(system).rows
    taken = {each.label for each in actions(*rows, *values)}
    stem = "X"
    while any(label.startswith(stem) and label[len(stem) :].isdigit() for label in taken):
        stem += "_"
    fresh = [action(f"{stem}{number}") for number in range(len(rows))]
    constraints = Hypotheses(
        Relation(row, name, False) for row, name in zip(_rows_at(rows, fresh, spend), fresh, strict=True)
    )
    found = SolutionObligations([], [])
    for name, row, value, is_exact, bound in zip(
        names, _rows_at(rows, values, spend), values, exact, fresh, strict=True
    ):
        found.solves.append(Obligation(f"{name}_solves", Relation(row, value, is_exact)))
        found.is_least.append(Obligation(f"{name}_is_least", Relation(value, bound, False), constraints))
    return found


def _rows_at(rows: Sequence[Term], values: Sequence[Term], spend: Spend) -> list[Term]:
    memo = {variable(number): value for number, value in enumerate(values)}
    return [flat(fold(row, rebuild, memo), spend) for row in rows]

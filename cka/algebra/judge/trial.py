"""The judge's rules as a worker applies them, before it reports. This is the only caller of the kernel's oracle.

It hands out the theorems that a search may assume, and reads the evidence from those that a proof uses. Evidence of
`decision` or `solver` rests on that reading. For `kernel` it counts for nothing: `verdicts.py` starts afresh.
"""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from cka.algebra.judge.obligations import Obligations, Rejected
from cka.algebra.judge.verdicts import GIVEN_A_PRODUCT
from cka.core.boolean import laws_of_tests
from cka.core.claims import Task, citation_tag
from cka.core.names import is_name
from cka.core.notation import Builder, Expander, Solver
from cka.core.outcomes import Evidence, Proved, Unknown, weakest
from cka.core.terms import Term, action, postorder
from cka.core.theories import kernel_theory
from cka.kernel.axioms import Equation, KernelTheory, Relation
from cka.kernel.oracle import oracle
from cka.kernel.rules import Theorem, discharge

Oracle = Literal["decision", "solver", "sorry"]


class Assumption(NamedTuple):
    """What citing a theorem gives. Its own verdict is joined in later, by its tag.

    The premises of a `kat` theorem end with the laws of its tests.
    """

    conclusion: Relation
    premises: tuple[Relation, ...]
    theorem: Theorem


class _Cited(NamedTuple):
    number: int


class TrialJudge(Obligations):
    expand: Expander

    def __init__(self, task: Task, build: Builder, solve: Solver) -> None:
        super().__init__(task, Expander(build, solve))
        self._issued: dict[Theorem, Oracle | _Cited] = {}

    def _names(self, system: Term) -> Sequence[str]:
        """A certificate's theorems need names, and a state may be any text."""
        names = super()._names(system)
        return names if all(map(is_name, names)) else [f"state{number}" for number in range(len(names))]

    # What may be assumed

    def cite(self, number: int) -> list[Assumption]:
        premises, conclusions = self.cited(number)
        theory = self._task.citations[number].theory
        given = [premise.equation for premise in premises]
        return [
            Assumption(
                each, premises, self._issue(_Cited(number), kernel_theory(theory), each.equation, given)
            )
            for each in conclusions
        ]

    def rely_on(self, number: int) -> Theorem:
        """A truism with a citation's tag, for an oracle that has used the cited theorem in instances unknown."""
        marker = action(f"cited_{number}")
        return self._issue(
            _Cited(number), kernel_theory(self._task.citations[number].theory), (marker, marker), ()
        )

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
        self, support: Oracle | _Cited, theory: KernelTheory, equation: Equation, given: Iterable[Equation]
    ) -> Theorem:
        tag = citation_tag(support.number) if isinstance(support, _Cited) else support
        theorem = oracle(tag, theory, equation, given)
        self._issued[theorem] = support
        return theorem

    # The verdict

    def verdict(self, offered: Sequence[Theorem]) -> Proved | Unknown:
        """What the worker reports. Raises `Rejected` unless there is a theorem for each obligation, in their order."""
        obligations = [*self.of_claim(), *self.of_systems()]
        if len(offered) != len(obligations):
            raise Rejected(f"{len(offered)} theorems were offered for {len(obligations)} obligations")
        for obligation, theorem in zip(obligations, offered, strict=True):
            self.examine(obligation, theorem)
        evidence: list[Evidence] = []
        uses = set()
        for support in self._supports(offered):
            if isinstance(support, _Cited):
                uses.add(support.number)
            elif support in ("decision", "solver"):
                evidence.append(support)
            else:
                return Unknown("hole", "the proof has a `sorry`")
        given = GIVEN_A_PRODUCT if self.expand.trusts_a_product else ""
        return Proved(weakest(*evidence), given, uses=tuple(sorted(uses)))

    def decided(self) -> Proved:
        """A procedure's word for the whole claim, read with automata as leaves, which the kernel does not take."""
        if self._task.proof or self.hypotheses.relations:
            raise Rejected("a claim with a proof or hypotheses needs a theorem")
        return Proved("decision")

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

"""The decision procedure of one task's theory, which is never asked the same thing twice."""

from collections.abc import Sequence
from contextlib import suppress

from cka.algebra.decide import Difference, Undecided, find_difference
from cka.algebra.derive.derivation import flat_relation
from cka.core.fuel import Fuel
from cka.core.theories import ClaimTheory
from cka.kernel.axioms import Relation

_SMALL_QUESTION = 4000  # fuel for the many small questions that a search asks
_Question = tuple[Relation, frozenset[Relation]]


class Decider:
    def __init__(self, theory: ClaimTheory) -> None:
        self._theory = theory
        self._true: set[_Question] = set()
        self._gaps: dict[tuple[Relation, ...], Difference] = {}
        self._tried: dict[Relation, int] = {}

    def takes(self, hypothesis: Relation, goal: Relation) -> bool:
        """Whether the procedure decides the goal under hypotheses of this kind."""
        if self._theory == "kat":
            from cka.algebra.decide import kat

            return kat.takes(hypothesis)
        from cka.algebra.decide import zero_hypotheses

        return zero_hypotheses.takes(hypothesis, goal, self._theory)

    def difference(
        self, relation: Relation, given: Sequence[Relation] = (), fuel: Fuel | None = None
    ) -> Difference | None:
        """None if the relation follows from those given, which the procedure takes. Raises `Undecided`."""
        question = flat_relation(relation), frozenset(map(flat_relation, given))
        if question in self._true:
            return None
        found = self._gaps.get((relation, *given)) or self._find(relation, given, fuel or Fuel())
        if found is None:
            self._true.add(question)
        else:
            self._gaps[relation, *given] = found
        return found

    def _find(self, relation: Relation, given: Sequence[Relation], fuel: Fuel) -> Difference | None:
        if self._theory == "kat":
            from cka.algebra.decide import kat

            return kat.find_difference(relation, given, fuel)
        if given:
            from cka.algebra.decide import zero_hypotheses

            return zero_hypotheses.find_difference(relation, given, self._theory, fuel)
        return find_difference(relation, self._theory, fuel)

    def cheap_difference(self, relation: Relation, effort: int) -> Difference | None:
        """A difference, if one is found with so much fuel."""
        with Fuel(effort) as fuel, suppress(Undecided):
            return self.difference(relation, (), fuel)
        return None

    def holds(self, relation: Relation, effort: int = _SMALL_QUESTION) -> bool:
        """Whether the relation is proved with so much fuel."""
        if self._tried.get(relation, 0) < effort:
            self._tried[relation] = effort
            self.cheap_difference(relation, effort)
        return (flat_relation(relation), frozenset()) in self._true

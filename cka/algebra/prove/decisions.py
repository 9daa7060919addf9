"""The decision procedure of one task's theory, which is never asked the same thing twice."""

from collections.abc import Sequence
from contextlib import suppress

from cka.algebra.decide import Difference, Undecided, find_difference
from cka.algebra.decide.answers import TraceDifference
from cka.algebra.derive.derivation import flat_relation
from cka.core.fuel import Fuel
from cka.core.refinement import TraceModel
from cka.core.theories import ClaimTheory
from cka.kernel.axioms import Relation

_SMALL_QUESTION = 4000  # fuel for the many small questions that a search asks
_Question = tuple[Relation, frozenset[Relation]]


class Decider:
    def __init__(self, theory: ClaimTheory, traces: TraceModel | None) -> None:
        self._theory = theory
        self._traces = traces
        self._true: set[_Question] = set()
        self._gaps: dict[tuple[Relation, ...], Difference | TraceDifference] = {}
        self._tried: dict[Relation, int] = {}

    def takes(self, hypothesis: Relation, goal: Relation) -> bool:
        """Whether the procedure decides the goal under hypotheses of this kind."""
        if self._theory == "kat":
            from cka.algebra.decide import kat

            return kat.takes(hypothesis)
        if self._theory == "shared":
            return False
        from cka.algebra.decide import zero_hypotheses

        return zero_hypotheses.takes(hypothesis, goal, self._theory)

    def difference(
        self, relation: Relation, given: Sequence[Relation] = (), fuel: Fuel | None = None
    ) -> Difference | TraceDifference | None:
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

    def differing_pomset(self, relation: Relation) -> Difference | None:
        """For a claim that is never in `shared`."""
        found = self.difference(relation)
        assert not isinstance(found, TraceDifference)
        return found

    def _find(
        self, relation: Relation, given: Sequence[Relation], fuel: Fuel
    ) -> Difference | TraceDifference | None:
        if self._theory == "kat":
            from cka.algebra.decide import kat

            return kat.find_difference(relation, given, fuel)
        if self._theory == "shared":
            from cka.algebra.decide import shared

            assert self._traces
            return shared.find_difference(relation, self._traces, fuel)
        if given:
            from cka.algebra.decide import zero_hypotheses

            return zero_hypotheses.find_difference(relation, given, self._theory, fuel)
        return find_difference(relation, self._theory, fuel)

    def cheap_difference(self, relation: Relation, effort: int) -> Difference | None:
        """A pomset that tells the sides apart, if one is found with so much fuel."""
        with Fuel(effort) as fuel, suppress(Undecided):
            return found if isinstance(found := self.difference(relation, (), fuel), Difference) else None
        return None

    def holds(self, relation: Relation, effort: int = _SMALL_QUESTION) -> bool:
        """Whether the relation is proved with so much fuel."""
        if self._tried.get(relation, 0) < effort:
            self._tried[relation] = effort
            self.cheap_difference(relation, effort)
        return (flat_relation(relation), frozenset()) in self._true

"""The decision procedure of one task's theory, which is never asked the same thing twice."""

from contextlib import suppress

from cka.decide import Gap, Undecided, find_gap, holds
from cka.derive.derivation import flat_relation
from cka.kernel.axioms import Relation, Theory
from cka.model.fuel import Fuel

_GLANCE = 4000  # fuel for the many small questions that a search asks


class Decider:
    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._true: set[Relation] = set()
        self._tried: dict[Relation, int] = {}

    def gap(self, relation: Relation) -> Gap | None:
        """None if the relation holds. It has no budget, and raises `Undecided`."""
        key = flat_relation(relation)
        found = None if key in self._true else find_gap(relation, self._theory)
        if found is None:
            self._true.add(key)
        return found

    def cheap_gap(self, relation: Relation, effort: int) -> Gap | None:
        """A gap, if one is found with so much fuel."""
        with Fuel(effort) as fuel, suppress(Undecided):
            return find_gap(relation, self._theory, fuel)
        return None

    def holds(self, relation: Relation, effort: int = _GLANCE) -> bool:
        """Whether the relation is proved with so much fuel."""
        key = flat_relation(relation)
        if key not in self._true and self._tried.get(relation, 0) < effort:
            self._tried[relation] = effort
            if holds(relation, self._theory, effort):
                self._true.add(key)
        return key in self._true

"""Sets of steps as zero-suppressed decision diagrams, in which `(1 + a1) || ... || (1 + an)` has n nodes.

A set is a number, and equal sets have equal numbers. A node has the steps of its low half, which lack its action,
and those of its high half with that action once more. A step is a multiset, so the high half may ask about the same
action again; otherwise both halves ask only about later ones.
"""

from collections.abc import Iterable, Sequence
from typing import Final, Literal, TypeAlias, assert_never

from cka.algebra.automata.step_derivatives import Step
from cka.core.fuel import Fuel
from cka.core.terms import Term, postorder
from cka.core.terms.recursion import Walk, recurse

Steps: TypeAlias = int
NONE: Final = 0
IDLE: Final = 1  # only the step without actions
_Operation = Literal["either", "without", "beside"]
_Call = tuple[_Operation, Steps, Steps]


class StepSets:
    def __init__(self, letters: Sequence[Term], fuel: Fuel) -> None:
        self._letters = letters
        self._level_of = {letter: level for level, letter in enumerate(letters)}
        self._fuel = fuel
        self._nodes = [(len(letters), NONE, NONE), (len(letters), IDLE, NONE)]  # level, low half, high half
        self._numbers: dict[tuple[int, Steps, Steps], Steps] = {}
        self._results: dict[_Call, Steps] = {}
        self._smallest: dict[Steps, Step] = {IDLE: ()}

    def only(self, letter: Term) -> Steps:
        return self._node(self._level_of[letter], NONE, IDLE)

    def either(self, one: Steps, other: Steps) -> Steps:
        return recurse(("either", one, other), self._apply, self._results)

    def without(self, one: Steps, other: Steps) -> Steps:
        return recurse(("without", one, other), self._apply, self._results)

    def both(self, one: Steps, other: Steps) -> Steps:
        return self.without(one, self.without(one, other))

    def beside(self, one: Steps, other: Steps) -> Steps:
        """Each step of one set, taken together with each of the other."""
        return recurse(("beside", one, other), self._apply, self._results)

    def union(self, sets: Iterable[Steps]) -> Steps:
        result = NONE
        for each in self._deepest_first(sets):
            result = self.either(each, result)
        return result

    def together(self, sets: Iterable[Steps]) -> Steps:
        result = IDLE
        for each in self._deepest_first(sets):
            result = self.beside(each, result)
        return result

    def smallest(self, steps: Steps) -> Step:
        """A step with the fewest actions, from a set that has one."""
        known = self._smallest
        for each in postorder((steps,), lambda each: filter(None, self._nodes[each][1:]), known):
            level, low, high = self._nodes[each]
            taken = (self._letters[level], *known[high])
            known[each] = known[low] if low and len(known[low]) < len(taken) else taken
        return known[steps]

    def _deepest_first(self, sets: Iterable[Steps]) -> list[Steps]:
        """In this order each set is added at the top, which copies nothing."""
        return sorted(sets, key=lambda each: self._nodes[each][0], reverse=True)

    def _node(self, level: int, low: Steps, high: Steps) -> Steps:
        if high == NONE:
            return low
        number = self._numbers.setdefault((level, low, high), len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append((level, low, high))
        return number

    def _halves(self, steps: Steps, level: int) -> tuple[Steps, Steps]:
        own, low, high = self._nodes[steps]
        return (low, high) if own == level else (steps, NONE)

    def _apply(self, call: _Call) -> Walk[_Call, Steps]:
        operation, one, other = call
        if (plain := _at_once(operation, one, other)) is not None:
            return plain
        self._fuel.burn()
        level = min(self._nodes[one][0], self._nodes[other][0])
        (low, high), (other_low, other_high) = self._halves(one, level), self._halves(other, level)
        lacking = yield operation, low, other_low
        if operation != "beside":
            return self._node(level, lacking, (yield operation, high, other_high))
        # The action comes from the first step, or else only from the second.
        mine = yield operation, high, other
        theirs = yield operation, low, other_high
        return self._node(level, lacking, (yield "either", mine, theirs))


def _at_once(operation: _Operation, one: Steps, other: Steps) -> Steps | None:
    """The result, if it needs no look inside the sets."""
    match operation:
        case "either":
            return other if one in (NONE, other) else one if other == NONE else None
        case "without":
            return NONE if one in (NONE, other) else one if other == NONE else None
        case "beside":
            return NONE if NONE in (one, other) else other if one == IDLE else one if other == IDLE else None
        case _:
            assert_never(operation)

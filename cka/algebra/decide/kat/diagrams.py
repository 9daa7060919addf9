"""Sets of atoms, and of pairs of atoms, as reduced ordered binary decision diagrams.

A diagram is a number, and equal sets have equal numbers. The empty set is 0, so it is false, and `d ^ 1` is the
complement of d. Test i is asked at level 2i, and at level 2i + 1 for the second atom of a pair.
Nothing here recurses, and all work burns fuel.

These are not OxiDD's diagrams, for three reasons. Most claims with tests are small, and take three to four times as
long with OxiDD, which is about as fast on large programs. Its operations cannot be stopped by fuel. And it is not
installed on every platform.
"""

import sys
from collections.abc import Callable, Iterable, Set
from typing import Final, TypeAlias

from cka.core.fuel import Fuel
from cka.core.terms import postorder

Atoms: TypeAlias = int
Atom: TypeAlias = Set[int]  # the levels of the tests that hold
NONE: Final = 0
ALL: Final = 1
_BATCH: Final = 64  # steps of `both` between two looks at the fuel
_BATCH_FUEL: Final = 8


class Diagrams:
    def __init__(self, fuel: Fuel) -> None:
        self._fuel = fuel
        self._level = [sys.maxsize, sys.maxsize]
        self._low = [NONE, ALL]
        self._high = [NONE, ALL]
        self._nodes: dict[tuple[int, Atoms, Atoms], Atoms] = {}
        self._meets: dict[tuple[Atoms, Atoms], Atoms] = {}
        self._as_second: dict[Atoms, Atoms] = {NONE: NONE, ALL: ALL}
        self._seconds: dict[Atoms, Atoms] = {NONE: NONE, ALL: ALL}

    def node(self, level: int, low: Atoms, high: Atoms) -> Atoms:
        """`high` where the level's test holds, and `low` elsewhere. Both ask only deeper levels."""
        if low == high:
            return low
        negated = low & 1
        key = (level, low ^ negated, high ^ negated)
        found = self._nodes.get(key)
        if found is None:
            found = self._nodes[key] = len(self._level)
            _, low, high = key
            self._level += (level, level)
            self._low += (low, low ^ 1)
            self._high += (high, high ^ 1)
        return found ^ negated

    def both(self, one: Atoms, other: Atoms) -> Atoms:
        if one == ALL:
            return other
        if other in (ALL, one):
            return one
        if one == NONE or one ^ other == 1:
            return NONE
        levels, lows, highs, meets = self._level, self._low, self._high, self._meets
        # Each waiting call has its operands, its level, the operands of its high half, and its low half or -1.
        waiting: list[tuple[tuple[Atoms, Atoms], int, Atoms, Atoms, Atoms]] = []
        while True:
            if one > other:
                one, other = other, one
            if one in (ALL, other):
                result = other
            elif one == NONE or one ^ other == 1:
                result = NONE
            elif (result := meets.get(key := (one, other), -1)) < 0:
                if levels[one] < levels[other]:
                    waiting.append((key, levels[one], highs[one], other, -1))
                    one = lows[one]
                elif levels[one] > levels[other]:
                    waiting.append((key, levels[other], one, highs[other], -1))
                    other = lows[other]
                else:
                    waiting.append((key, levels[one], highs[one], highs[other], -1))
                    one, other = lows[one], lows[other]
                continue
            while waiting:
                key, level, one, other, low = waiting.pop()
                if low < 0:
                    waiting.append((key, level, one, other, result))
                    break
                result = meets[key] = self.node(level, low, result)
                if len(meets) % _BATCH == 0:
                    self._fuel.burn(_BATCH_FUEL)
            else:
                return result

    def either(self, one: Atoms, other: Atoms) -> Atoms:
        return self.both(one ^ 1, other ^ 1) ^ 1

    def every(self, sets: Iterable[Atoms]) -> Atoms:
        """The deepest go first, so that each of the others is added at the top."""
        result = ALL
        for each in sorted(sets, key=self._level.__getitem__, reverse=True):
            result = self.both(result, each)
        return result

    def some(self, sets: Iterable[Atoms]) -> Atoms:
        return self.every([each ^ 1 for each in sets]) ^ 1

    def as_second(self, atoms: Atoms) -> Atoms:
        """The pairs whose second atom is one of these."""
        return self._fold(atoms, self._as_second, lambda level, low, high: self.node(level + 1, low, high))

    def seconds(self, pairs: Atoms) -> Atoms:
        """The second atoms of the pairs."""

        def combine(level: int, low: Atoms, high: Atoms) -> Atoms:
            return self.node(level - 1, low, high) if level % 2 else self.either(low, high)

        return self._fold(pairs, self._seconds, combine)

    def _fold(
        self, root: Atoms, memo: dict[Atoms, Atoms], combine: Callable[[int, Atoms, Atoms], Atoms]
    ) -> Atoms:
        for each in postorder((root,), lambda each: (self._low[each], self._high[each]), memo):
            self._fuel.burn()
            memo[each] = combine(self._level[each], memo[self._low[each]], memo[self._high[each]])
        return memo[root]

    def only(self, atom: Atom, tests: int) -> Atoms:
        """The set of one atom over so many tests."""
        result = ALL
        for level in reversed(range(0, 2 * tests, 2)):
            result = self.node(level, NONE, result) if level in atom else self.node(level, result, NONE)
        return result

    def pick(self, atoms: Atoms, like: Atom) -> Atom:
        """An atom of a set that is not empty, or the first of one of its pairs. It follows `like` where it can."""
        atom = set(like)
        while atoms != ALL:
            level, low, high = self._level[atoms], self._low[atoms], self._high[atoms]
            holds = high != NONE if level in like else low == NONE
            if not holds:
                atom.discard(level)
            elif level % 2 == 0:
                atom.add(level)
            atoms = high if holds else low
        return atom

"""Which moves can affect which. Each answer is worked out when it is first wanted, from tables by cell and by place."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

from cka.programs.explore.interpreter import Faulted, NumberTooLarge
from cka.programs.explore.interpreter.expressions import Value, evaluator
from cka.programs.explore.reduced.footprints import footprints_of, queue_ends, requirements_of
from cka.programs.model.program import Program, State

Moves = frozenset[int]


class Dependence:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.footprints = footprints_of(program)
        self._writers = defaultdict[int, list[int]](list)
        self._unguarded = defaultdict[int, list[int]](list)  # those that use a cell, with no guard on it
        self._watchers = defaultdict[int, list[int]](list)  # those whose commands a cell may enable
        self._guarded = defaultdict[tuple[int, int], list[int]](list)  # by a slot and a place that they allow
        self._arriving = defaultdict[tuple[int, int], list[int]](list)
        self._inputs: list[frozenset[int]] = []
        for number, (guards, arrivals, reads, writes) in enumerate(self.footprints):
            self._inputs.append(reads | queue_ends(program, program.moves[number]))
            for cell in writes:
                self._writers[cell].append(number)
            for cell in (reads | writes).difference(guards):
                self._unguarded[cell].append(number)
            for cell in self._inputs[number]:
                self._watchers[cell].append(number)
            for table, slots in (self._guarded, guards), (self._arriving, arrivals):
                for slot, places in slots.items():
                    for place in places:
                        table[slot, place].append(number)
        self.conflicts = cache(self._conflicts)
        self.leaving = cache(self._leaving)
        self.entering = cache(self._entering)
        self._requirements = cache(self._compiled_requirements)
        self._input_writers = cache(lambda move: self.writers(self._inputs[move]))

    def writers(self, cells: Iterable[int]) -> Moves:
        return frozenset(move for cell in cells for move in self._writers[cell])

    def affected(self, move: int, source: State, target: State) -> dict[int, None]:
        """The moves that this transition may have enabled, disabled or made to fault. Those that follow it come first."""
        footprint, found = self.footprints[move], list[int]()
        for slot in footprint.arrivals:
            found += self._guarded[slot, target[slot]]
        for slot in footprint.arrivals:
            found += self._guarded[slot, source[slot]]
        for cell in sorted(footprint.writes):
            found += self._watchers[cell]
        return dict.fromkeys(found)

    def enabling_sets(self, move: int, state: State) -> Iterator[Moves]:
        """For a disabled move. Before it can happen or fault, some move of each of these sets must happen."""
        is_explained = False
        for slot, places in self.footprints[move].guards.items():
            if state[slot] not in places:
                is_explained = True
                yield self.entering(slot, places)
                yield self.leaving(slot, state[slot])
        for holds, writers in self._requirements(move):
            try:
                if not holds(state):
                    is_explained = True
                    yield writers
            except (Faulted, NumberTooLarge):  # a guard or an earlier condition keeps the move from this one
                break
        if not is_explained:
            yield self._input_writers(move)

    def _compiled_requirements(self, move: int) -> list[tuple[Value, Moves]]:
        found = requirements_of(self.program, self.program.moves[move])
        return [(evaluator(self.program, expression), self.writers(cells)) for expression, cells in found]

    def _leaving(self, slot: int, place: int) -> Moves:
        """The moves that may take the slot from this place."""
        users = (*self._guarded[slot, place], *self._unguarded[slot])
        return frozenset(
            each for each in users if self.footprints[each].arrivals.get(slot, {place}) != {place}
        )

    def _entering(self, slot: int, places: frozenset[int]) -> Moves:
        """The moves that may bring the slot to one of these places, from some other."""
        arriving = (each for place in places for each in self._arriving[slot, place])
        return frozenset(
            each for each in arriving if not self.footprints[each].guards.get(slot, {-1}) <= places
        )

    def _conflicts(self, move: int) -> Moves:
        """The moves that use a cell which it writes, or write one which it uses, and whose guards may hold with its own."""
        guards, _, reads, writes = self.footprints[move]
        found = set[int]()
        for cell in {*guards, *reads, *writes}:
            users = self._unguarded[cell].copy()
            if 0 <= cell < len(self.program.slots):
                for place in guards.get(cell, range(self.program.slots[cell].size)):
                    users += self._guarded[cell, place]
            found.update(each for each in users if cell in writes or cell in self.footprints[each].writes)
        return frozenset(each for each in found if self._are_compatible(move, each))

    def _are_compatible(self, move: int, other: int) -> bool:
        mine, theirs = self.footprints[move].guards, self.footprints[other].guards
        return not any(mine[slot].isdisjoint(theirs[slot]) for slot in mine.keys() & theirs.keys())

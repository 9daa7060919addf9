"""The runs of a machine that uses its tape as a stack, searched to the end although they may push for ever.

If every move to the left blanks its column, all is blank right of the head. What happens between a move right and
the move back then depends only on the state and input position at its start, its *frame*. So there are finitely many
*facts*: that a frame can come to a state, position and column with the head where it began. They are found in
the order of their steps, as in Dijkstra's algorithm, so each comes with a shortest way to it.
"""

from collections import defaultdict
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from cka.core.fuel import Fuel
from cka.machines.model.deadlines import Deadline
from cka.machines.model.machines import BLANK, Machine, Path
from cka.machines.semantics.program import program_of

_Frame = tuple[int, int] | None  # None for the columns that no move right has led to


class _Fact(NamedTuple):
    frame: _Frame
    state: int
    position: int
    column: int


class _Way(NamedTuple):
    """Earlier ways and the rules chosen, in the order of the run. A rule that is forced is left out."""

    steps: int
    parts: tuple["_Way | int", ...] = ()

    def then(self, other: "_Way") -> "_Way":
        return _Way(self.steps + other.steps, (self, other))

    def path(self, text: str) -> Path:
        choices, pending = list[int](), list[_Way | int]([self])
        while pending:
            if isinstance(part := pending.pop(), int):
                choices.append(part)
            else:
                pending += reversed(part.parts)
        return Path(text, self.steps, choices)


class Endings(NamedTuple):
    fewest_to_accept: int | None  # steps; None if no run accepts
    path: Path | None  # within the limit: a shortest accepting run, or else a halting one that reads the most


def is_stack_machine(machine: Machine) -> bool:
    blanked = tuple((row, BLANK) for row in range(machine.rows))
    return (
        not machine.classical
        and any(rule.move > 0 for rule in machine.rules)
        and all(not rule.erases and (rule.move >= 0 or rule.changes == blanked) for rule in machine.rules)
    )


def endings(machine: Machine, text: str, limit: int, fuel: Fuel, deadline: Deadline) -> Endings:
    search = _Search(machine, text, fuel)
    search.explore(deadline)
    approaches = search.approaches()
    halts = [(fact, approaches[fact.frame].then(way)) for fact, way in search.halts]
    accepting = [way for fact, way in halts if fact.state in machine.finals]
    best = min(accepting, key=lambda way: way.steps, default=None)
    if best is not None:
        return Endings(best.steps, best.path(text) if best.steps <= limit else None)
    short = [(fact, way) for fact, way in halts if way.steps <= limit]
    furthest = min(short, key=lambda halt: (-halt[0].position, halt[1].steps), default=None)
    return Endings(None, None if furthest is None else furthest[1].path(text))


class _Search:
    def __init__(self, machine: Machine, text: str, fuel: Fuel) -> None:
        self.halts: list[tuple[_Fact, _Way]] = []
        self._program = program_of(machine)
        self._word = (*self._program.symbols_of(text), BLANK)
        self._fuel = fuel
        self._order = count()
        self._queue: list[tuple[int, int, _Fact, _Way]] = []
        self._fewest: dict[_Fact, int] = {}
        # For each frame: the outer frames and columns that it returns to, and the states and positions that it returns with.
        self._callers = defaultdict[_Frame, list[tuple[_Frame, int, _Way]]](list)
        self._returns = defaultdict[_Frame, list[tuple[int, int, _Way]]](list)

    def explore(self, deadline: Deadline) -> None:
        self._offer(_Fact(None, 0, 0, BLANK), _Way(0))
        while self._queue:
            deadline.check()
            steps, _, fact, way = heappop(self._queue)
            if steps == self._fewest[fact]:
                self._expand(fact, way)

    def approaches(self) -> dict[_Frame, _Way]:
        """A shortest way from the start of the run to the start of each frame."""
        calls = defaultdict[_Frame, list[tuple[_Frame, _Way]]](list)
        for inner, callers in self._callers.items():
            for outer, _, way in callers:
                calls[outer].append((inner, way))
        found: dict[_Frame, _Way] = {}
        queue: list[tuple[int, int, _Frame, _Way]] = [(0, next(self._order), None, _Way(0))]
        while queue:
            steps, _, frame, way = heappop(queue)
            if frame not in found:
                found[frame] = way
                for inner, call in calls[frame]:
                    heappush(queue, (steps + call.steps, next(self._order), inner, way.then(call)))
        return found

    def _offer(self, fact: _Fact, way: _Way) -> None:
        self._fuel.burn(1)
        if fact not in self._fewest or way.steps < self._fewest[fact]:
            self._fewest[fact] = way.steps
            heappush(self._queue, (way.steps, next(self._order), fact, way))

    def _expand(self, fact: _Fact, before: _Way) -> None:
        options = self._program.options(fact.state, fact.column, self._word[fact.position])
        if not options:
            self.halts.append((fact, before))
        for number, column in options.items():
            rule = self._program.machine.rules[number]
            way = _Way(before.steps + 1, (before, number) if len(options) > 1 else (before,))
            position = min(fact.position + 1, len(self._word) - 1) if rule.kind == "read" else fact.position
            if rule.move > 0:
                inner = (rule.target, position)
                self._callers[inner].append((fact.frame, column, way))
                self._offer(_Fact(inner, *inner, BLANK), _Way(0))
                for state, reached, inside in self._returns[inner]:
                    self._offer(_Fact(fact.frame, state, reached, column), way.then(inside))
            elif rule.move < 0 and fact.frame is not None:
                self._returns[fact.frame].append((rule.target, position, way))
                for outer, below, call in self._callers[fact.frame]:
                    self._offer(_Fact(outer, rule.target, position, below), call.then(way))
            else:  # a move left of all that was pushed finds a blank column, like the one that it leaves
                self._offer(_Fact(fact.frame, rule.target, position, column), way)

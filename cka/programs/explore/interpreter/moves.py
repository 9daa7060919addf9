"""The states that follow a state. Each move is filed under the places of one of its guards, so few are tried."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from cka.programs.explore.interpreter.commands import Choice, Operation, effects_of, operation
from cka.programs.explore.interpreter.expressions import Faulted, Value, evaluator
from cka.programs.explore.interpreter.stores import declared_starts
from cka.programs.model.commands import Condition
from cka.programs.model.expressions import Expression
from cka.programs.model.program import Move, Program, Resource, State

_Guards = tuple[tuple[int, frozenset[int]], ...]


class MoveIndex:
    """Finds the moves whose guards on places are met."""

    def __init__(self, program: Program, moves: Iterable[tuple[int, Move]]) -> None:
        tables: dict[int, list[list[tuple[int, _Guards]]]] = {}
        for number, move in moves:
            slot, places = min(move.guards, key=lambda guard: len(guard[1]) / program.slots[guard[0]].size)
            others = tuple(guard for guard in move.guards if guard != (slot, places))
            if slot not in tables:
                tables[slot] = [[] for _ in range(program.slots[slot].size)]
            for place in places:
                tables[slot][place].append((number, others))
        self._tables = sorted(tables.items())

    def ready(self, cells: Sequence[int]) -> list[int]:
        found = []
        for slot, table in self._tables:
            for number, others in table[cells[slot]]:
                for other, places in others:
                    if cells[other] not in places:
                        break
                else:
                    found.append(number)
        return found


class _Code(NamedTuple):
    conditions: list[Value]  # those that come first, which can be tested before the state is copied
    operations: list[Operation]


class Interpreter:
    def __init__(self, program: Program) -> None:
        self.program = program
        self._index = MoveIndex(program, enumerate(program.moves))
        self._halves = MoveIndex(program, enumerate(program.rendezvous))
        self._code: list[_Code | None] = [None] * len(program.moves)
        resources = {each.slot for each in program.resources}
        self._finals = [(number, slot.finals) for number, slot in enumerate(program.slots)]
        self._thread_finals = [each for each in self._finals if each[0] not in resources]

    def starts(self) -> Iterator[State]:
        return declared_starts(self.program)

    def test(self, expression: Expression) -> Callable[[State], bool]:
        """The function raises `Faulted`."""
        value = evaluator(self.program, expression)
        return lambda state: bool(value(state))

    def successors(self, state: State) -> list[tuple[int, State]]:
        """Each enabled move with each of its targets. Raises `Faulted`."""
        found, faulty = self.attempts(state)
        if faulty:
            raise Faulted(faulty[0])
        return found

    def attempts(self, state: State) -> tuple[list[tuple[int, State]], list[int]]:
        """The successors, and the moves that fault. A move with a choice may be among both."""
        found: list[tuple[int, State]] = []
        faulty: list[int] = []
        for number in self._index.ready(state):
            targets, faults = self.outcomes(number, state)
            for target in targets:
                found.append((number, target))
            if faults:
                faulty.append(number)
        return found, faulty

    def outcomes(self, number: int, state: State) -> tuple[Iterable[State], bool]:
        """The targets of one move whose guards on places are met, and whether it faults."""
        conditions, operations = self._code[number] or self._compile(number)
        try:
            for condition in conditions:
                if not condition(state):
                    return (), False
        except Faulted:
            return (), True
        return _run(operations, list(state))

    def is_complete(self, state: State) -> bool:
        return all(state[slot] in finals for slot, finals in self._finals)

    def has_ended(self, state: State) -> bool:
        """Whether every thread may end here, and none has anything left to try."""
        if not all(state[slot] in finals for slot, finals in self._thread_finals):
            return False
        return not self._index.ready(state) and not self._halves.ready(state)

    def _compile(self, number: int) -> _Code:
        program, move = self.program, self.program.moves[number]
        effects = effects_of(program, move)
        leading = takewhile(lambda each: isinstance(each, Condition), effects)
        early = [evaluator(program, each.expression) for each in leading if isinstance(each, Condition)]
        step = tuple(party.action for party in move.parties if party.action is not None)
        operations: list[Operation] = [operation(program, each) for each in effects[len(early) :]]
        operations.append(_updating(move.updates))
        operations += [resource_step(program.resources[each], step) for each in move.resources]
        code = _Code(early, operations)
        self._code[number] = code
        return code


def _updating(updates: Sequence[tuple[int, int]]) -> Operation:
    def update(cells: list[int]) -> int:
        for slot, place in updates:
            cells[slot] = place
        return True

    return update


def resource_step(resource: Resource, step: tuple[str, ...]) -> Choice:
    slot, edges = resource
    return Choice(lambda _: slot, lambda cells: edges[cells[slot]].get(step, ()))


def _run(operations: Sequence[Operation], cells: list[int]) -> tuple[Iterable[State], bool]:
    """The states that the operations can end in, and whether some choice makes them fault."""
    try:
        for done, each in enumerate(operations, 1):
            if isinstance(each, Choice):
                return _branch(each, operations[done:], cells)
            if not each(cells):
                return (), False
    except Faulted:
        return (), True
    return (tuple(cells),), False


def _branch(choice: Choice, rest: Sequence[Operation], cells: list[int]) -> tuple[Iterable[State], bool]:
    cell, any_faults = choice.cell(cells), False
    found: dict[State, None] = {}
    for value in choice.values(cells):
        cells[cell] = value
        targets, faults = _run(rest, cells.copy())
        found.update(dict.fromkeys(targets))
        any_faults |= faults
    return found, any_faults

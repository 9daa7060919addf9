"""The moves of a program as rules. Rule i is move i, and cell i is position i of a state."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import accumulate, count
from typing import assert_never

from cka.programs.explore.interpreter.commands import Exchange, effects_of
from cka.programs.explore.translation.expressions import apply, cell_of, translated
from cka.programs.model.commands import Assertion, Assignment, Condition, Effect, Receive, Send, Variable
from cka.programs.model.program import Move, Program, cell_count
from cka_encodings.systems import (
    Cell,
    Check,
    Choose,
    Constant,
    Expression,
    Let,
    Load,
    Local,
    Lookup,
    Require,
    Rule,
    Shift,
    Statement,
    Store,
    System,
)


def system_of(program: Program) -> System:
    cells, start = zip(*_cells(program), strict=True)
    return System(cells, tuple(map(_Rules(program).rule, program.moves)), start)


def _cells(program: Program) -> Iterator[tuple[Cell, int | None]]:
    """Each with its start."""
    for slot in program.slots:
        yield Cell(0, slot.size - 1), slot.start
    for declared in program.declarations.values():
        if isinstance(declared, Variable):
            cell, start = Cell(declared.type.low, declared.type.high), declared.start
            starts = start if isinstance(start, tuple) else [start] * cell_count(declared)
            yield from ((cell, each) for each in starts)
        elif declared.capacity:
            yield Cell(0, declared.capacity), 0
            padded = [(Cell(min(field.low, 0), max(field.high, 0)), 0) for field in declared.fields]
            yield from padded * declared.capacity


class _Rules:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._channels = {each.name: each for each in program.channels}
        self._types = {each.name: each.type for each in program.variables}
        self._targets = cache(self._find_targets)
        self._locals = count()

    def rule(self, move: Move) -> Rule:
        self._locals = count()
        statements = [each for effect in effects_of(self._program, move) for each in self._effect(effect)]
        statements += [Store(Load(slot), Constant(place)) for slot, place in move.updates]
        step = tuple(party.action for party in move.parties if party.action is not None)
        statements += [each for resource in move.resources for each in self._resource_step(resource, step)]
        return Rule(move.guards, tuple(statements))

    def _effect(self, effect: Effect | Exchange) -> Iterator[Statement]:
        program = self._program
        match effect:
            case Condition(expression):
                yield Require(translated(program, expression))
            case Assertion(expression):
                yield Check(translated(program, expression))
            case Assignment(target, value):
                if value is None:
                    low, high, _ = self._types[target.variable]
                    yield Choose(chosen := next(self._locals), Constant(low), Constant(high))
                    yield Store(cell_of(program, target), Local(chosen))
                else:
                    yield Store(cell_of(program, target), translated(program, value))
            case Send():
                yield from self._enqueue(effect)
            case Receive():
                yield from self._dequeue(effect)
            case Exchange(send, receive):
                message, statements = self._message(send)
                yield from statements
                yield from self._delivery(receive, message)
            case _:
                assert_never(effect)

    def _kept(self, values: Iterable[Expression]) -> tuple[list[Local], list[Statement]]:
        lets = [Let(next(self._locals), value) for value in values]
        return [Local(each.local) for each in lets], [*lets]

    def _message(self, send: Send) -> tuple[list[Local], list[Statement]]:
        message, statements = self._kept(translated(self._program, each) for each in send.values)
        for value, (low, high, _) in zip(message, self._channels[send.channel].fields, strict=True):
            statements += [
                Check(apply(">=", value, Constant(low))),
                Check(apply("<=", value, Constant(high))),
            ]
        return message, statements

    def _delivery(self, receive: Receive, message: Sequence[Local]) -> Iterator[Statement]:
        for target, value in zip(receive.targets, message, strict=True):
            yield Store(cell_of(self._program, target), value)

    def _enqueue(self, send: Send) -> Iterator[Statement]:
        _, fields, capacity = self._channels[send.channel]
        base, width = self._program.offsets[send.channel], len(fields)
        yield Require(apply("<", Load(base), Constant(capacity)))
        message, statements = self._message(send)
        yield from statements
        free = apply("*", Load(base), Constant(width))
        for at, value in enumerate(message):
            yield Store(Load(base + 1 + at, free, (capacity - 1) * width + 1), value)
        yield Store(Load(base), apply("+", Load(base), Constant(1)))

    def _dequeue(self, receive: Receive) -> Iterator[Statement]:
        _, fields, capacity = self._channels[receive.channel]
        base, width = self._program.offsets[receive.channel], len(fields)
        yield Require(apply(">", Load(base), Constant(0)))
        message, statements = self._kept(Load(base + 1 + at) for at in range(width))
        yield from statements
        if width:
            yield Shift(base + 1, capacity * width, width)
        yield Store(Load(base), apply("-", Load(base), Constant(1)))
        yield from self._delivery(receive, message)

    def _find_targets(self, resource: int, step: tuple[str, ...]) -> list[tuple[int, ...]]:
        return [edges.get(step, ()) for edges in self._program.resources[resource].edges]

    def _resource_step(self, resource: int, step: tuple[str, ...]) -> Iterator[Statement]:
        place, targets = Load(self._program.resources[resource].slot), self._targets(resource, step)
        yield Require(Lookup(tuple(map(len, targets)), place))
        if all(len(each) <= 1 for each in targets):
            yield Store(place, Lookup(tuple(each[0] if each else 0 for each in targets), place))
            return
        # The targets of all the places are in one table, and each place has a stretch of it.
        ends = tuple(accumulate(map(len, targets)))
        firsts, lasts = (0, *ends[:-1]), tuple(end - 1 for end in ends)
        yield Choose(chosen := next(self._locals), Lookup(firsts, place), Lookup(lasts, place))
        yield Store(place, Lookup(tuple(target for each in targets for target in each), Local(chosen)))

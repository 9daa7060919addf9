"""The commands of a move as one list of operations, which change a copy of the state in place."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, assert_never

from cka.programs.explore.interpreter.expressions import (
    Faulted,
    Value,
    evaluator,
    fixed_cell,
    locator,
    variable_of,
)
from cka.programs.model.commands import Assertion, Assignment, Channel, Condition, Effect, Receive, Send
from cka.programs.model.expressions import Read
from cka.programs.model.program import Move, Program


class Choice(NamedTuple):
    """An operation with several outcomes: one cell takes each of some values."""

    cell: Value
    values: Callable[[Sequence[int]], Sequence[int]]


class Exchange(NamedTuple):
    """The passing of the values in a rendezvous."""

    send: Send
    receive: Receive


# A function gives 0 if the move is not enabled.
Operation = Callable[[list[int]], int] | Choice


def effects_of(program: Program, move: Move) -> list[Effect | Exchange]:
    """In the order in which they happen."""
    commands = [[item.effect for item in party.command.items] for party in move.parties if party.command]
    if len(commands) < 2:
        return [effect for command in commands for effect in command]
    sender, receiver = commands
    sent, send = next(
        (at, each) for at, each in enumerate(sender) if isinstance(each, Send) and _meets(program, each)
    )
    received, receive = next(
        (at, each) for at, each in enumerate(receiver) if isinstance(each, Receive) and _meets(program, each)
    )
    exchange = Exchange(send, receive)
    return [*sender[:sent], *receiver[:received], exchange, *sender[sent + 1 :], *receiver[received + 1 :]]


def operation(program: Program, effect: Effect | Exchange) -> Operation:
    match effect:
        case Condition(expression):
            return evaluator(program, expression)
        case Assertion(expression):
            return _assertion(evaluator(program, expression))
        case Assignment(target, value):
            if value is None:
                low, high, _ = variable_of(program, target).type
                return Choice(locator(program, target), lambda _: range(low, high + 1))
            store, evaluate = _storer(program, target), evaluator(program, value)
            return lambda cells: store(cells, evaluate(cells))
        case Send():
            return _enqueue(program, effect)
        case Receive():
            return _dequeue(program, effect)
        case Exchange(send, receive):
            message, deliver = _message(program, send), _delivery(program, receive)
            return lambda cells: deliver(cells, message(cells))
        case _:
            assert_never(effect)


def _channel(program: Program, effect: Send | Receive) -> Channel:
    return next(each for each in program.channels if each.name == effect.channel)


def _meets(program: Program, effect: Send | Receive) -> bool:
    return _channel(program, effect).capacity == 0


def _assertion(holds: Value) -> Operation:
    def check(cells: list[int]) -> int:
        if not holds(cells):
            raise Faulted
        return True

    return check


def _storer(program: Program, target: Read) -> Callable[[list[int], int], bool]:
    low, high, _ = variable_of(program, target).type
    cell, locate = fixed_cell(program, target), locator(program, target)

    def store(cells: list[int], value: int) -> bool:
        if not low <= value <= high:
            raise Faulted
        cells[locate(cells) if cell is None else cell] = int(value)
        return True

    return store


def _message(program: Program, send: Send) -> Callable[[list[int]], list[int]]:
    fields, values = _channel(program, send).fields, [evaluator(program, each) for each in send.values]

    def message(cells: list[int]) -> list[int]:
        sent = [int(value(cells)) for value in values]
        for value, field in zip(sent, fields, strict=True):
            if not field.low <= value <= field.high:
                raise Faulted
        return sent

    return message


def _delivery(program: Program, receive: Receive) -> Callable[[list[int], list[int]], bool]:
    stores = [_storer(program, each) for each in receive.targets]

    def deliver(cells: list[int], message: list[int]) -> bool:
        for store, value in zip(stores, message, strict=True):
            store(cells, value)
        return True

    return deliver


def _enqueue(program: Program, send: Send) -> Operation:
    _, fields, capacity = _channel(program, send)
    length, width, message = program.offsets[send.channel], len(fields), _message(program, send)

    def enqueue(cells: list[int]) -> int:
        if cells[length] == capacity:
            return False
        free = length + 1 + cells[length] * width
        cells[free : free + width] = message(cells)
        cells[length] += 1
        return True

    return enqueue


def _dequeue(program: Program, receive: Receive) -> Operation:
    _, fields, capacity = _channel(program, receive)
    length, deliver, padding = (
        program.offsets[receive.channel],
        _delivery(program, receive),
        [0] * len(fields),
    )
    first, second, end = (length + 1 + count * len(fields) for count in (0, 1, capacity))

    def dequeue(cells: list[int]) -> int:
        if cells[length] == 0:
            return False
        message = cells[first:second]
        cells[first:end] = cells[second:end] + padding
        cells[length] -= 1
        return deliver(cells, message)

    return dequeue

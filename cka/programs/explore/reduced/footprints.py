"""What each move may read and write.

A *cell* is a position in a state, except that a queue counts as two cells, its ends. A receive writes the head, a send
writes the tail, and `len` reads both. So a send and a receive are independent: if both are enabled, neither disables the
other, and either order gives the same message and the same queue.
"""

from collections.abc import Iterator
from typing import NamedTuple, assert_never

from cka.programs.explore.interpreter.commands import Exchange, effects_of
from cka.programs.explore.interpreter.expressions import cells_read, fixed_cell, never_faults
from cka.programs.model.commands import Assertion, Assignment, Channel, Condition, Effect, Receive, Send
from cka.programs.model.expressions import (
    Aggregate,
    Comparison,
    Expression,
    InState,
    Number,
    QueueLength,
    Read,
    subexpressions,
)
from cka.programs.model.program import Move, Program, cell_count


class Footprint(NamedTuple):
    guards: dict[int, frozenset[int]]  # by slot. A resource must be at a place that allows the action
    arrivals: dict[int, frozenset[int]]  # the places at which it may leave each slot that it writes
    reads: frozenset[int]  # by its commands
    writes: frozenset[int]


class Requirement(NamedTuple):
    """While the expression is false, and none of the cells is written, a move can neither happen nor fault."""

    expression: Expression
    cells: frozenset[int]


def head_of(program: Program, queue: str) -> int:
    return program.offsets[queue]


def tail_of(program: Program, queue: str) -> int:
    return ~program.offsets[queue]


def reads_of(program: Program, expression: Expression) -> set[int]:
    cells = set(cells_read(program, expression))
    for each in subexpressions(expression):
        if isinstance(each, InState):
            cells.add(program.automata[each.automaton].slot)
        elif isinstance(each, QueueLength) and _capacity(program, each.channel):
            cells |= {head_of(program, each.channel), tail_of(program, each.channel)}
    return cells


def footprints_of(program: Program) -> list[Footprint]:
    # For each resource and step: the places that allow the step, and where it leads from each.
    allowing: dict[tuple[int, tuple[str, ...]], dict[int, tuple[int, ...]]] = {}
    for number, resource in enumerate(program.resources):
        for place, edges in enumerate(resource.edges):
            for step, targets in edges.items():
                if targets:
                    allowing.setdefault((number, step), {})[place] = targets

    def footprint(move: Move) -> Footprint:
        guards: dict[int, frozenset[int]] = {}
        for slot, places in move.guards:
            guards[slot] = guards.get(slot, places) & places
        arrivals = {slot: frozenset([place]) for slot, place in move.updates}
        step = tuple(party.action for party in move.parties if party.action is not None)
        for number in move.resources:
            slot, edges = program.resources[number].slot, allowing.get((number, step), {})
            if slot not in arrivals:  # otherwise the move itself starts the resource
                guards[slot] = guards.get(slot, frozenset(edges)).intersection(edges)
            arrivals[slot] = frozenset().union(*edges.values())
        reads, writes = set[int](), set(arrivals)
        for effect in effects_of(program, move):
            values, targets = _operands(effect)
            for each in [*values, *(target.position for target in targets)]:
                if each is not None:
                    reads |= reads_of(program, each)
            for target in targets:
                writes.update(_cells_of(program, target))
            if isinstance(effect, Send):
                writes.add(tail_of(program, effect.channel))
            elif isinstance(effect, Receive):
                writes.add(head_of(program, effect.channel))
        return Footprint(guards, arrivals, frozenset(reads), frozenset(writes))

    return list(map(footprint, program.moves))


def queue_ends(program: Program, move: Move) -> set[int]:
    """Both ends of each queue that it sends to or receives from. A write to either may enable it."""
    queues = [each.channel for each in effects_of(program, move) if isinstance(each, Send | Receive)]
    return {end(program, queue) for queue in queues for end in (head_of, tail_of)}


def requirements_of(program: Program, move: Move) -> Iterator[Requirement]:
    """From the conditions that come first, and from a send or a receive just after them."""
    risky = frozenset[int]()  # what decides whether an earlier condition faults
    for effect in effects_of(program, move):
        if isinstance(effect, Send):
            room = Comparison(
                QueueLength(effect.channel), (("<", Number(_capacity(program, effect.channel))),)
            )
            yield Requirement(room, risky | {head_of(program, effect.channel)})
        elif isinstance(effect, Receive):
            yield Requirement(QueueLength(effect.channel), risky | {tail_of(program, effect.channel)})
        if not isinstance(effect, Condition):
            return
        for conjunct in _conjuncts(effect.expression):
            cells = risky | reads_of(program, conjunct)
            yield Requirement(conjunct, cells)
            if not never_faults(program, conjunct):
                risky = cells


def _conjuncts(expression: Expression) -> list[Expression]:
    if isinstance(expression, Aggregate) and expression.function == "and":
        return [each for operand in expression.operands for each in _conjuncts(operand)]
    return [expression]


def _capacity(program: Program, channel: str) -> int:
    declared = program.declarations[channel]
    return declared.capacity if isinstance(declared, Channel) else 0


def _operands(effect: Effect | Exchange) -> tuple[tuple[Expression | None, ...], tuple[Read, ...]]:
    """What it evaluates, and what it assigns to."""
    match effect:
        case Condition(expression) | Assertion(expression):
            return (expression,), ()
        case Assignment(target, value):
            return (value,), (target,)
        case Send():
            return effect.values, ()
        case Receive():
            return (), effect.targets
        case Exchange(send, receive):
            return send.values, receive.targets
        case _:
            assert_never(effect)


def _cells_of(program: Program, target: Read) -> range:
    if (cell := fixed_cell(program, target)) is not None:
        return range(cell, cell + 1)
    offset = program.offsets[target.variable]
    return range(offset, offset + cell_count(program.declarations[target.variable]))

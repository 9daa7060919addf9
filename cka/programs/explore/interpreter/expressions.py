"""Expressions as closures over the cells of a state. A truth value may come out as a `bool`, which is 0 or 1."""

import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import assert_never

from cka.programs.model.commands import Variable
from cka.programs.model.expressions import (
    Aggregate,
    Arithmetic,
    Comparison,
    Conditional,
    Expression,
    InState,
    Number,
    QueueLength,
    Read,
    Unary,
    subexpressions,
)
from cka.programs.model.program import Program, cell_count

Value = Callable[[Sequence[int]], int]
_Operation = Callable[[int, int], int]
LONGEST_SHIFT = 1_000_000


class Faulted(Exception):
    """`move` is the position of the move that faults, or None for a test of the claim."""

    def __init__(self, move: int | None = None) -> None:
        super().__init__(move)
        self.move = move


class NumberTooLarge(Exception):
    """A left shift by more than `LONGEST_SHIFT`. It has a meaning, but one that is too costly to work out."""


def _divide(left: int, right: int) -> int:
    if right == 0:
        raise Faulted
    return left // right


def _remainder(left: int, right: int) -> int:
    if right == 0:
        raise Faulted
    return left % right


def _shift_left(left: int, right: int) -> int:
    if right < 0:
        raise Faulted
    if left and right > LONGEST_SHIFT:
        raise NumberTooLarge(f"a `<<` gives a number of over {LONGEST_SHIFT:,} bits; keep its shift smaller")
    return left << right


def _shift_right(left: int, right: int) -> int:
    if right < 0:
        raise Faulted
    return left >> right


_BINARY: dict[str, _Operation] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "//": _divide,
    "%": _remainder,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": _shift_left,
    ">>": _shift_right,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_UNARY: dict[str, Callable[[int], int]] = {
    "-": operator.neg,
    "~": lambda value: -1 - value,  # Python objects to `~` on a bool
    "not": operator.not_,
    "abs": abs,
}


def variable_of(program: Program, read: Read) -> Variable:
    return next(each for each in program.variables if each.name == read.variable)


def constant_of(program: Program, expression: Expression) -> int | None:
    """Its value, if it reads nothing and has one."""
    if not any(isinstance(each, Read | QueueLength | InState) for each in subexpressions(expression)):
        with suppress(Faulted, NumberTooLarge):
            return evaluator(program, expression)(())
    return None


def fixed_cell(program: Program, read: Read) -> int | None:
    """Where in a state the cell is, if its index is a constant inside the array."""
    index = 0 if read.position is None else constant_of(program, read.position)
    if index is None or not 0 <= index < cell_count(program.declarations[read.variable]):
        return None
    return program.offsets[read.variable] + index


def locator(program: Program, read: Read) -> Value:
    """Gives where in a state the cell is."""
    offset, length = program.offsets[read.variable], cell_count(program.declarations[read.variable])
    position = evaluator(program, Number(0) if read.position is None else read.position)

    def locate(cells: Sequence[int]) -> int:
        if 0 <= (index := position(cells)) < length:
            return offset + index
        raise Faulted

    return locate


def evaluator(program: Program, expression: Expression) -> Value:
    match expression:
        case Number(value):
            return lambda _: value
        case Read():
            if (cell := fixed_cell(program, expression)) is not None:
                return operator.itemgetter(cell)
            locate = locator(program, expression)
            return lambda cells: cells[locate(cells)]
        case QueueLength(channel):
            is_queue = cell_count(program.declarations[channel]) > 0
            return operator.itemgetter(program.offsets[channel]) if is_queue else lambda _: 0
        case InState(automaton, state):
            slot, place = program.automata[automaton].slot, program.automata[automaton].places.get(state)
            return lambda cells: cells[slot] == place
        case Unary(sign, operand):
            apply, inner = _UNARY[sign], evaluator(program, operand)
            return lambda cells: apply(inner(cells))
        case Arithmetic(first, rest) | Comparison(first, rest):
            head = evaluator(program, first)
            if len(rest) == 1:
                return _binary(program, head, *rest[0])
            tail = [(_BINARY[sign], evaluator(program, operand)) for sign, operand in rest]
            return _fold(head, tail) if isinstance(expression, Arithmetic) else _chain(head, tail)
        case Aggregate(function, operands):
            return _AGGREGATES[function]([evaluator(program, each) for each in operands])
        case Conditional():
            test, then, otherwise = (evaluator(program, each) for each in expression)
            return lambda cells: then(cells) if test(cells) else otherwise(cells)
        case _:
            assert_never(expression)


def _binary(program: Program, left: Value, sign: str, operand: Expression) -> Value:
    apply = _BINARY[sign]
    if isinstance(operand, Number):
        value = operand.value
        return lambda cells: apply(left(cells), value)
    right = evaluator(program, operand)
    return lambda cells: apply(left(cells), right(cells))


def _fold(head: Value, tail: list[tuple[_Operation, Value]]) -> Value:
    def fold(cells: Sequence[int]) -> int:
        value = head(cells)
        for apply, operand in tail:
            value = apply(value, operand(cells))
        return value

    return fold


def _chain(head: Value, tail: list[tuple[_Operation, Value]]) -> Value:
    def chain(cells: Sequence[int]) -> int:
        left = head(cells)
        for compare, operand in tail:
            if not compare(left, right := operand(cells)):
                return 0
            left = right
        return 1

    return chain


def _conjunction(operands: list[Value]) -> Value:
    def conjunction(cells: Sequence[int]) -> int:
        for operand in operands:
            if not operand(cells):
                return 0
        return 1

    return conjunction


def _disjunction(operands: list[Value]) -> Value:
    def disjunction(cells: Sequence[int]) -> int:
        for operand in operands:
            if operand(cells):
                return 1
        return 0

    return disjunction


_AGGREGATES: dict[str, Callable[[list[Value]], Value]] = {
    "and": _conjunction,
    "or": _disjunction,
    "min": lambda operands: lambda cells: min(each(cells) for each in operands),
    "max": lambda operands: lambda cells: max(each(cells) for each in operands),
}


def cells_read(program: Program, expression: Expression) -> list[int]:
    """The cells of variables that it may read."""
    cells: set[int] = set()
    for read in subexpressions(expression):
        if isinstance(read, Read):
            cell, offset = fixed_cell(program, read), program.offsets[read.variable]
            whole = range(offset, offset + cell_count(program.declarations[read.variable]))
            cells.update(whole if cell is None else [cell])
    return sorted(cells)


def never_faults(program: Program, expression: Expression) -> bool:
    for each in subexpressions(expression):
        if isinstance(each, Read) and fixed_cell(program, each) is None:
            return False
        if isinstance(each, Arithmetic):
            risky = (operand for sign, operand in each.rest if sign in ("//", "%", "<<", ">>"))
            if any((constant_of(program, operand) or 0) <= 0 for operand in risky):
                return False
    return True

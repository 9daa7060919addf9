"""The states in which a run may start, one at a time: those that are declared, or those that meet a precondition.

The cells get their values in the order in which the precondition's conjuncts read them, and a conjunct is tested as
soon as it can be. One that compares a cell with what is already known narrows that cell's range. A conjunct that may
fault keeps its position among the others, so it meets just the stores that plain evaluation would bring to it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from cka.programs.explore.interpreter.expressions import (
    Faulted,
    Value,
    cells_read,
    evaluator,
    fixed_cell,
    never_faults,
)
from cka.programs.model.expressions import (
    FALSE,
    Aggregate,
    Comparison,
    Expression,
    Read,
    Unary,
)
from cka.programs.model.program import Program, State, cell_count

_MIRRORED = {"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
# What `cell SIGN value` adds to the value to give the cell's least and greatest.
_LEAST = {"==": 0, ">=": 0, ">": 1}
_GREATEST = {"==": 0, "<=": 0, "<": -1}


class FaultyStore(Exception):
    """The precondition faults in this state."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.state = state


class _Stage(NamedTuple):
    """Gives a cell each value within its bounds, or else tests a conjunct."""

    cell: int
    values: Callable[[Sequence[int]], Iterable[int]]


def declared_starts(program: Program) -> Iterator[State]:
    cells, ranges = _blank(program)
    for variable in program.variables:
        if variable.start is not None:
            for index in range(cell_count(variable)):
                cell = program.offsets[variable.name] + index
                cells[cell] = variable.start[index] if isinstance(variable.start, tuple) else variable.start
                del ranges[cell]
    return _enumerate(cells, [_choosing(cell, values, ()) for cell, values in ranges.items()])


def stores_meeting(program: Program, precondition: Expression) -> Iterator[State]:
    """Raises `FaultyStore`."""
    cells, unset = _blank(program)
    stages = []
    for is_safe, group in groupby(conjuncts_of(precondition), lambda each: never_faults(program, each)):
        conjuncts = [(each, cells_read(program, each)) for each in group]
        if is_safe:
            conjuncts.sort(key=lambda each: len(each[1]))
        bounds = _bounds(program, [each for each, _ in conjuncts]) if is_safe else {}
        for conjunct, read in conjuncts:
            for cell in filter(unset.__contains__, read):
                known = [
                    (sign, evaluator(program, limit))
                    for sign, limit in bounds.get(cell, ())
                    if unset.keys().isdisjoint(cells_read(program, limit))
                ]
                stages.append(_choosing(cell, unset.pop(cell), known))
            stages.append(_testing(evaluator(program, conjunct)))
    return _enumerate(cells, [*stages, *(_choosing(cell, values, ()) for cell, values in unset.items())])


def _blank(program: Program) -> tuple[list[int], dict[int, range]]:
    """A start with each variable at its least value, and the range of each of their cells."""
    cells = [slot.start for slot in program.slots] + [0] * (program.width - len(program.slots))
    ranges = {}
    for variable in program.variables:
        offset, values = program.offsets[variable.name], range(variable.type.low, variable.type.high + 1)
        for cell in range(offset, offset + cell_count(variable)):
            cells[cell], ranges[cell] = values.start, values
    return cells, ranges


def _choosing(cell: int, values: range, bounds: Sequence[tuple[str, Value]]) -> _Stage:
    def narrowed(cells: Sequence[int]) -> range:
        lows = [limit(cells) + _LEAST[sign] for sign, limit in bounds if sign in _LEAST]
        highs = [limit(cells) + _GREATEST[sign] for sign, limit in bounds if sign in _GREATEST]
        return range(max([values.start, *lows]), min([values.stop - 1, *highs]) + 1)

    return _Stage(cell, narrowed)


def _testing(holds: Value) -> _Stage:
    """It gives the first cell the value that it has, or no value at all."""
    return _Stage(0, lambda cells: cells[:1] if holds(cells) else ())


def _enumerate(cells: list[int], stages: Sequence[_Stage]) -> Iterator[State]:
    untried: list[Iterator[int]] = []  # for each stage that has begun
    while True:
        if len(untried) == len(stages):
            yield tuple(cells)
        else:
            try:
                untried.append(iter(stages[len(untried)].values(cells)))
            except Faulted:
                raise FaultyStore(tuple(cells)) from None
        while untried and (value := next(untried[-1], None)) is None:
            untried.pop()
        if not untried or value is None:
            return
        cells[stages[len(untried) - 1].cell] = value


def conjuncts_of(expression: Expression) -> Iterator[Expression]:
    match expression:
        case Aggregate("and", operands):
            for operand in operands:
                yield from conjuncts_of(operand)
        case Comparison(first, rest):
            yield Comparison(first, rest[:1])
            yield from (Comparison(left, (right,)) for (_, left), right in pairwise(rest))
        case Unary("not", Read() as read):
            yield Comparison(read, (("==", FALSE),))
        case _:
            yield expression


def _bounds(program: Program, conjuncts: Iterable[Expression]) -> dict[int, list[tuple[str, Expression]]]:
    """For each cell, what it is compared with."""
    found: dict[int, list[tuple[str, Expression]]] = {}
    for conjunct in conjuncts:
        if isinstance(conjunct, Comparison):
            left, ((sign, right),) = conjunct
            for side, relation, limit in (left, sign, right), (right, _MIRRORED[sign], left):
                if isinstance(side, Read) and (cell := fixed_cell(program, side)) is not None:
                    found.setdefault(cell, []).append((relation, limit))
    return found

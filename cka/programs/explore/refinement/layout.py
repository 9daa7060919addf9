"""The cells that some commands use, and the order of their bits in a diagram. The order affects only speed.

Cells that meet in a calculation form a group. A few wide cells have small diagrams if their bits alternate, and many
narrow ones if each keeps its bits together. A cell that selects from an array comes before the array.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from cka.programs.model.commands import Assertion, Assignment, Command, Condition, Item, Type, Variable
from cka.programs.model.expressions import (
    Aggregate,
    Conditional,
    Expression,
    Read,
    Unary,
    operands_of,
    subexpressions,
)
from cka.programs.model.program import cell_count
from cka.programs.semantics.evaluation import EvaluationError, Evaluator
from cka.programs.semantics.open_stores import program_over
from cka.search.components import overlapping_groups
from cka_encodings.circuit import TooLarge
from cka_encodings.diagrams import MOST_VARIABLES

Cell = tuple[str, int]  # a variable, and an index, which is 0 unless it is an array


class Layout(NamedTuple):
    variables: tuple[Variable, ...]  # in the order of their declarations
    bits: tuple[tuple[Cell, tuple[int, ...]], ...]  # the numbers of each cell's bits, the lowest bit first


def width_of(of: Type) -> int:
    """A value is held in binary, and in two's complement if its type has negative ones."""
    return max(~of.low, of.high).bit_length() + 1 if of.low < 0 else of.high.bit_length()


def fixed_index(read: Read) -> int | None:
    """None if it depends on the store, or faults."""
    if read.position is None:
        return 0
    if any(isinstance(each, Read) for each in subexpressions(read.position)):
        return None
    try:
        return Evaluator(program_over(()), ()).value(read.position)
    except EvaluationError:
        return None


def layout_of(commands: Sequence[Command], declared: Mapping[str, Variable]) -> Layout:
    parts = [part for command in commands for item in command.items for part in _calculations(item)]
    reads = [each for part in parts for each in part]
    computed = {read.variable for read in reads if fixed_index(read) is None}
    if sum(cell_count(declared[name]) for name in computed) > MOST_VARIABLES:
        raise TooLarge(f"its arrays have over {MOST_VARIABLES:,} cells; use smaller ones")

    def cells(read: Read) -> list[Cell]:
        index, every = fixed_index(read), range(cell_count(declared[read.variable]))
        return [(read.variable, each) for each in (every if index is None else [index]) if each in every]

    meetings = [[cell for read in part for cell in cells(read)] for part in parts]
    groups = [
        list(dict.fromkeys(chain.from_iterable(meetings[at] for at in group)))
        for group in overlapping_groups(meetings)
    ]
    order: list[tuple[Cell, int]] = []
    for group in sorted(groups, key=lambda group: any(name in computed for name, _ in group)):
        group.sort(key=lambda cell: (True, cell[1]) if cell[0] in computed else (False, 0))
        widths = [width_of(declared[name].type) for name, _ in group]
        bits = [
            (cell, at) for cell, width in zip(group, widths, strict=True) for at in reversed(range(width))
        ]
        alternate = len(group) < max(widths, default=0)
        order += sorted(bits, key=lambda bit: -bit[1]) if alternate else bits
    numbers: dict[Cell, list[int]] = {cell: [] for group in groups for cell in group}
    for number, (cell, _) in reversed(list(enumerate(order))):
        numbers[cell].append(number)
    names = {read.variable for read in reads}
    return Layout(
        tuple(each for each in declared.values() if each.name in names),
        tuple((cell, tuple(numbers[cell])) for cell in sorted(numbers)),
    )


def _calculations(item: Item) -> Iterator[list[Read]]:
    """The reads whose values meet. An index, and each operand of a logical operator, is a calculation apart."""
    pending: list[list[Expression]] = []
    match item.effect:
        case Condition(expression) | Assertion(expression):
            pending.append([expression])
        case Assignment(target, value):
            pending.append([target] if value is None else [value, target])
    for inside in pending:
        reads = []
        for each in inside:
            match each:
                case Read():
                    reads.append(each)
                    pending.append(list(operands_of(each)))
                case Aggregate(function="and" | "or") | Unary(operator="not"):
                    pending += [[operand] for operand in operands_of(each)]
                case Conditional(test, then, otherwise):
                    pending.append([test])
                    inside += [then, otherwise]
                case _:
                    inside += operands_of(each)
        yield reads

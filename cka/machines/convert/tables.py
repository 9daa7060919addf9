"""A machine's rules as the table that they stand for, with whole columns of plain symbols."""

from collections.abc import Iterator
from itertools import product
from math import prod
from typing import Literal, NamedTuple

from cka.core.errors import InputError
from cka.core.terms import Term
from cka.machines.model.machines import ANY, Copy, Machine, Rule, Word
from cka.machines.semantics.program import one_column_program

_MOST_CELLS = 2_000_000


class Line(NamedTuple):
    """A `read` has its input `symbol`."""

    target: int
    kind: Literal["read", "write", "do"]
    reads: Word
    writes: Word
    move: int
    erases: bool
    label: Term
    row: int
    symbol: int


def lines_of(machine: Machine, number: int) -> Iterator[Line]:
    rule, program = machine.rules[number], one_column_program(machine)
    allowed = _rows_that_matter(machine, rule)
    if prod(map(len, allowed.values())) * machine.rows > _MOST_CELLS:
        where = f"a rule from `{machine.states[rule.source]}`"
        raise InputError(
            f"one row has no place for wide steps, and the table of {where} is too large to write out"
        )
    for symbols in product(*allowed.values()):
        held = dict(zip(allowed, symbols, strict=True))
        column = sum(symbol << row * program.cell_bits for row, symbol in held.items())
        written = {row: program.symbol_for(value, column) for row, value in rule.changes}
        reads, writes = (tuple(each.get(row, ANY) for row in range(machine.rows)) for each in (held, written))
        for symbol in rule.inputs or (ANY,):
            yield Line(
                rule.target, rule.kind, reads, writes, rule.move, rule.erases, rule.label, rule.row, symbol
            )


def _rows_that_matter(machine: Machine, rule: Rule) -> dict[int, Word]:
    anything = tuple(range(len(machine.symbols)))
    return {value.row: anything for _, value in rule.changes if isinstance(value, Copy)} | dict(rule.tests)

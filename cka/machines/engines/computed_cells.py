"""What a wide rule writes in a cell, as gates over the cells that it reads.

Only the lowest bit of an expression is written. That of a sum, a product or a bitwise operation depends only on the
lowest bits of the operands, so an expression made of these takes one Boolean operation for each sign.
"""

from collections.abc import Callable, Mapping
from typing import assert_never

from cka.core.expressions import Expression
from cka.core.expressions.number_gates import Number
from cka.machines.engines.expression_gates import Compiler
from cka.machines.model.machines import Bit, Copy, row_name
from cka_encodings.circuit import FALSE, TRUE, Gates
from cka_encodings.tape import Cell

_UNITS_A_CELL = 1


def computed(gates: Gates, bits: tuple[int, int], value: Copy | Bit, before: Callable[[int], Cell]) -> Cell:
    """`bits` are the symbols `0` and `1`. The result is meaningful where the rule is enabled."""
    gates.work(_UNITS_A_CELL)
    match value:
        case Copy(row):
            return before(row)
        case Bit(expression, rows, _):
            zero, one = bits
            is_one = _lowest_bit(gates, expression, {row_name(row): before(row)[one] for row in rows})
            return {zero: -is_one, one: is_one}
        case _:
            assert_never(value)


def _lowest_bit(gates: Gates, expression: Expression, rows: Mapping[str, int]) -> int:
    stack: list[int] = []
    for item in expression:
        if isinstance(item, int):
            stack.append(TRUE if item & 1 else FALSE)
        elif item in rows:
            stack.append(rows[item])
        elif item in ("&", "*"):
            stack.append(gates.all((stack.pop(), stack.pop())))
        elif item == "|":
            stack.append(gates.any((stack.pop(), stack.pop())))
        elif item in ("^", "+", "-"):
            stack.append(gates.differ(stack.pop(), stack.pop()))
        else:
            number = (
                Compiler(gates, {name: [bit] for name, bit in rows.items()}).compiled(expression, []).value
            )
            assert isinstance(number, Number)
            return number.bits[0]
    return stack[0]

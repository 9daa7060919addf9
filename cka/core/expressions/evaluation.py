"""The values of expressions, with Python's meaning.

Every part is worked out, even one that `and`, `or` or `if` passes over. So a part that fails does not raise, but has
its failure for a value, which counts only if the part is used.
"""

import operator
from collections.abc import Callable, Mapping
from enum import Enum, auto
from typing import Any

from cka.core.expressions import INPUT, MOST_SIZE, OMITTED, OPERANDS, Expression, take_operands, text_in

OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "//": operator.floordiv, "%": operator.mod,
    "&": operator.and_, "|": operator.or_, "^": operator.xor, "<<": operator.lshift, ">>": operator.rshift,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq, "!=": operator.ne,
    "!": operator.not_, "len()": len, ".bit_count": int.bit_count, ".split": str.split, "[]": operator.getitem,
    "int()": lambda text: int(text, 2),
    ".count": lambda whole, part: whole.count(part),
    "[:]": lambda whole, start, stop, step: whole[start:stop:step],
}  # fmt: skip


class TooBig(OverflowError):
    """A value is past the limit of its size."""


class _Failure(Enum):
    NO_VALUE = auto()
    TOO_BIG = auto()


def value_of(
    expression: Expression, values: Mapping[str, int | str], most_size: int = MOST_SIZE
) -> int | str | None:
    """None where Python would raise. `values` has the numbers, and the input as `w` unless a number has that name."""
    stack: list[Any] = []
    for item in expression:
        if isinstance(item, int):
            stack.append(item)
        elif item in values:
            stack.append(values[item])
        elif item in OPERANDS:
            stack.append(_applied(item, take_operands(stack, item), most_size))
        elif item == OMITTED:
            stack.append(None)
        else:
            text = text_in(item)
            stack.append(values["w" if item == INPUT else item] if text is None else text)
    value: int | str | _Failure = stack[0]
    if value is _Failure.TOO_BIG:
        raise TooBig(f"a value in its expression is over the limit of {most_size:,} bits or characters")
    return None if value is _Failure.NO_VALUE else value


def _applied(sign: str, operands: list[Any], most_size: int) -> Any:
    first = operands[0]
    if type(first) is _Failure:
        return first
    match sign:
        case "&&":
            return first and operands[1]
        case "||":
            return first or operands[1]
        case "?:":
            return operands[1] if first else operands[2]
    for operand in operands:
        if type(operand) is _Failure:
            return operand
    if sign in ("<<", "*") and _least_size(sign, first, operands[1]) > most_size:
        return _Failure.TOO_BIG
    try:
        value = OPERATORS[sign](*operands)
    except (ArithmeticError, IndexError, ValueError):
        return _Failure.NO_VALUE
    if isinstance(value, int):
        return int(value) if value.bit_length() <= most_size else _Failure.TOO_BIG
    return _Failure.TOO_BIG if isinstance(value, str) and len(value) > most_size else value


def _least_size(sign: str, left: Any, right: Any) -> int:
    """What a shift or a product is sure to need, found without making it."""
    if isinstance(left, str):
        return int(len(left) * right)
    if isinstance(right, str):
        return int(len(right) * left)
    if not left or not right:
        return 0
    return int(right if sign == "<<" else left.bit_length() + right.bit_length() - 1)


def number_of(output: str, highest_first: bool) -> int | None:
    """None unless the output is all bits. No bits at all are 0."""
    if not {"0", "1"}.issuperset(output):
        return None
    return int("0" + (output if highest_first else output[::-1]), 2)

"""The integer expressions of `computes`, with Python's meaning."""

import operator
from collections.abc import Callable, Mapping

from cka.model.machines import Expression

_LONGEST_SHIFT = 1 << 28
OPERATORS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "//": operator.floordiv, "%": operator.mod,
    "&": operator.and_, "|": operator.or_, "^": operator.xor, "<<": operator.lshift, ">>": operator.rshift,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq, "!=": operator.ne,
}  # fmt: skip


def value_of(expression: Expression, numbers: Mapping[str, int], most_bits: int | None = None) -> int | None:
    """None if the expression divides by zero or shifts by a negative count. Raises `OverflowError` past `most_bits`."""
    stack: list[int | None] = []
    for item in expression:
        if isinstance(item, int) or item in numbers:
            stack.append(item if isinstance(item, int) else numbers[item])
            continue
        right, left = stack.pop(), stack.pop()
        if most_bits is not None and item == "<<" and left and right and right > most_bits:
            raise OverflowError
        value = (left and right) if item == "&&" else _apply(item, left, right)
        if most_bits is not None and value and value.bit_length() > most_bits:
            raise OverflowError
        stack.append(value)
    return stack[0]


def _apply(sign: str, left: int | None, right: int | None) -> int | None:
    if (
        left is None
        or right is None
        or (sign in ("//", "%") and right == 0)
        or (sign in ("<<", ">>") and right < 0)
    ):
        return None
    if sign == "<<" and left and right > _LONGEST_SHIFT:
        raise MemoryError
    return int(OPERATORS[sign](left, right))


def number_of(output: str, highest_first: bool) -> int | None:
    """None unless the output is all bits. No bits at all are 0."""
    if not {"0", "1"}.issuperset(output):
        return None
    return int("0" + (output if highest_first else output[::-1]), 2)

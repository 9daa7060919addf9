"""The integer expressions of `computes`, with Python's meaning."""

import operator
from collections.abc import Callable, Mapping, Sequence

from cka.model.machines import Expression

_LONGEST_SHIFT = 1 << 28
OPERATORS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "//": operator.floordiv, "%": operator.mod,
    "&": operator.and_, "|": operator.or_, "^": operator.xor, "<<": operator.lshift, ">>": operator.rshift,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq, "!=": operator.ne,
}  # fmt: skip


def value_of(expression: Expression, numbers: Mapping[str, int]) -> int | None:
    """None if the expression divides by zero or shifts by a negative count."""
    stack: list[int] = []
    for item in expression:
        if isinstance(item, int) or item in numbers:
            stack.append(item if isinstance(item, int) else numbers[item])
            continue
        right, left = stack.pop(), stack.pop()
        if (item in ("//", "%") and right == 0) or (item in ("<<", ">>") and right < 0):
            return None
        if item == "<<" and left and right > _LONGEST_SHIFT:
            raise MemoryError
        stack.append(int(OPERATORS[item](left, right)))
    return stack[0]


def number_of(output: Sequence[str], highest_first: bool) -> int | None:
    """None unless the output is all bits. No bits at all are 0."""
    if not {"0", "1"}.issuperset(output):
        return None
    return int("0" + "".join(output if highest_first else reversed(output)), 2)

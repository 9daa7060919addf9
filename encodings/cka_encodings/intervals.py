"""Bounds on the result of a system's operator, from the bounds of its operands.

An interval holds every value of an evaluation that does not fault. Where every evaluation faults, any interval will do.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

from cka_encodings.systems import Cell, Operator

LONGEST_SHIFT = 1 << 16


class Interval(NamedTuple):
    low: int
    high: int


ZERO = Interval(0, 0)
TRUTH = Interval(0, 1)


def hull(*intervals: Interval | Cell) -> Interval:
    return Interval(min(each.low for each in intervals), max(each.high for each in intervals))


def signed_bits(interval: Interval | Cell) -> int:
    """How many bits hold each of its values in two's complement."""
    return 1 + max((~end if end < 0 else end).bit_length() for end in interval)


def result_interval(operator: Operator, operands: Sequence[Interval]) -> Interval:
    """Bounds the result alone: on the way through three operands or more, values may lie outside.

    Raises `OverflowError` if a left shift may be by more than `LONGEST_SHIFT`.
    """
    low, high = operands[0]
    match operator:
        case "==" | "!=" | "<" | "<=" | ">" | ">=" | "and" | "or" | "not":
            return TRUTH
        case "neg":
            return Interval(-high, -low)
        case "~":
            return Interval(~high, ~low)
        case "abs":
            return Interval(max(low, -high, 0), max(-low, high))
        case "if":
            return hull(*operands[1:])
        case _:
            return reduce(_BINARY[operator], operands)


def _at_corners(function: Callable[[int, int], int], left: Interval, right: Interval) -> Interval:
    """For a function that is monotone, one way or the other, in each operand while the other is fixed."""
    values = [function(x, y) for x in left for y in right]
    return Interval(min(values), max(values))


def _quotient(left: Interval, right: Interval) -> Interval:
    sides = Interval(right.low, min(right.high, -1)), Interval(max(right.low, 1), right.high)
    parts = [_at_corners(int.__floordiv__, left, side) for side in sides if side.low <= side.high]
    return hull(*parts) if parts else ZERO


def _remainder(left: Interval, right: Interval) -> Interval:
    if left.low == left.high and right.low == right.high != 0:
        return Interval(left.low % right.low, left.low % right.low)
    high = max(right.high - 1, 0)
    return Interval(min(right.low + 1, 0), min(high, left.high) if left.low >= 0 else high)


def _shifted_left(left: Interval, right: Interval) -> Interval:
    if left == ZERO or right.high < 0:
        return ZERO
    if right.high > LONGEST_SHIFT:
        raise OverflowError(f"a shift may be by more than {LONGEST_SHIFT} bits")
    return _at_corners(int.__lshift__, left, Interval(max(right.low, 0), right.high))


def _shifted_right(left: Interval, right: Interval) -> Interval:
    return (
        ZERO if right.high < 0 else _at_corners(int.__rshift__, left, Interval(max(right.low, 0), right.high))
    )


def _bitwise(left: Interval, right: Interval) -> Interval:
    """A bitwise operator needs no more bits than its operands."""
    both = hull(left, right)
    limit = 1 << (signed_bits(both) - 1)
    return Interval(-limit if both.low < 0 else 0, limit - 1)


def _masked(left: Interval, right: Interval) -> Interval:
    masks = [operand.high for operand in (left, right) if operand.low >= 0]
    return Interval(0, min(masks)) if masks else _bitwise(left, right)


_BINARY: dict[Operator, Callable[[Interval, Interval], Interval]] = {
    "+": lambda left, right: Interval(left.low + right.low, left.high + right.high),
    "-": lambda left, right: Interval(left.low - right.high, left.high - right.low),
    "*": lambda left, right: _at_corners(int.__mul__, left, right),
    "//": _quotient,
    "%": _remainder,
    "&": _masked,
    "|": _bitwise,
    "^": _bitwise,
    "<<": _shifted_left,
    ">>": _shifted_right,
    "min": lambda left, right: _at_corners(min, left, right),
    "max": lambda left, right: _at_corners(max, left, right),
}

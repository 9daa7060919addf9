"""Bounds on what an operator of expressions can give, from bounds on its operands.

They hold wherever the result has a value. Bounds of thousands of bits are rounded outwards, to stay quick.
"""

from collections.abc import Sequence
from typing import NamedTuple

from cka.core.expressions import COMPARISONS, MOST_SIZE, Kind

_EXACT_BITS = 20_000


class Range(NamedTuple):
    low: int
    high: int

    @property
    def magnitude(self) -> int:
        return max(-self.low, self.high)


def hull(ranges: Sequence[Range]) -> Range:
    return Range(min(each.low for each in ranges), max(each.high for each in ranges))


def range_of(sign: str, left: Range, right: Range) -> Range:
    """For an operator on two numbers. Of a result past `MOST_SIZE` bits, it only says that it is past that."""
    match sign:
        case "+":
            return Range(left.low + right.low, left.high + right.high)
        case "-":
            return Range(left.low - right.high, left.high - right.low)
        case "*":
            return hull([_product(one, other) for one in left for other in right])
        case "//":
            return _quotient(left, right)
        case "%":
            high = min(left.high, right.high - 1) if left.low >= 0 else right.high - 1
            return Range(min(0, right.low + 1), max(0, high))
        case "<<":
            return _around([one << min(max(count, 0), MOST_SIZE + 1) for one in left for count in right])
        case ">>":
            return _around([one >> max(count, 0) for one in left for count in right])
        case "&" | "|" | "^":
            return _bitwise(sign, left, right)
    if sign not in COMPARISONS:
        raise KeyError(sign)
    return Range(0, 1)


def _around(values: Sequence[int]) -> Range:
    return Range(min(values), max(values))


def _product(one: int, other: int) -> Range:
    if min(one.bit_length(), other.bit_length()) <= _EXACT_BITS:
        return _around([one * other])
    beyond = 1 << (one.bit_length() + other.bit_length())
    return Range(0, beyond) if (one < 0) == (other < 0) else Range(-beyond, 0)


def _quotient(left: Range, right: Range) -> Range:
    if right.low < 0 or right.high.bit_length() > _EXACT_BITS:
        return Range(0 if min(left.low, right.low) >= 0 else -left.magnitude, left.magnitude)
    return _around([one // max(divisor, 1) for one in left for divisor in right])


def _bitwise(sign: str, left: Range, right: Range) -> Range:
    naturals = [each.high for each in (left, right) if each.low >= 0]
    if sign == "&" and naturals:
        return Range(0, min(naturals))
    beyond = 1 << max(left.magnitude, right.magnitude).bit_length()
    return Range(0 if len(naturals) == 2 else -beyond, beyond - 1)


def operand_ranges(sign: str, result: Range, left: Range, right: Range) -> tuple[Range, Range]:
    """Other bounds on the operands, given some on the result too."""
    match sign:
        case "+":
            return range_of("-", result, right), range_of("-", result, left)
        case "-":
            return range_of("+", result, right), range_of("-", left, result)
        case "*":
            return _factor(result, left, right), _factor(result, right, left)
        case "//" if right.low > 0:
            return range_of("+", range_of("*", result, right), Range(0, right.high - 1)), right
        case ">>" if right.high <= _EXACT_BITS:
            shifted = range_of("<<", Range(result.low, result.high + 1), right)
            return Range(shifted.low, shifted.high - 1), right
        case "|" if min(left.low, right.low) >= 0:
            return Range(0, result.high), Range(0, result.high)
    return left, right


def _factor(product: Range, factor: Range, other: Range) -> Range:
    return _quotient(product, other) if other.low > 0 else factor


def range_of_result(sign: str, kinds: Sequence[Kind], operands: Sequence[Range]) -> Range:
    """For any operator. The range of a text is that of its length; of a list, that of the text that was split."""
    first = operands[0]
    match sign:
        case "!":
            return Range(0, 1)
        case "&&" | "||" | "?:":
            return hull(operands[-2:])
        case "len()" | ".count":
            return Range(0, first.high + 1)
        case "int()":
            return Range(1 - (1 << first.high), (1 << first.high) - 1)
        case ".bit_count":
            return Range(0, first.magnitude.bit_length())
        case "[]" if kinds[0] is Kind.TEXT:
            return Range(0, 1)
        case "[:]" if kinds[0] is Kind.TEXT:
            return Range(0, min(first.high, _longest_slice(*operands[1:])))
        case "[]" | "[:]" | ".split":
            return first
        case "*" if Kind.TEXT in kinds:
            return Range(0, max(first.high, 0) * max(operands[1].high, 0))
    return range_of(sign, first, operands[1])


def _longest_slice(start: Range, stop: Range, step: Range) -> int:
    """A part that is left out has the range of 0."""
    if step.low >= 0 and stop.low > 0:
        return stop.high
    if step.low >= 0 and start.high < 0:
        return -start.low
    return MOST_SIZE

"""Arithmetic on terms, each with an interval that holds its value unless something has faulted before.

The intervals fold constants, drop checks that cannot fail, and say how wide a bit-vector must be.
"""

import operator as python
from typing import NamedTuple

from cka_encodings.bounded.sorts import Sort
from cka_encodings.bounded.text import all_of, negated

MOST_BITS = 2048
_BITWISE = {"&": python.and_, "|": python.or_, "^": python.xor}


class TooLarge(Exception):
    """The system is past a limit of the encoding. The argument says which, in words for the user."""


class Value(NamedTuple):
    term: str
    low: int
    high: int
    truth: str | None = None  # a shorter way to say that it is not 0

    @property
    def is_constant(self) -> bool:
        return self.low == self.high

    @property
    def magnitude(self) -> int:
        return max(-self.low, self.high)


class Arithmetic:
    """Names each result in `bindings`, so that a term grows no faster than its expression."""

    def __init__(self, sort: Sort) -> None:
        self.sort = sort
        self.bindings: list[tuple[str, str]] = []
        self.bits = 1  # in the largest magnitude so far
        self.is_linear = True

    def named(self, term: str) -> str:
        if not term.startswith("("):
            return term
        self.bindings.append((f"t{len(self.bindings)}", term))
        return self.bindings[-1][0]

    def value(self, term: str, low: int, high: int) -> Value:
        self._need(max(-low, high).bit_length())
        return Value(self.sort.literal(low) if low == high else self.named(term), low, high)

    def constant(self, number: int) -> Value:
        return self.value("", number, number)

    def _need(self, bits: int) -> None:
        if bits > MOST_BITS:
            raise TooLarge(f"a value may have more than {MOST_BITS:,} bits")
        self.bits = max(self.bits, bits)

    def clipped(self, value: Value, low: int, high: int) -> Value:
        """For a value that has faulted if it is outside these bounds."""
        if low <= value.low and value.high <= high:
            return value
        if value.high < low or high < value.low:
            return self.constant(low)
        return self.value(value.term, max(low, value.low), min(high, value.high))

    def of_truth(self, truth: str) -> Value:
        truth = self.named(truth)
        return self.chosen(truth, self.constant(1), self.constant(0))._replace(truth=truth)

    def truth(self, value: Value) -> str:
        return value.truth or negated(self.equal(value, self.constant(0)))

    def chosen(self, truth: str, then: Value, otherwise: Value) -> Value:
        if truth in ("true", "false"):
            return then if truth == "true" else otherwise
        low, high = min(then.low, otherwise.low), max(then.high, otherwise.high)
        return self.value(f"(ite {truth} {then.term} {otherwise.term})", low, high)

    def equal(self, left: Value, right: Value) -> str:
        if left.high < right.low or right.high < left.low:
            return "false"
        return "true" if left.is_constant and right.is_constant else f"(= {left.term} {right.term})"

    def at_most(self, left: Value, right: Value) -> str:
        if left.high <= right.low:
            return "true"
        return "false" if right.high < left.low else self.sort.apply("<=", left.term, right.term)

    def between(self, value: Value, low: int, high: int) -> str:
        return all_of([self.at_most(self.constant(low), value), self.at_most(value, self.constant(high))])

    def compare(self, operator: str, left: Value, right: Value) -> str:
        if operator in (">=", "<"):
            left, right = right, left
        holds = self.equal(left, right) if operator in ("==", "!=") else self.at_most(left, right)
        return negated(holds) if operator in ("!=", "<", ">") else holds

    def unary(self, operator: str, value: Value) -> Value:
        match operator:
            case "not":
                return self.of_truth(negated(self.truth(value)))
            case "neg":
                return self.binary("-", self.constant(0), value)
            case "~":
                return self.binary("-", self.constant(-1), value)
            case "abs":
                return self.clipped(self.binary("max", value, self.unary("neg", value)), 0, value.magnitude)
        raise ValueError(f"`{operator}` does not take one operand")

    def binary(self, operator: str, left: Value, right: Value) -> Value:
        """The result of a division by zero or of a negative shift is arbitrary."""
        match operator:
            case "+":
                return self._applied("+", left, right, left.low + right.low, left.high + right.high)
            case "-":
                return self._applied("-", left, right, left.low - right.high, left.high - right.low)
            case "*":
                self.is_linear &= left.is_constant or right.is_constant
                corners = [x * y for x in (left.low, left.high) for y in (right.low, right.high)]
                return self._applied("*", left, right, min(corners), max(corners))
            case "min" | "max":
                pick = min if operator == "min" else max
                then, otherwise = (left, right) if operator == "min" else (right, left)
                result = self.chosen(self.at_most(left, right), then, otherwise)
                return self.clipped(result, pick(left.low, right.low), pick(left.high, right.high))
            case "//" | "%":
                return self._divided(operator, left, right)
            case "<<" | ">>":
                return self._shifted(operator, left, self.clipped(right, 0, max(0, right.high)))
            case "&" | "|" | "^":
                return self._bitwise(operator, left, right)
            case "==" | "!=" | "<" | "<=" | ">" | ">=":
                return self.of_truth(self.compare(operator, left, right))
        raise ValueError(f"`{operator}` does not take two operands")

    def _applied(self, operator: str, left: Value, right: Value, low: int, high: int) -> Value:
        if low == high:
            return self.constant(low)
        return self.value(self.sort.apply(operator, left.term, right.term), low, high)

    def _divided(self, operator: str, left: Value, right: Value) -> Value:
        divisors = [y for y in (right.low, -1, 1, right.high) if y and right.low <= y <= right.high]
        if not divisors:
            return self.constant(0)
        if right.is_constant and right.low < 0:
            mirrored = self._divided(operator, self.unary("neg", left), self.constant(-right.low))
            return mirrored if operator == "//" else self.unary("neg", mirrored)
        self.is_linear &= right.is_constant
        if operator == "//":
            extremes = [x // y for x in (left.low, left.high) for y in divisors]
        elif left.is_constant and right.is_constant:
            extremes = [left.low % right.low]
        else:
            extremes = [min(0, right.low + 1), max(0, right.high - 1)]
        term = self.sort.divide(operator, left.term, right.term, may_be_negative=right.low < 0)
        return self.value(term, min(extremes), max(extremes))

    def _shifted(self, operator: str, left: Value, by: Value) -> Value:
        if operator == "<<":
            self._need(left.magnitude.bit_length() + by.high)
        if by.is_constant and operator == "<<":
            return self.binary("*", left, self.constant(1 << by.low))
        if by.is_constant:
            return self.binary("//", left, self.constant(1 << min(by.low, left.magnitude.bit_length())))
        shift = python.lshift if operator == "<<" else python.rshift
        corners = [shift(x, y) for x in (left.low, left.high) for y in (by.low, by.high)]
        return self._applied(operator, left, by, min(corners), max(corners))

    def _bitwise(self, operator: str, left: Value, right: Value) -> Value:
        if left.is_constant and right.is_constant:
            return self.constant(_BITWISE[operator](left.low, right.low))
        if left.is_constant:
            left, right = right, left
        if operator == "&" and right.is_constant and right.low >= 0 and right.low & (right.low + 1) == 0:
            return self.binary("%", left, self.constant(right.low + 1))
        if min(left.low, right.low) >= 0 and max(left.high, right.high) <= 1:
            return self.binary({"&": "min", "|": "max", "^": "!="}[operator], left, right)
        masks = [each.high for each in (left, right) if each.low >= 0]
        if operator == "&" and masks:
            return self._applied("&", left, right, 0, min(masks))
        limit = 1 << max(left.magnitude, right.magnitude).bit_length()
        return self._applied(operator, left, right, 0 if len(masks) == 2 else -limit, limit - 1)

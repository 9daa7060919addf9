"""Whole numbers as Boolean gates, with Python's meaning. No result overflows.

A number is a list of literals in two's complement, lowest first. The last is the sign, and stands for all above it.
"""

from collections.abc import Iterable, Sequence

from cka_encodings.circuit import FALSE, TRUE, Connectives

Bits = list[int]


def constant(value: int) -> Bits:
    return _trimmed([TRUE if value >> at & 1 else FALSE for at in range(value.bit_length() + 1)])


def natural(bits: Sequence[int]) -> Bits:
    return _trimmed([*bits, FALSE])


def resized(number: Bits, width: int) -> Bits:
    return number[:width] + number[-1:] * (width - len(number))


def extremes(number: Bits) -> tuple[int, int]:
    """The least and the greatest value that the constant bits allow."""
    *digits, sign = number
    low = int("0" + "".join("1" if bit == TRUE else "0" for bit in reversed(digits)), 2)
    high = int("0" + "".join("0" if bit == FALSE else "1" for bit in reversed(digits)), 2)
    weight = 1 << len(digits)
    return low if sign == FALSE else low - weight, high - weight if sign == TRUE else high


def narrowed(number: Bits, low: int, high: int) -> Bits:
    """The number without the bits that it does not need, if it lies between these two."""
    if low == high:
        return constant(low)
    if low >= 0:
        return natural(resized(number, high.bit_length()))
    return _trimmed(number[: max(~low, high).bit_length() + 1])


def _trimmed(number: Bits) -> Bits:
    while len(number) > 1 and number[-1] == number[-2]:
        number.pop()
    return number


def _aligned(left: Bits, right: Bits, spare: int = 0) -> list[tuple[int, int]]:
    width = max(len(left), len(right)) + spare
    return list(zip(resized(left, width), resized(right, width), strict=True))


class Binary:
    def __init__(self, gates: Connectives) -> None:
        self._gates = gates

    def choose_bit(self, condition: int, then: int, otherwise: int) -> int:
        if then == otherwise:
            return then
        gates = self._gates
        return gates.any((gates.all((condition, then)), gates.all((-condition, otherwise))))

    def choose(self, condition: int, then: Bits, otherwise: Bits) -> Bits:
        return _trimmed([self.choose_bit(condition, *pair) for pair in _aligned(then, otherwise)])

    def select(self, cases: Sequence[tuple[int, Bits]]) -> Bits:
        """The number whose condition is true. At most one is."""
        gates, width = self._gates, max((len(number) for _, number in cases), default=1)
        rows = [[gates.all((when, bit)) for bit in resized(number, width)] for when, number in cases]
        return _trimmed([gates.any([row[at] for row in rows]) for at in range(width)])

    def equal(self, left: Bits, right: Bits) -> int:
        return -self._gates.any([self._gates.differ(*pair) for pair in _aligned(left, right)])

    def less(self, left: Bits, right: Bits) -> int:
        *digits, (left_sign, right_sign) = _aligned(left, right)
        less = FALSE
        for one, other in digits:
            less = self._majority(-one, other, less)
        return self._majority(left_sign, -right_sign, less)

    def _majority(self, one: int, other: int, third: int) -> int:
        gates = self._gates
        return gates.any((gates.all((one, other)), gates.all((third, gates.any((one, other))))))

    def both(self, left: Bits, right: Bits) -> Bits:
        return _trimmed([self._gates.all(pair) for pair in _aligned(left, right)])

    def either(self, left: Bits, right: Bits) -> Bits:
        return _trimmed([self._gates.any(pair) for pair in _aligned(left, right)])

    def differing(self, left: Bits, right: Bits) -> Bits:
        return _trimmed([self._gates.differ(*pair) for pair in _aligned(left, right)])

    def add(self, left: Bits, right: Bits, carry: int = FALSE) -> Bits:
        total = []
        for one, other in _aligned(left, right, spare=1):
            total.append(self._gates.differ(self._gates.differ(one, other), carry))
            carry = self._majority(one, other, carry)
        return _trimmed(total)

    def subtract(self, left: Bits, right: Bits) -> Bits:
        return self.add(left, [-bit for bit in right], TRUE)

    def negated_if(self, condition: int, number: Bits) -> Bits:
        return self.add(self.differing(number, [condition]), [FALSE], condition)

    def multiply(self, left: Bits, right: Bits) -> Bits:
        if left.count(FALSE) - len(left) > right.count(FALSE) - len(right):
            left, right = right, left
        total = [FALSE]
        for at, bit in enumerate(right):
            if bit != FALSE:
                row = [FALSE] * at + self.both(left, [bit])
                total = self.add(total, row) if at < len(right) - 1 else self.subtract(total, row)
        return total

    def divide(self, left: Bits, right: Bits) -> tuple[Bits, Bits]:
        """The quotient, rounded down, and the remainder. They mean nothing if `right` is 0."""
        dividend, divisor = self.negated_if(right[-1], left), self.negated_if(right[-1], right)
        # For a < 0 < b: a // b = ~(~a // b), and a % b = b + ~(~a % b).
        sign = dividend[-1:]
        quotient, remainder = self._long_division(self.differing(dividend, sign), natural(divisor[:-1]))
        remainder = self.add(self.differing(remainder, sign), self.both(divisor, sign))
        return self.differing(quotient, sign), self.negated_if(right[-1], remainder)

    def _long_division(self, dividend: Bits, divisor: Bits) -> tuple[Bits, Bits]:
        """The remainder is never wider than the divisor, so a small divisor makes this a small automaton."""
        low, high = extremes(divisor)
        width = (high - 1).bit_length()
        if low == high == 1 << width:
            return natural(dividend[width:]), natural(dividend[:width])
        quotient, remainder = [], [FALSE]
        for bit in reversed(dividend):
            remainder = [bit, *remainder]
            reduced = self.subtract(remainder, divisor)
            quotient.append(-reduced[-1])
            remainder = self.choose(reduced[-1], natural(remainder[:width]), natural(resized(reduced, width)))
        return natural(quotient[::-1]), remainder

    def shift_left(self, number: Bits, count: Bits, width: int) -> Bits:
        """For a count that is not negative, and a result that fits in `width` bits."""
        for at, bit in enumerate(count[:-1]):
            number = self.choose(bit, ([FALSE] * min(1 << at, width) + number)[:width], number)
        return number

    def shift_right(self, number: Bits, count: Bits) -> Bits:
        for at, bit in enumerate(count[:-1]):
            number = self.choose(bit, number[1 << at :] or number[-1:], number)
        return number

    def running_counts(self, literals: Iterable[int]) -> list[Bits]:
        """How many are true among none, the first, the first two, and so on."""
        counts, most = [[FALSE]], 0
        for carry in literals:
            most += carry != FALSE
            digits = []
            for bit in resized(counts[-1], most.bit_length()):
                digits.append(self._gates.differ(bit, carry))
                carry = self._gates.all((bit, carry))
            counts.append(natural(digits))
        return counts

    def bit_count(self, number: Bits) -> Bits:
        """An input's variables are numbered in its order, which is the order in which a machine would count."""
        return self.running_counts(sorted(self.negated_if(number[-1], number), key=abs))[-1]

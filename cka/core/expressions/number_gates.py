"""Arithmetic on gates. Every number has bounds, which keep it as narrow as its values allow."""

from typing import NamedTuple

from cka.core.expressions.ranges import Range, range_of
from cka_encodings.binary import Binary, Bits, extremes, narrowed
from cka_encodings.circuit import MOST_GATES, TRUE, Connectives, TooLarge

_WIDEST = 20_000


class Number(NamedTuple):
    bits: Bits
    range: Range

    @staticmethod
    def of(bits: Bits, known: Range | None = None) -> "Number":
        low, high = extremes(bits)
        if known is not None and known.low <= high and low <= known.high:
            low, high = max(low, known.low), min(high, known.high)
        return Number(narrowed(bits, low, high), Range(low, high))


def calculated(gates: Connectives, sign: str, left: Number, right: Number) -> tuple[Number, int]:
    """The result, and whether there is one. There is none for a zero divisor or a negative shift."""
    binary, known = Binary(gates), range_of(sign, left.range, right.range)
    width = known.magnitude.bit_length() + 1
    if width > _WIDEST:
        raise TooLarge(f"its arithmetic needs over {_WIDEST:,} bits; narrow the numbers, above all a shift")
    if sign in ("*", "//", "%") and len(left.bits) * len(right.bits) > MOST_GATES:
        raise TooLarge(f"its arithmetic needs over {MOST_GATES:,} gates; narrow the numbers")
    match sign:
        case "//" | "%":
            quotient, remainder = binary.divide(left.bits, right.bits)
            bits, has_value = quotient if sign == "//" else remainder, gates.any(right.bits)
        case "<<":
            bits, has_value = binary.shift_left(left.bits, right.bits, width), -right.bits[-1]
        case ">>":
            bits, has_value = binary.shift_right(left.bits, right.bits), -right.bits[-1]
        case _:
            total = {
                "+": binary.add, "-": binary.subtract, "*": binary.multiply,
                "&": binary.both, "|": binary.either, "^": binary.differing,
            }  # fmt: skip
            bits, has_value = total[sign](left.bits, right.bits), TRUE
    return Number.of(bits, known), has_value

"""The two sorts that stand for whole numbers, each with Python's arithmetic."""

from typing import Protocol


class NeedsBits(Exception):
    """The integers of SMT-LIB lack this operation."""


class Sort(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def width(self) -> int | None: ...

    def literal(self, value: int) -> str: ...

    def apply(self, operator: str, left: str, right: str) -> str: ...

    def divide(self, operator: str, left: str, right: str, may_be_negative: bool) -> str:
        """`//` or `%`. The flag is about the divisor."""


class Integers:
    name = "Int"
    width = None

    def literal(self, value: int) -> str:
        return str(value) if value >= 0 else f"(- {-value})"

    def apply(self, operator: str, left: str, right: str) -> str:
        if operator not in ("+", "-", "*", "<", "<="):
            raise NeedsBits
        return f"({operator} {left} {right})"

    def divide(self, operator: str, left: str, right: str, may_be_negative: bool) -> str:
        """`div` and `mod` agree with Python where the divisor is positive."""
        if operator == "//":
            plain, mirrored = f"(div {left} {right})", f"(div (- {left}) (- {right}))"
        else:
            plain, mirrored = f"(mod {left} {right})", f"(- (mod (- {left}) (- {right})))"
        return f"(ite (< {right} 0) {mirrored} {plain})" if may_be_negative else plain


_BIT_OPERATORS = {
    "+": "bvadd", "-": "bvsub", "*": "bvmul", "<": "bvslt", "<=": "bvsle",
    "&": "bvand", "|": "bvor", "^": "bvxor", "<<": "bvshl", ">>": "bvashr",
}  # fmt: skip


class BitVectors:
    """Two's complement, for numbers whose magnitude has at most `bits` bits."""

    def __init__(self, bits: int) -> None:
        self.width = bits + 2  # a sign, and room for the difference in `divide`
        self.name = f"(_ BitVec {self.width})"

    def literal(self, value: int) -> str:
        return f"(_ bv{value % (1 << self.width)} {self.width})"

    def apply(self, operator: str, left: str, right: str) -> str:
        return f"({_BIT_OPERATORS[operator]} {left} {right})"

    def divide(self, operator: str, left: str, right: str, may_be_negative: bool) -> str:
        """`bvsmod` is Python's `%`. Without the remainder the division is exact, so its rounding does not matter."""
        remainder = f"(bvsmod {left} {right})"
        return remainder if operator == "%" else f"(bvsdiv (bvsub {left} {remainder}) {right})"

"""Writes LLVM IR as text, which is several times quicker than building it with `llvmlite.ir`.

A number is an `i64` that carries its interval, and lies in it on every path, even after a fault. That is what makes it
safe to leave out a check. No instruction has a flag such as `nsw`, so none yields poison by overflow. A *bit* is the
text of an `i1`.
"""

from itertools import pairwise
from typing import NamedTuple

from cka_encodings.compiled import TooWide
from cka_encodings.intervals import Interval, signed_bits

YES, NO = "true", "false"
_MOST_NAMES = 2_000_000
_PREDICATES = {"==": "eq", "!=": "ne", "<": "slt", "<=": "sle", ">": "sgt", ">=": "sge"}


class Value(NamedTuple):
    text: str
    low: int
    high: int
    bit: str | None = None  # the bit that it was widened from

    @property
    def interval(self) -> Interval:
        return Interval(self.low, self.high)


def bounded(text: str, interval: Interval) -> Value:
    if signed_bits(interval) > 64:
        raise TooWide("an expression's value may need more than 64 bits")
    return Value(str(interval.low) if interval.low == interval.high else text, *interval)


def constant(number: int) -> Value:
    return bounded("", Interval(number, number))


class Writer:
    """The lines of a module, with fresh names and its constant tables."""

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._names = 0
        self._tables: dict[tuple[int, ...], str] = {}

    @property
    def line_count(self) -> int:
        return len(self._lines)

    def longest_block(self) -> int:
        starts = [number for number, line in enumerate(self._lines) if line.endswith((":", "{"))]
        return max(end - start for start, end in pairwise([*starts, len(self._lines)]))

    def text(self) -> str:
        tables = [
            f"{name} = private constant [{len(table)} x i64] [{', '.join(f'i64 {entry:d}' for entry in table)}]"
            for table, name in self._tables.items()
        ]
        return "\n".join(tables + self._lines)

    def write(self, line: str) -> None:
        self._lines.append(line)

    def name(self) -> str:
        """A fresh name for a value or a block."""
        self._names += 1
        if self._names > _MOST_NAMES:
            raise TooWide("the program is too long to compile")
        return f"%v{self._names}"

    def assign(self, instruction: str) -> str:
        name = self.name()
        self._lines.append(f"{name} = {instruction}")
        return name

    def begin(self, block: str) -> None:
        self._lines.append(f"{block[1:]}:")

    def jump(self, block: str) -> None:
        self._lines.append(f"br label {block}")

    def leave_if(self, bit: str, block: str) -> None:
        if bit != NO:
            onward = self.name()
            self._lines.append(f"br i1 {bit}, label {block}, label {onward}")
            self.begin(onward)

    def binary(self, opcode: str, left: str | int, right: str | int) -> str:
        if right == 0 and opcode in ("add", "sub", "or", "shl", "lshr"):
            return str(left)
        return self.assign(f"{opcode} i64 {left}, {right}")

    def select(self, bit: str, yes: str | int, no: str | int) -> str:
        return self.assign(f"select i1 {bit}, i64 {yes}, i64 {no}")

    def address(self, base: str, word: str | int) -> str:
        return base if word == 0 else self.assign(f"getelementptr i64, ptr {base}, i64 {word}")

    def load(self, base: str, word: str | int = 0) -> str:
        return self.assign(f"load i64, ptr {self.address(base, word)}")

    def store(self, value: str | int, base: str, word: str | int = 0) -> None:
        self._lines.append(f"store i64 {value}, ptr {self.address(base, word)}")

    def look_up(self, table: tuple[int, ...], index: Value) -> Value:
        """The index must lie inside the table."""
        entries = table[index.low : index.high + 1]
        result = bounded("", Interval(min(entries), max(entries)))
        if result.low == result.high:
            return result
        name = self._tables.setdefault(table, f"@table{len(self._tables)}")
        return result._replace(text=self.load(name, index.text))

    def compare(self, operator: str, left: Value, right: Value) -> str:
        """The bit of a comparison, which is a constant if the intervals settle it."""
        less, equal, more = (
            left.low < right.high,
            left.low <= right.high and right.low <= left.high,
            left.high > right.low,
        )
        outcomes = {
            operator in true_of
            for possible, true_of in (
                (less, ("<", "<=", "!=")),
                (equal, ("==", "<=", ">=")),
                (more, (">", ">=", "!=")),
            )
            if possible
        }
        if len(outcomes) == 1:
            return YES if outcomes.pop() else NO
        return self.assign(f"icmp {_PREDICATES[operator]} i64 {left.text}, {right.text}")

    def truth(self, value: Value) -> str:
        return value.bit or self.compare("!=", value, constant(0))

    def number(self, bit: str) -> Value:
        if bit in (YES, NO):
            return constant(1 if bit == YES else 0)
        return Value(self.assign(f"zext i1 {bit} to i64"), 0, 1, bit)

    def negation(self, bit: str) -> str:
        return {YES: NO, NO: YES}.get(bit) or self.assign(f"xor i1 {bit}, true")

    def both(self, left: str, right: str) -> str:
        return self._connect("and", YES, NO, left, right)

    def either(self, left: str, right: str) -> str:
        return self._connect("or", NO, YES, left, right)

    def _connect(self, opcode: str, unit: str, zero: str, left: str, right: str) -> str:
        if left == unit or right == zero:
            return right
        if right == unit or left == zero:
            return left
        return self.assign(f"{opcode} i1 {left}, {right}")

"""The values of a transformer's lines on one input, straight from their definitions. Every witness is replayed here."""

from collections.abc import Callable, Container, Iterator
from typing import Any, assert_never, cast

from cka.core.expressions.evaluation import OPERATORS, TooBig
from cka.machines.transformers.model import (
    ACCEPT,
    INPUT,
    OUTPUT,
    Apply,
    Choice,
    Constant,
    Expression,
    Fault,
    Head,
    Index,
    Mask,
    Read,
    Transformer,
    Value,
)

MOST_BITS = 4096  # of a number
_OPERATORS: dict[str, Callable[..., Any]] = OPERATORS | {"min": min, "max": max}


class Undefined(Exception):
    """An operator has no value on its operands. The text says why."""


def applied(sign: str, left: Value, right: Value) -> Value:
    """Raises `Undefined` or `TooBig`."""
    if sign in ("//", "%") and right == 0:
        raise Undefined("divides by zero")
    if sign in ("<<", ">>") and cast(int, right) < 0:
        raise Undefined("shifts by a negative number")
    # A shift that would pass the limit is cut to one that just does.
    value: Value = _OPERATORS[sign](left, min(cast(int, right), MOST_BITS) if sign == "<<" else right)
    if isinstance(value, int) and value.bit_length() > MOST_BITS:
        raise TooBig(f"a number in a line is over the limit of {MOST_BITS:,} bits")
    return int(value) if isinstance(value, bool) else value


def allowed(mask: Mask, i: int, n: int) -> range:
    """The positions j that a head at i may attend to."""
    return range({">": i + 1, ">=": i}.get(mask, 0), {"<": i, "<=": i + 1}.get(mask, n))


class Evaluation:
    """The lines are worked out in their order, each from left to right, up to the first fault.

    `spend` is told of the work as it is done, and may stop it by raising. Raises `TooBig`.
    With `lines`, the others are left for `work_out`.
    """

    def __init__(
        self,
        transformer: Transformer,
        text: str,
        spend: Callable[[int], None] = lambda _: None,
        lines: Container[str] | None = None,
    ) -> None:
        self.transformer = transformer
        self.text = text
        self.table: dict[str, list[Value]] = {INPUT: list(text)}
        self.fault: Fault | None = None
        self._spend = spend
        self.work_out(transformer.lines if lines is None else lines)

    def work_out(self, lines: Container[str]) -> None:
        """If it raises, the table's last row is unfinished."""
        for name, expression in self.transformer.lines.items():
            if name not in lines:
                continue
            row = self.table[name] = []
            try:
                for i in range(len(self.text)):
                    self._spend(1)
                    row.append(self.value(expression, i))
            except Undefined as why:
                self.fault = Fault(f"`{name}` {why} at position {len(row)}", name, len(row))
                break

    @property
    def accepts(self) -> bool:
        return self.fault is None and bool(self.table.get(ACCEPT, [1])[-1])

    @property
    def output(self) -> str:
        return "".join(map(str, self.table.get(OUTPUT, ())))

    def value(self, expression: Expression, i: int, j: int = 0) -> Value:
        match expression:
            case Constant(value):
                return value
            case Index(name):
                return {"i": i, "j": j, "n": len(self.text)}[name]
            case Read(line, at):
                return self.table[line][i if at == "i" else j]
            case Apply(sign, left, right):
                return applied(sign, self.value(left, i, j), self.value(right, i, j))
            case Choice(test, then, otherwise):
                return self.value(then if self.value(test, i, j) else otherwise, i, j)
            case Head():
                return self._head(expression, i)
            case _:
                assert_never(expression)

    def selected(self, head: Head, i: int) -> Iterator[int]:
        """The positions that meet its mask and its condition, in the order in which it takes them."""
        positions = allowed(head.mask, i, len(self.text))
        for j in reversed(positions) if head.function == "last" else positions:
            self._spend(1)
            if self.value(head.condition, i, j):
                yield j

    def _head(self, head: Head, i: int) -> Value:
        values = (self.value(head.value, i, j) for j in self.selected(head, i))
        match head.function:
            case "sum":
                return sum(cast(Iterator[int], values))
            case "any":
                return int(any(values))
            case "all":
                return int(all(values))
            case "first" | "last":
                found = next(values, None)
                return self.value(head.otherwise, i) if found is None else found
            case _:
                assert_never(head.function)

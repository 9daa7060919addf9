"""Expressions on whole numbers, with Python's meaning. Constants, enum values and ranges have been worked out.

A chain of operators is one node, and the reader limits nesting to `MAX_DEPTH`, so a walk may use Python's stack.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple, assert_never

MAX_DEPTH = 100

ArithmeticOperator = Literal["+", "-", "*", "//", "%", "&", "|", "^", "<<", ">>"]
ComparisonOperator = Literal["==", "!=", "<", "<=", ">", ">="]


class Number(NamedTuple):
    value: int


class Read(NamedTuple):
    """A variable, or a cell of an array."""

    variable: str
    position: "Expression | None" = None


class QueueLength(NamedTuple):
    channel: str


class InState(NamedTuple):
    """`P.s`, for a written automaton P that is one of the threads."""

    automaton: str
    state: str


class Unary(NamedTuple):
    operator: Literal["-", "~", "not", "abs"]
    operand: "Expression"
    kind: Literal["unary"] = "unary"  # tuples compare by their fields alone


class Arithmetic(NamedTuple):
    """Evaluated from left to right, so `a + b * c` has `b * c` as one operand."""

    first: "Expression"
    rest: tuple[tuple[ArithmeticOperator, "Expression"], ...]


class Comparison(NamedTuple):
    """`a < b <= c`. It stops at the first pair that fails, and gives 0 or 1."""

    first: "Expression"
    rest: tuple[tuple[ComparisonOperator, "Expression"], ...]


class Aggregate(NamedTuple):
    """Of one operand or more. `and` and `or`, which also stand for `all` and `any`, stop early and give 0 or 1."""

    function: Literal["and", "or", "min", "max"]
    operands: tuple["Expression", ...]


class Conditional(NamedTuple):
    test: "Expression"
    then: "Expression"
    otherwise: "Expression"


Expression = Number | Read | QueueLength | InState | Unary | Arithmetic | Comparison | Aggregate | Conditional
TRUE, FALSE = Number(1), Number(0)


def operands_of(expression: Expression) -> tuple[Expression, ...]:
    match expression:
        case Number() | QueueLength() | InState():
            return ()
        case Read(position=position):
            return () if position is None else (position,)
        case Unary(operand=operand):
            return (operand,)
        case Arithmetic(first, rest) | Comparison(first, rest):
            return (first, *(operand for _, operand in rest))
        case Aggregate(operands=operands):
            return operands
        case Conditional(test, then, otherwise):
            return test, then, otherwise
        case _:
            assert_never(expression)


def subexpressions(expression: Expression) -> Iterator[Expression]:
    """The expression and all that is inside it."""
    pending = [expression]
    while pending:
        yield (each := pending.pop())
        pending += reversed(operands_of(each))

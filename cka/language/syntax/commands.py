"""Expressions and commands."""

from dataclasses import dataclass
from typing import Literal

from cka.language.syntax.nodes import (
    Name,
    Node,
    Number,
    String,
    Word,
)

# Expressions, as in commands. Brackets leave no node.
#
# Expansion puts a `Number`, whose text may be negative, for a family's index that stands bare. It writes out each
# `Quantified`, as a `Logical`, an `Arithmetic` or something simpler. A constant that stands bare stays a `Reference`,
# like an enum's value: `Scope.lookup` gives a `Constant` for its name.


class Truth(Word):
    """`true` or `false`."""

    __slots__ = ()


@dataclass(slots=True, eq=False)
class Reference(Node):
    """`x`, or `a[i]`."""

    name: Name
    position: "Expression | None"


@dataclass(slots=True, eq=False)
class InState(Node):
    """`P.s`."""

    automaton: Name
    state: Word


@dataclass(slots=True, eq=False)
class QueueLength(Node):
    """`len(q)`."""

    channel: Name


@dataclass(slots=True, eq=False)
class Unary(Node):
    operator: Literal["-", "+", "~", "not"]
    operand: "Expression"


ArithmeticOperator = Literal["+", "-", "*", "//", "%", "&", "|", "^", "<<", ">>"]
ComparisonOperator = Literal["==", "!=", "<", "<=", ">", ">="]


@dataclass(slots=True, eq=False)
class Arithmetic(Node):
    """`a - b + c`: operators of one precedence, from left to right. There is one between each two operands."""

    operands: list["Expression"]
    operators: tuple[ArithmeticOperator, ...]


@dataclass(slots=True, eq=False)
class Comparison(Node):
    """`a < b <= c`."""

    operands: list["Expression"]
    operators: tuple[ComparisonOperator, ...]


@dataclass(slots=True, eq=False)
class Logical(Node):
    """Two or more operands."""

    operator: Literal["and", "or"]
    operands: list["Expression"]


@dataclass(slots=True, eq=False)
class Conditional(Node):
    """`then if test else otherwise`."""

    then: "Expression"
    test: "Expression"
    otherwise: "Expression"


@dataclass(slots=True, eq=False)
class Function(Node):
    """`abs` has one argument, and the others two or more."""

    function: Literal["min", "max", "abs"]
    arguments: list["Expression"]


@dataclass(slots=True, eq=False)
class Quantified(Node):
    """`all(x for i in 1..n)`. Its operands are one `Family`. Only a template has this node."""

    function: Literal["all", "any", "sum"]
    operands: list[Node]


class QuotedSymbol(String):
    """`'a'`. Only a transformer has these, and heads."""

    __slots__ = ()


@dataclass(slots=True, eq=False)
class Head(Node):
    """`first(value for mask if condition else otherwise)`. The mask may be any expression, such as `j < i`."""

    function: Literal["sum", "any", "all", "first", "last"]
    value: "Expression"
    mask: "Expression"
    condition: "Expression | None"
    otherwise: "Expression | None"


Expression = (
    Number
    | Truth
    | Reference
    | InState
    | QueueLength
    | Unary
    | Arithmetic
    | Comparison
    | Logical
    | Conditional
    | Function
)


# Commands


@dataclass(slots=True, eq=False)
class Condition(Node):
    test: Expression


@dataclass(slots=True, eq=False)
class Assertion(Node):
    test: Expression


@dataclass(slots=True, eq=False)
class Assignment(Node):
    """`x := any` has no value."""

    target: Reference
    value: Expression | None


@dataclass(slots=True, eq=False)
class Send(Node):
    """`c!e1, e2`, or `c!`."""

    channel: Name
    values: list[Expression]


@dataclass(slots=True, eq=False)
class Receive(Node):
    """`c?x, a[i]`, or `c?`."""

    channel: Name
    targets: list[Reference]


Item = Condition | Assertion | Assignment | Send | Receive


@dataclass(slots=True, eq=False)
class Command(Node):
    """`[x < 3; x := x + 1]`, a term of one item or more. `printing.term_text` gives its text."""

    items: list[Item]

"""Terms."""

from dataclasses import dataclass
from typing import Literal

from cka.language.syntax.commands import Command
from cka.language.syntax.nodes import (
    Name,
    Node,
    Number,
    Word,
)


@dataclass(slots=True, eq=False)
class Operation(Node):
    """Two or more operands. A step `<a,b>` is read as `a || b`."""

    operator: Literal["+", "||", "."]
    operands: list["Term"]


@dataclass(slots=True, eq=False)
class Star(Node):
    body: "Term"
    parallel: bool


@dataclass(slots=True, eq=False)
class Power(Node):
    body: "Term"
    parallel: bool
    count: Number


@dataclass(slots=True, eq=False)
class Binding(Node):
    """`a := term` in a substitution or a pin, or `X = term` in a solution."""

    name: Word
    value: "Term"


@dataclass(slots=True, eq=False)
class Substitution(Node):
    body: "Term"
    bindings: list[Binding]


@dataclass(slots=True, eq=False)
class SolutionAt(Node):
    """`Loop[Y]`."""

    system: Name
    variable: Word


@dataclass(slots=True, eq=False)
class Call(Node):
    """`twice(a + b)`."""

    name: Name
    opening: int  # the offset of its bracket
    arguments: list["Term"]


@dataclass(slots=True, eq=False)
class Not(Node):
    body: "Term"


@dataclass(slots=True, eq=False)
class If(Node):
    test: "Term"
    then: "Term"
    otherwise: "Term | None"


@dataclass(slots=True, eq=False)
class While(Node):
    test: "Term"
    body: "Term"


Term = (
    Name | Number | Operation | Star | Power | Substitution | SolutionAt | Call | Not | If | While | Command
)

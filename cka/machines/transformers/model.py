"""Transformers, the claims about them, and their witnesses.

The reader has checked that no number meets a symbol, and has written `and`, `or` and chains of comparisons with `Choice`.
It limits the depth of an expression, so a walk may use Python's stack. Tuples compare by their fields alone, so some
have a `kind` to keep them apart.
"""

from collections.abc import Iterator
from typing import Final, Literal, NamedTuple, assert_never

from cka.core import expressions
from cka.machines.model import machines
from cka.machines.model.machines import EveryLength, Inputs, Machine
from cka.machines.model.witnesses import MachineWitness

Value = int | str  # a whole number, or a symbol
Mask = Literal["<", "<=", ">", ">=", "all"]  # how j compares with i
INPUT: Final = "w"
ACCEPT: Final = "accept"
OUTPUT: Final = "output"


class Constant(NamedTuple):
    value: Value


class Index(NamedTuple):
    name: Literal["i", "j", "n"]
    kind: Literal["index"] = "index"


class Read(NamedTuple):
    line: str  # `w`, or a line above
    at: Literal["i", "j"]


class Apply(NamedTuple):
    """An operator of arithmetic, a comparison, `min` or `max`, which needs both its operands."""

    sign: str
    left: "Expression"
    right: "Expression"


class Choice(NamedTuple):
    """Only the branch that is taken is evaluated, so the other cannot fault."""

    test: "Expression"
    then: "Expression"
    otherwise: "Expression"


class Head(NamedTuple):
    """It goes through the j of its mask that meet the condition: upwards, or downwards for `last`.

    All but `sum` stop once they have their answer, so later positions cannot fault.
    """

    function: Literal["sum", "any", "all", "first", "last"]
    mask: Mask
    value: "Expression"
    condition: "Expression"
    otherwise: "Expression"  # if no j gives an answer: 0 for `sum` and `any`, and 1 for `all`. It has no j
    number: int = (
        0  # in its block. `abs` and a chain of comparisons repeat an operand, whose heads count once
    )


Expression = Constant | Index | Read | Apply | Choice | Head


def operands_of(expression: Expression) -> tuple[Expression, ...]:
    match expression:
        case Constant() | Index() | Read():
            return ()
        case Apply(_, left, right):
            return left, right
        case Choice():
            return tuple(expression)
        case Head(_, _, value, condition, otherwise):
            return value, condition, otherwise
        case _:
            assert_never(expression)


def parts_of(expression: Expression) -> Iterator[Expression]:
    """The expression and all that is inside it, in the order written."""
    pending = [expression]
    while pending:
        yield (each := pending.pop())
        pending += reversed(operands_of(each))


def heads_of(expression: Expression) -> list[Head]:
    """Each once, in the order written."""
    return list(dict.fromkeys(each for each in parts_of(expression) if isinstance(each, Head)))


class Transformer(NamedTuple):
    name: str
    alphabet: str
    # In their order. `accept` and `output` are lines too, with a value at every position, but nothing reads them.
    lines: dict[str, Expression]


class Compared(NamedTuple):
    """A query that names a second transformer or machine."""

    verb: Literal["agrees with", "recognizes", "decides"]
    other: Transformer | Machine


# The language of a `Recognizes` or a `Decides` is a `Matching`.
Query = (
    machines.Halts | machines.NeverHalts | machines.Accepts | machines.AlwaysAccepts | machines.NeverAccepts
    | machines.Rejects | machines.Outputs | machines.OutputsMatching | machines.Computes | machines.Recognizes
    | machines.Decides | Compared
)  # fmt: skip


class TransformerClaim(NamedTuple):
    """Its subject is an ordinary machine only if it is compared with a transformer."""

    subject: Transformer | Machine
    query: Query
    inputs: Inputs | EveryLength  # a finite set has no length 0, and of an endless one that length is skipped
    within: int | expressions.Expression | None

    @property
    def machines(self) -> tuple[Transformer | Machine, ...]:
        return (self.subject, self.query.other) if isinstance(self.query, Compared) else (self.subject,)

    @property
    def transformers(self) -> list[Transformer]:
        return [each for each in self.machines if isinstance(each, Transformer)]

    @property
    def has_ordinary_machine(self) -> bool:
        return any(isinstance(each, Machine) for each in self.machines)


class Fault(NamedTuple):
    """A division by zero or a negative shift. It refutes every claim whose inputs reach it."""

    message: str
    line: str
    position: int


class TransformerWitness(NamedTuple):
    """The witness that an ordinary machine would have, and each transformer's values by line and position."""

    runs: MachineWitness
    tables: dict[str, dict[str, list[Value]]]
    fault: Fault | None = None

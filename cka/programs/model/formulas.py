"""Formulas of linear temporal logic, over endless runs."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from cka.programs.model.commands import Place
from cka.programs.model.expressions import Expression

MAX_OPERATORS = 100
TEMPORAL = ("always", "eventually", "until")


class Holds(NamedTuple):
    """A test, which is true of a state."""

    expression: Expression
    text: str
    place: Place


class Happened(NamedTuple):
    """A shown action, which is true just after it has happened."""

    action: str


class Connective(NamedTuple):
    """`not`, `always` and `eventually` have one operand, and the others two. `until` is the strong one."""

    operator: Literal["not", "always", "eventually", "until", "and", "or", "->"]
    operands: tuple["Formula", ...]


Atom = Holds | Happened
Formula = Atom | Connective


def atoms_of(formula: Formula) -> Iterator[Atom]:
    if isinstance(formula, Connective):
        for operand in formula.operands:
            yield from atoms_of(operand)
    else:
        yield formula

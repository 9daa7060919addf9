"""A transition system over bounded whole numbers: what the compiled search and the unrolling for Z3 both take.

It has numbers only, so no text of a user's can reach a compiler or a solver. Expressions have Python's meaning and
never overflow. A *fault* is an index outside its array, a value outside its cell, a division by zero, a negative shift
or a failed `Check`. It ends that choice of the rule at once, even if a later `Require` would have disabled it.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

Operator = Literal[
    # Of two operands or more, from left to right.
    "+", "-", "*", "//", "%", "&", "|", "^", "<<", ">>", "min", "max",
    # Of two, giving 0 or 1.
    "==", "!=", "<", "<=", ">", ">=",
    # Of one or more. They stop early, and give 0 or 1.
    "and", "or",
    # Of one.
    "neg", "~", "not", "abs",
    # A test, and the two values. Only the chosen one is evaluated.
    "if",
]  # fmt: skip


class Cell(NamedTuple):
    low: int
    high: int


@dataclass(frozen=True, slots=True)
class Constant:
    value: int


@dataclass(frozen=True, slots=True)
class Load:
    """The cell `base`, or the one `index` further on in an array of `length` cells."""

    base: int
    index: "Expression | None" = None
    length: int = 1


@dataclass(frozen=True, slots=True)
class Local:
    """What an earlier `Let` or `Choose` of this rule has set."""

    number: int


@dataclass(frozen=True, slots=True)
class Lookup:
    """An entry of a constant table. The index is always inside it."""

    table: tuple[int, ...]
    index: "Expression"


@dataclass(frozen=True, slots=True)
class Apply:
    operator: Operator
    operands: tuple["Expression", ...]


Expression = Constant | Load | Local | Lookup | Apply
FALSE = Constant(0)


@dataclass(frozen=True, slots=True)
class Require:
    """The rule is disabled if this is 0."""

    condition: Expression


@dataclass(frozen=True, slots=True)
class Check:
    """The rule faults if this is 0."""

    condition: Expression


@dataclass(frozen=True, slots=True)
class Let:
    """Each local of a rule is set once."""

    local: int
    value: Expression


@dataclass(frozen=True, slots=True)
class Choose:
    """The rest of the rule runs once for each value from `low` to `high`."""

    local: int
    low: Expression
    high: Expression


@dataclass(frozen=True, slots=True)
class Store:
    target: Load
    value: Expression


@dataclass(frozen=True, slots=True)
class Shift:
    """Drops the first `by` of the `length` cells from `base`, moves the rest down, and fills up with zeros."""

    base: int
    length: int
    by: int


Statement = Require | Check | Let | Choose | Store | Shift


class Rule(NamedTuple):
    """If each guarded cell has one of its values, the statements run in order on a copy of the state."""

    guards: tuple[tuple[int, frozenset[int]], ...]
    statements: tuple[Statement, ...]


class System(NamedTuple):
    """`bad` and each of the `tests` are evaluated in every reachable state, and a fault in one of them counts."""

    cells: tuple[Cell, ...]
    rules: tuple[Rule, ...]
    start: tuple[int | None, ...]  # None is any value of the cell
    bad: Expression = FALSE
    bad_if_stuck: Expression = FALSE  # evaluated only where no rule is enabled or faults
    tests: tuple[Expression, ...] = ()  # whose values a search records for each state
    precondition: Expression = Constant(1)  # on the starts; a fault in it counts

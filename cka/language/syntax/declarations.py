"""Declarations, and the insides of their blocks."""

from dataclasses import dataclass
from typing import Literal

from cka.language.syntax.claims import Hypothesis, Proof, WrittenClaim
from cka.language.syntax.commands import Expression
from cka.language.syntax.nodes import (
    Listed,
    Name,
    Node,
    Number,
    Range,
    String,
    Template,
    Word,
)
from cka.language.syntax.terms import Term

Expected = Literal["proved", "refuted"]
TransferVerb = Literal["read", "write"]

# The insides of blocks


@dataclass(slots=True, eq=False)
class Constraint(Node):
    variable: Name
    exact: bool
    row: Term


@dataclass(slots=True, eq=False)
class Header(Node):
    name: Word
    values: list[Word]


@dataclass(slots=True, eq=False)
class Edge(Node):
    source: Word
    target: Word
    label: Term


@dataclass(slots=True, eq=False)
class SymbolSet(Node):
    """`0|1`, or `!_`."""

    symbols: list[Word]
    negated: bool


class RowFormula(Word):
    """What stands between the braces of `{row(1) ^ row(2)}`."""

    __slots__ = ()


@dataclass(slots=True, eq=False)
class AtRow(Node):
    """`3: CELL`."""

    row: Number
    cell: Word | SymbolSet


Cell = Word | SymbolSet | AtRow


@dataclass(slots=True, eq=False)
class Transfer(Node):
    """`read S into R`, or `write S from R`."""

    verb: TransferVerb
    symbol: Word | SymbolSet
    row: Number


@dataclass(slots=True, eq=False)
class Do(Node):
    label: Term
    reads: list[Cell]
    writes: list[Cell]
    move: Name | list[Name]  # a list has one for each row


@dataclass(slots=True, eq=False)
class Transition(Node):
    source: Word
    target: Word
    operation: Transfer | Do


@dataclass(slots=True, eq=False)
class Line(Node):
    """`name = value`, or `accept: value` or `output: value`."""

    name: Name
    value: Expression


# Declarations


@dataclass(slots=True, eq=False)
class Import(Node):
    path: String


@dataclass(slots=True, eq=False)
class TheoryLine(Node):
    name: Name


@dataclass(slots=True, eq=False)
class Actions(Node):
    names: list[Name]


@dataclass(slots=True, eq=False)
class Tests(Node):
    names: list[Name]


@dataclass(slots=True, eq=False)
class ConstDeclaration(Node):
    """Here and in the next declarations, each `Number` is written as a formula, which expansion works out."""

    name: Name
    value: Number


@dataclass(slots=True, eq=False)
class EnumDeclaration(Node):
    name: Name
    values: list[Name]


@dataclass(slots=True, eq=False)
class Bounds(Node):
    """The type `0..n - 1`. Either bound may be negative, and nothing has checked their order."""

    low: Number
    high: Number


Type = Bounds | Name  # `bool`, or an enum


@dataclass(slots=True, eq=False)
class VarDeclaration(Node):
    """`var a[SIZE]: TYPE = INITIAL`. The size may be negative, and `[1, 2]` is a `Listed`."""

    name: Name
    size: Number | None
    type: Type
    initial: Expression | Listed[Expression] | None


@dataclass(slots=True, eq=False)
class ChannelDeclaration(Node):
    """`channel q: FIELDS holding CAPACITY`. The capacity may be negative."""

    name: Name
    fields: list[Type]
    capacity: Number | None


@dataclass(slots=True, eq=False)
class Body(Node):
    """What a `let` with parameters has after its name."""

    parameters: list[Name]
    term: Term


@dataclass(slots=True, eq=False)
class ParametricLet(Node):
    """Its name has indices, or it takes terms. The body is a template."""

    name: Name
    body: Body


@dataclass(slots=True, eq=False)
class Let(Node):
    name: Name
    term: Term


@dataclass(slots=True, eq=False)
class SystemBlock(Node):
    name: Name
    constraints: list[Constraint]


@dataclass(slots=True, eq=False)
class AutomatonBlock(Node):
    name: Name
    items: list[Header | Edge]


@dataclass(slots=True, eq=False)
class ProductDeclaration(Node):
    """`automaton A = THREADS under RESOURCES showing ACTIONS`."""

    name: Name
    threads: Term
    resources: list[Term]
    shown: list[Name] | None


@dataclass(slots=True, eq=False)
class MachineBlock(Node):
    name: Name
    items: list[Header | Transition]


@dataclass(slots=True, eq=False)
class MachineImport(Node):
    name: Name
    text: String  # the standard format, or a file's path
    in_file: bool
    alphabet: list[Word] | None
    finals: list[Word] | None


@dataclass(slots=True, eq=False)
class TransformerBlock(Node):
    name: Name
    items: list[Header | Line]


@dataclass(slots=True, eq=False)
class TheoremDeclaration(Node):
    """A `theorem`, a `lemma` or a `refute`."""

    name: Name
    expected: Expected
    claim: WrittenClaim
    proof: Proof | None


@dataclass(slots=True, eq=False)
class Intent:
    """What a faulty declaration may have been meant to declare."""

    terms: list[Name]
    facts: list[Name]
    any_name: bool = False
    theory: bool = False


@dataclass(slots=True, eq=False)
class Unreadable(Node):
    """Text that could not be parsed."""

    offset: int  # of the fault
    message: str
    intent: Intent


@dataclass(slots=True, eq=False)
class ForBlock(Node):
    ranges: list[Range]
    body: list["Local"]


@dataclass(slots=True, eq=False)
class AssumeBlock(Node):
    hypotheses: Listed[Hypothesis]
    body: list["Local"]


Definition = (
    Let | SystemBlock | AutomatonBlock | ProductDeclaration | MachineBlock | MachineImport | TransformerBlock
)
DataDeclaration = EnumDeclaration | VarDeclaration | ChannelDeclaration
Plain = TheoryLine | Actions | Tests | ConstDeclaration | DataDeclaration | Definition | TheoremDeclaration
Local = Plain | Template[Plain] | ParametricLet | ForBlock | AssumeBlock | Unreadable
Declaration = Import | Local

"""The syntax tree: a file as it is written, with no name resolved. Every node has its span of the text."""

from dataclasses import dataclass, fields
from typing import Generic, Literal, TypeVar, get_args

from cka.core.claims import Sign

Expected = Literal["proved", "refuted"]
TermVerb = Literal["performs", "refines", "follows"]
OutputVerb = Literal["outputs", "outputs matching", "computes"]
LanguageVerb = Literal["recognizes", "decides"]
TransferVerb = Literal["read", "write"]
TERM_VERBS: tuple[TermVerb, ...] = get_args(TermVerb)
LANGUAGE_VERBS: tuple[LanguageVerb, ...] = get_args(LanguageVerb)
MAX_DEPTH = 100  # the parser refuses a deeper expression or temporal formula, so a walk of one may recurse
EXPRESSION_WORDS = (
    "abs", "all", "and", "any", "assert", "else", "false", "if", "len", "max", "min", "not", "or", "sum", "true",
)  # fmt: skip
TEMPORAL_WORDS = ("always", "and", "eventually", "fairly", "not", "or", "until")


@dataclass(slots=True, eq=False)
class Node:
    start: int
    end: int


@dataclass(slots=True, eq=False)
class Word(Node):
    """One token. A state or a tape symbol may be a word of any kind."""

    text: str


class Name(Word):
    __slots__ = ()


class Number(Word):
    __slots__ = ()


class String(Word):
    """Its text is what stands between the quotes. That of a state or symbol also has its escapes undone."""

    __slots__ = ()


# Templates. `elaboration/families/templates.py` replaces these nodes, so the rest of elaboration never meets one.


@dataclass(slots=True, eq=False)
class Formula(Word):
    """A whole-number expression."""


@dataclass(slots=True, eq=False)
class Indexed(Name):
    """`take_{i, j + 1}`: the name that has these segments between its underscores."""

    segments: list[str | Formula]


@dataclass(slots=True, eq=False)
class Computed(Number):
    """`{n * n}`."""

    value: Formula


class Signed(Computed):
    """A formula without braces, such as a type's bound. It becomes a `Number` that may be negative."""

    __slots__ = ()


@dataclass(slots=True, eq=False)
class Interpolated(String):
    """A string with formulas in braces. In a pattern they are counts, which keep their braces."""

    keeps_braces: bool


@dataclass(slots=True, eq=False)
class Range(Node):
    """`for i in 1..n`, or `for j in 1..n if j != i`."""

    variable: str
    low: Formula
    high: Formula
    filter: Formula | None = None


@dataclass(slots=True, eq=False)
class Family(Node):
    """Stands in any list for its items, once for each value. `sum(x for ...)` is a sum with one of these."""

    items: list[Node]
    ranges: list[Range]


N = TypeVar("N", bound=Node, covariant=True)


@dataclass(slots=True, eq=False)
class Listed(Node, Generic[N]):
    items: list[N]


@dataclass(slots=True, eq=False)
class Template(Node, Generic[N]):
    """Marks a declaration, claim or term that has any of those nodes in it."""

    inner: N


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


# Terms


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


# Claims


@dataclass(slots=True, eq=False)
class Statement(Node):
    left: Term
    sign: Sign
    sign_start: int
    right: Term


@dataclass(slots=True, eq=False)
class Triple(Node):
    """`{p} x {q}`."""

    before: Term
    program: Term
    after: Term


@dataclass(slots=True, eq=False)
class Hypothesis(Node):
    name: Name | None
    statement: Statement | Triple


@dataclass(slots=True, eq=False)
class Law(Node):
    hypotheses: list[Hypothesis]
    conclusion: Statement | Triple


@dataclass(slots=True, eq=False)
class SolutionClaim(Node):
    system: Name
    least: bool
    values: list[Binding]


@dataclass(slots=True, eq=False)
class Lengths(Node):
    """`length 8`, or `length <= 8`."""

    length: Number
    or_less: bool


@dataclass(slots=True, eq=False)
class AnyLength(Node):
    """`every input`, or `matching "PATTERN"` with or without a length."""

    pattern: String | None
    lengths: Lengths | None


@dataclass(slots=True, eq=False)
class Field(Node):
    """`x: 8 bits`, or `x: any bits`."""

    name: Name
    width: Number | None


@dataclass(slots=True, eq=False)
class Numbers(Node):
    fields: list[Field | String]
    interleaved: bool
    highest_first: bool


Inputs = String | Lengths | AnyLength | Numbers


@dataclass(slots=True, eq=False)
class PlainQuery(Node):
    verb: Literal["halts", "accepts", "always accepts", "never halts", "never accepts", "rejects"]


@dataclass(slots=True, eq=False)
class StateQuery(Node):
    verb: Literal["reaches", "never reaches"]
    state: Word


@dataclass(slots=True, eq=False)
class TermQuery(Node):
    verb: TermVerb
    term: Term


@dataclass(slots=True, eq=False)
class OutputQuery(Node):
    verb: OutputVerb
    output: String


@dataclass(slots=True, eq=False)
class AgreementQuery(Node):
    other: Name


@dataclass(slots=True, eq=False)
class LanguageQuery(Node):
    verb: LanguageVerb
    language: String | Name  # a pattern, or a machine
    where: String | None


@dataclass(slots=True, eq=False)
class BlockingQuery(Node):
    """`never blocks`."""


@dataclass(slots=True, eq=False)
class DeadlockQuery(Node):
    """`never deadlocks`."""


@dataclass(slots=True, eq=False)
class Connective(Node):
    """`not`, `always` and `eventually` have one operand, and the others two."""

    operator: Literal["not", "always", "eventually", "until", "and", "or", "->"]
    operands: list["Temporal"]


Temporal = (
    Name | Command | Connective
)  # the parser lets any command and any name but `TEMPORAL_WORDS` be an atom


@dataclass(slots=True, eq=False)
class TemporalQuery(Node):
    """`satisfies FORMULA`, perhaps `fairly`."""

    formula: Temporal
    fairly: bool


Query = (
    PlainQuery
    | StateQuery
    | TermQuery
    | OutputQuery
    | AgreementQuery
    | LanguageQuery
    | BlockingQuery
    | DeadlockQuery
    | TemporalQuery
)


@dataclass(slots=True, eq=False)
class QueryClaim(Node):
    subject: Name
    query: Query
    inputs: Inputs | None
    where: String | None
    within: Number | String | None


WrittenClaim = Law | SolutionClaim | QueryClaim


# Proofs


@dataclass(slots=True, eq=False)
class Reason(Node):
    name: Name
    pins: list[Binding]


@dataclass(slots=True, eq=False)
class By(Node):
    """A proof in one step."""

    reasons: list[Reason]


@dataclass(slots=True, eq=False)
class ChainStep(Node):
    """It starts at its sign."""

    sign: Sign
    term: Term
    reasons: list[Reason]


@dataclass(slots=True, eq=False)
class Have(Node):
    name: Name
    goal: Statement | Triple
    proof: "Proof"


@dataclass(slots=True, eq=False)
class Chain(Node):
    """From `proof` to `qed`."""

    haves: list[Have]
    first: Term
    steps: list[ChainStep]


Proof = By | Chain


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


Definition = Let | SystemBlock | AutomatonBlock | ProductDeclaration | MachineBlock | MachineImport
DataDeclaration = EnumDeclaration | VarDeclaration | ChannelDeclaration
Plain = TheoryLine | Actions | Tests | ConstDeclaration | DataDeclaration | Definition | TheoremDeclaration
Local = Plain | Template[Plain] | ParametricLet | ForBlock | AssumeBlock | Unreadable
Declaration = Import | Local


def parts(node: Node) -> list[Node]:
    """The nodes directly inside it. A word has none."""
    if isinstance(node, Word):
        return []
    values = [getattr(node, field.name) for field in fields(node)]
    items = [item for value in values for item in (value if isinstance(value, list) else [value])]
    return [item for item in items if isinstance(item, Node)]

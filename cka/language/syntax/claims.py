"""Claims and proofs."""

from dataclasses import dataclass
from typing import Literal, get_args

from cka.core.claims import Sign
from cka.language.syntax.commands import Command
from cka.language.syntax.nodes import Name, Node, Number, String, Word
from cka.language.syntax.terms import Binding, Term

TermVerb = Literal["performs", "refines", "follows"]
OutputVerb = Literal["outputs", "outputs matching", "computes"]
LanguageVerb = Literal["recognizes", "decides"]
TERM_VERBS: tuple[TermVerb, ...] = get_args(TermVerb)
LANGUAGE_VERBS: tuple[LanguageVerb, ...] = get_args(LanguageVerb)
MAX_DEPTH = 100  # the parser refuses a deeper expression or temporal formula, so a walk of one may recurse
EXPRESSION_WORDS = (
    "abs", "all", "and", "any", "assert", "else", "false", "if", "len", "max", "min", "not", "or", "sum", "true",
)  # fmt: skip
TEMPORAL_WORDS = ("always", "and", "eventually", "fairly", "not", "or", "until")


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

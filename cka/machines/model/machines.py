"""Step Turing machines, sets of inputs, and claims about them. States and symbols are numbers."""

from collections.abc import Iterable, Sequence
from typing import Final, Literal, NamedTuple

from cka.core.expressions import Expression
from cka.core.terms import ONE, Term, action
from cka.machines.model.patterns import Pattern

BLANK: Final = 0
ANY: Final = -1  # matches every symbol, and when written keeps it
GAP: Final = "\0"  # a blank in the text of an input, since `_` may be a symbol
TICK: Final = action("t")  # what an imported or converted machine performs
Word = tuple[int, ...]


class Copy(NamedTuple):
    """What this row held before the step."""

    row: int


class Bit(NamedTuple):
    """The lowest bit of an expression over rows, which it names by `row_name`. Those must hold `0` or `1`."""

    expression: Expression
    rows: tuple[int, ...]
    text: str  # which reads back as the same


def row_name(row: int) -> str:
    return f"row({row + 1})"


Value = int | Copy | Bit


class Rule(NamedTuple):
    """It names only the rows that matter to it, in their order, so its size does not depend on the machine's height.

    A rule with a `Bit` tests that the bit's rows hold `0` or `1`, and its expression then always has a value.
    """

    source: int
    target: int
    kind: Literal["read", "write", "do"]
    tests: tuple[tuple[int, Word], ...] = ()  # the symbols that each of these rows may hold
    changes: tuple[tuple[int, Value], ...] = ()
    move: int = 0
    erases: bool = False
    label: Term = ONE
    row: int = 0  # of a `read` or a `write`
    inputs: Word | None = None  # the symbols that a `read` takes; None for all
    moves: tuple[int, ...] = ()  # of each row's head, if the heads are independent. `move` is then the first


def column_rule(
    source: int, target: int, reads: Word, writes: Word, move: int, label: Term, erases: bool = False
) -> Rule:
    """A `do` from whole columns, which may have `ANY`."""
    tests = tuple((row, (symbol,)) for row, symbol in enumerate(reads) if symbol != ANY)
    changes = tuple((row, symbol) for row, symbol in enumerate(writes) if symbol != ANY)
    return Rule(source, target, "do", tests, changes, move, erases, label)


class Machine(NamedTuple):
    name: str
    states: tuple[str, ...]  # the first is the start
    finals: tuple[int, ...]
    symbols: tuple[str, ...]  # the first is the blank, shown as `_`
    alphabet: Word
    rows: int
    classical: bool
    rules: tuple[Rule, ...]
    independent: bool = False  # a head for each row. It is then classical, has several rows, and never erases

    def spell(self, word: Iterable[int]) -> str:
        return "".join(map(self.symbols.__getitem__, word))


class Stretch(NamedTuple):
    """So many places of an input, each with one of these characters."""

    symbols: str
    length: int  # at least 1


class Inputs(NamedTuple):
    """A finite set: the words that fit the stretches, or a start of them, and that pass the two filters.

    This takes no more room than the claim's text. `semantics.inputs` spells it out.
    """

    stretches: tuple[Stretch, ...] = ()
    shortest: int | None = None  # None if the words fit all the stretches
    numbers: tuple[tuple[str, int], ...] = ()  # each name, with its width in bits
    interleaved: bool = False
    highest_first: bool = False
    texts: tuple[tuple[int, str], ...] = ()  # fixed text, after so many of the numbers
    pattern: Pattern | None = None
    where: Expression | None = None

    @property
    def longest(self) -> int:
        return sum(stretch.length for stretch in self.stretches)

    @property
    def lengths(self) -> range:
        return range(self.longest if self.shortest is None else self.shortest, self.longest + 1)

    @property
    def concrete(self) -> bool:
        """Whether there is at most one input, whatever the filters."""
        return len(self.lengths) == 1 and all(len(stretch.symbols) == 1 for stretch in self.stretches)

    @property
    def is_filtered(self) -> bool:
        return self.pattern is not None or self.where is not None


ANY_WIDTH: Final = 0


class EveryLength(NamedTuple):
    """All words over the alphabet that pass the filters of `like`, or else its numbers at every width."""

    alphabet: str
    like: Inputs  # it has no stretches, and some of its numbers have `ANY_WIDTH`


class Matching(NamedTuple):
    """The words that match the pattern, and for which the expression is true."""

    pattern: Pattern
    where: Expression | None = None


Language = Matching | Machine  # a machine stands for the words that it accepts, however long that takes


# The queries. Tuples compare by their fields alone, so each has its verb as one, to keep it unequal to the others.


class Halts(NamedTuple):
    verb: Literal["halts"] = "halts"


class AlwaysAccepts(NamedTuple):
    verb: Literal["always accepts"] = "always accepts"


class Accepts(NamedTuple):
    verb: Literal["accepts"] = "accepts"


class Reaches(NamedTuple):
    state: int
    verb: Literal["reaches"] = "reaches"


class NeverHalts(NamedTuple):
    verb: Literal["never halts"] = "never halts"


class NeverAccepts(NamedTuple):
    verb: Literal["never accepts"] = "never accepts"


class NeverReaches(NamedTuple):
    state: int
    verb: Literal["never reaches"] = "never reaches"


class Performs(NamedTuple):
    word: Term
    verb: Literal["performs"] = "performs"


class Refines(NamedTuple):
    term: Term
    verb: Literal["refines"] = "refines"


class Follows(NamedTuple):
    term: Term
    verb: Literal["follows"] = "follows"


class Outputs(NamedTuple):
    text: str
    verb: Literal["outputs"] = "outputs"


class Computes(NamedTuple):
    expression: Expression
    verb: Literal["computes"] = "computes"


class AgreesWith(NamedTuple):
    other: Machine
    verb: Literal["agrees with"] = "agrees with"


class Rejects(NamedTuple):
    verb: Literal["rejects"] = "rejects"


class OutputsMatching(NamedTuple):
    pattern: Pattern
    verb: Literal["outputs matching"] = "outputs matching"


class Recognizes(NamedTuple):
    language: Language
    verb: Literal["recognizes"] = "recognizes"


class Decides(NamedTuple):
    language: Language
    verb: Literal["decides"] = "decides"


Query = (
    Halts | AlwaysAccepts | Accepts | Reaches | NeverHalts | NeverAccepts | NeverReaches | Rejects
    | Performs | Refines | Follows | Outputs | OutputsMatching | Computes | AgreesWith | Recognizes | Decides
)  # fmt: skip


def _machines(machine: Machine, query: Query) -> tuple[Machine, ...]:
    if isinstance(query, AgreesWith):
        return machine, query.other
    if isinstance(query, Recognizes | Decides) and isinstance(query.language, Machine):
        return machine, query.language
    return (machine,)


class MachineClaim(NamedTuple):
    machine: Machine
    query: Query
    inputs: Inputs | EveryLength
    within: int | Expression | None  # an expression gives the bound for each length n

    @property
    def machines(self) -> tuple[Machine, ...]:
        """The claim's own machine, and then the one that its query names, if any."""
        return _machines(self.machine, self.query)


class FiniteClaim(NamedTuple):
    """What engines settle: a claim on finitely many inputs, with one bound for all."""

    machine: Machine
    query: Query
    inputs: Inputs
    within: int | None

    @property
    def machines(self) -> tuple[Machine, ...]:
        return _machines(self.machine, self.query)


class Path(NamedTuple):
    """A run: its input, its length, and the rule that it takes wherever several are enabled."""

    input: str
    steps: int
    choices: Sequence[int] = ()
    head: int = 0  # the column that the head starts on; in a claim, always the first of the input

"""Step Turing machines, sets of inputs, and claims about them. States and symbols are numbers."""

from collections.abc import Iterable, Sequence
from typing import Final, Literal, NamedTuple

from cka.model.expressions import Expression
from cka.terms import ONE, Term, action

BLANK: Final = 0
ANY: Final = -1  # matches every symbol, and when written keeps it
GAP: Final = "\0"  # a blank in the text of an input, since `_` may be a symbol
TICK: Final = action("t")  # what an imported or converted machine performs
Word = tuple[int, ...]


class Rule(NamedTuple):
    """`reads` and `writes` are columns. A `read` or `write` has a `row`, and a `read` its input `symbol`."""

    source: int
    target: int
    kind: Literal["read", "write", "do"]
    reads: Word
    writes: Word
    move: int = 0
    erases: bool = False
    label: Term = ONE
    row: int = 0
    symbol: int = ANY


class Machine(NamedTuple):
    name: str
    states: tuple[str, ...]  # the first is the start
    finals: tuple[int, ...]
    symbols: tuple[str, ...]  # the first is the blank, shown as `_`
    alphabet: Word
    rows: int
    classical: bool
    rules: tuple[Rule, ...]

    def spell(self, word: Iterable[int]) -> str:
        return "".join(map(self.symbols.__getitem__, word))


class Stretch(NamedTuple):
    """So many places of an input, each with one of these characters."""

    symbols: str
    length: int  # at least 1


class Inputs(NamedTuple):
    """The words that fit the stretches, and with `prefixes` all the shorter ones too.

    This takes no more room than the claim's text. `semantics.inputs` spells it out.
    """

    stretches: tuple[Stretch, ...] = ()
    prefixes: bool = False
    numbers: tuple[tuple[str, int], ...] = ()  # each name, with its width in bits
    interleaved: bool = False
    highest_first: bool = False

    @property
    def longest(self) -> int:
        return sum(stretch.length for stretch in self.stretches)

    @property
    def lengths(self) -> range:
        return range(0 if self.prefixes else self.longest, self.longest + 1)

    @property
    def concrete(self) -> bool:
        """Whether there is just one input."""
        return len(self.lengths) == 1 and all(len(stretch.symbols) == 1 for stretch in self.stretches)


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


Query = (
    Halts | AlwaysAccepts | Accepts | Reaches | NeverHalts | NeverAccepts | NeverReaches
    | Performs | Refines | Follows | Outputs | Computes | AgreesWith
)  # fmt: skip


class MachineClaim(NamedTuple):
    machine: Machine
    query: Query
    inputs: Inputs
    within: int | None

    @property
    def machines(self) -> tuple[Machine, ...]:
        """The claim's own machine, and then the one that its query names, if any."""
        if isinstance(self.query, AgreesWith):
            return self.machine, self.query.other
        return (self.machine,)


class Path(NamedTuple):
    """A run: its input, its length, and the rule that it takes wherever several are enabled."""

    input: str
    steps: int
    choices: Sequence[int] = ()
    head: int = 0  # the column that the head starts on; in a claim, always the first of the input

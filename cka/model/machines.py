"""Step Turing machines, sets of inputs, and claims about them. States and symbols are numbers."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Final, Literal, NamedTuple

from cka.terms import ONE, Term, action

BLANK: Final = 0
ANY: Final = -1  # matches every symbol, and when written keeps it
GAP: Final = "\0"  # a blank in the text of an input, since `_` may be a symbol
TICK: Final = action("t")  # what an imported or converted machine performs
Word = tuple[int, ...]
Query = Literal[
    "halts", "accepts", "reaches", "always accepts", "never halts", "never accepts", "never reaches",
    "performs", "refines", "follows", "outputs", "computes", "agrees with",
]  # fmt: skip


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


class Inputs(NamedTuple):
    """The words with one character from each class, and with `prefixes` all the shorter ones too."""

    classes: tuple[str, ...] = ()
    prefixes: bool = False
    numbers: tuple[tuple[str, Word], ...] = ()  # each name, with the places of its bits, lowest first
    highest_first: bool = False

    @property
    def lengths(self) -> range:
        return range(0 if self.prefixes else len(self.classes), len(self.classes) + 1)

    @property
    def concrete(self) -> bool:
        return len(self.lengths) == 1 and all(len(each) == 1 for each in self.classes)

    def words(self) -> Iterator[str]:
        return ("".join(word) for length in self.lengths for word in product(*self.classes[:length]))

    def decode(self, word: str) -> dict[str, int]:
        return {name: int("".join(word[at] for at in reversed(places)), 2) for name, places in self.numbers}


# An integer expression in postfix: a number, a variable's name, or an operator.
# `&&` joins the links of a chain of comparisons: after a false one, the rest need have no value.
Expression = tuple[int | str, ...]


class MachineClaim(NamedTuple):
    machine: Machine
    query: Query
    inputs: Inputs
    within: int | None
    state: int = 0
    term: Term = ONE
    output: str = ""
    expression: Expression = ()
    other: Machine | None = None


class Path(NamedTuple):
    """A run: its input, its length, and the rule that it takes wherever several are enabled."""

    input: str
    steps: int
    choices: Sequence[int] = ()
    head: int = 0  # the column that the head starts on; in a claim, always the first of the input

"""What is tried on a claim about a machine, in which order, and with what budget.

Engines take turns. Each raises the bound round by round, and between rounds the proofs for all time get a growing
*effort*. Budgets count steps and never seconds, so where a search stops does not depend on the clock.

Z3 has a longer first turn. On over a million inputs the product of automata goes before it, and the other
proofs for every input get a fifth of the work, unless the claim has `within`, `where`, `refines` or `agrees
with`. An engine that outgrows about 300 MB drops out; if all do, each is tried alone with all the memory.
"""

from math import inf, log2
from typing import NamedTuple, assert_never

from cka.core.claims import Options
from cka.machines.model.machines import Inputs


class Interpreter(NamedTuple):
    """It takes one input after another."""

    name: str = "the interpreter"
    widest: float = inf  # the most configurations that the runs on one input may be in at once


class LazyInterpreter(NamedTuple):
    name: str = "the lazy interpreter"


class Z3(NamedTuple):
    name: str = "Z3"


class Diagrams(NamedTuple):
    name: str = "decision diagrams"


class OnePass(NamedTuple):
    """The product of automata that decides claims about one-pass machines. It needs no rounds."""

    name: str = "a product of automata"


EngineAttempt = Interpreter | LazyInterpreter | Z3 | Diagrams
Attempt = EngineAttempt | OnePass
# Engines that take turns. They share the memory, so each drops out at about 300 MB; one that is alone has it all.
Stage = tuple[Attempt, ...]

_TOGETHER: Stage = (Z3(), LazyInterpreter(), Diagrams())
_ON_ONE_INPUT: tuple[Stage, ...] = ((Interpreter(widest=5000),), _TOGETHER, (Z3(),), (Interpreter(),))
_ON_MANY_INPUTS: tuple[Stage, ...] = (_TOGETHER, (Diagrams(),), (Z3(),), (LazyInterpreter(),))
_ON_A_HUGE_SET: tuple[Stage, ...] = ((OnePass(), *_TOGETHER), *_ON_MANY_INPUTS[1:])
# The lazy interpreter follows one column of heads, so the plain one has its place.
_WITH_INDEPENDENT_HEADS: tuple[Stage, ...] = (
    (Interpreter(widest=50_000), Z3(), Diagrams()),
    (Z3(),),
    (Interpreter(),),
)

HEAD_START = 50_000  # units of work, of about ten microseconds each, for the first engine of a stage
TURN = 10_000

# Proofs for every input take turns with the engines. They are also tried on a finite set that is huge.
HUGE_SET = 1 << 20
PRICE_ON_EVERY_LENGTH, PRICE_ON_A_FINITE_SET = 0.5, 4.0  # of their work, against that of the engines
PRICE_OF_A_PRODUCT = 0.5  # which soon gives up on most machines that make more than one pass


# The interpreter alone gets a short try at a small claim, since starting another engine costs more than that.
SMALL_SET, SMALL_BOUND = 64, 1000
SHORT_TRY = 2000  # units of work


def _log_size(inputs: Inputs) -> float:
    return sum(length * log2(len(symbols)) for symbols, length in inputs.stretches)


def is_huge(inputs: Inputs) -> bool:
    return _log_size(inputs) > log2(HUGE_SET)


def is_small(inputs: Inputs, within: int | None) -> bool:
    """A single input does not count, as its first stage is the interpreter anyway."""
    return not inputs.concrete and _log_size(inputs) <= log2(SMALL_SET) and (within or 0) <= SMALL_BOUND


def stages_for(inputs: Inputs, options: Options, independent: bool = False) -> tuple[Stage, ...]:
    """The next stage begins when the claim is too large for every engine of the one before."""
    match options.engine:
        case "auto" if independent:
            return _WITH_INDEPENDENT_HEADS
        case "auto":
            return (
                _ON_ONE_INPUT if inputs.concrete else _ON_A_HUGE_SET if is_huge(inputs) else _ON_MANY_INPUTS
            )
        case "native" | "compiled":  # only programs are compiled
            return ((Interpreter() if inputs.concrete or independent else LazyInterpreter(),),)
        case "z3":
            return ((Z3(),),)
        case "diagrams":
            return ((Diagrams(),),)
        case _:
            assert_never(options.engine)


class Pace(NamedTuple):
    """The cheaper a step is for an engine, the faster the bound grows."""

    growth: int  # from one round to the next
    reach: int = 1  # a bound is huge from this many times `HUGE_BOUND`
    direct: bool = False  # whether to go to a bound that is not huge at once, without rounds


BRANCHING = Pace(growth=2)
DETERMINISTIC = Pace(growth=4)
SINGLE_RUN = Pace(growth=16, reach=1000, direct=True)

FIRST_BOUND = 16
LAST_BOUND = 1 << 28  # for a claim without `within`
HUGE_BOUND = 1 << 16  # on the way to a larger `within`, proofs for all time are tried too
EMPTY_BOUND = 256  # how long to look for an accepting run before warning that a claim may be vacuous

FIRST_EFFORT = 1 << 10
EFFORT_GROWTH = 4
LAST_EFFORT = 1 << 22
PATIENCE = 16  # steps for each input symbol that a run is given before it is suspected of never halting
MOST_PROOF_EFFORT = 64  # for each step of the bound
STEPS_A_UNIT = 16
EFFORT_A_UNIT = 4  # of the work that engines spend
EFFORT_AN_OPEN_INPUT = 64  # on which a recogniser is still going, and which is then settled by itself
LEAST_EFFORT_AN_INPUT = 250  # besides its length, when the inputs are taken one at a time
EFFORTS_FOR_ALL_INPUTS = 4  # how many times the round's effort they then share
LATE_LOOP = 1 << 20  # after this many steps without a loop, look for one that starts late


class ProofAttempt(NamedTuple):
    """A search for a proof for all time. One try may spend the round's effort divided by `parts`."""

    name: str
    parts: int


CYCLES = ProofAttempt("cycles", parts=4)
CLOSED_SETS = ProofAttempt("closed sets of configurations", parts=2)
BACKWARD = ProofAttempt("backward reasoning", parts=6)
N_GRAMS = ProofAttempt("n-grams", parts=6)
WORD_LISTS = ProofAttempt("repeated word lists", parts=8)
AUTOMATA = ProofAttempt("finite automata reduction", parts=16)
LATE_EFFORT = 1 << 16  # the least at which these last two are tried, as few claims need them

# The radius and the history of each try at n-grams, the cheapest first.
N_GRAM_SHAPES = (
    (1, 0), (2, 0), (3, 0), (2, 2), (4, 0), (3, 2), (2, 4), (2, -1), (3, 4), (5, 0), (6, 0), (2, 6), (4, 2),
    (3, -1), (3, 6), (4, 4), (8, 0), (2, 8), (5, 4), (3, 8), (4, 6), (4, -1), (4, 8), (10, 0), (6, 4), (12, 0),
)  # fmt: skip

# The width of the words, and the count that means "many", in each try at repeated word lists.
WORD_LIST_SHAPES = tuple((width, many) for width in range(1, 13) for many in (2, 3))
WORD_LIST_TRIES = 8  # that may run out of fuel in one round
# The direction of reading, and the states of the deterministic automaton, in each try at a reduction.
AUTOMATA_SHAPES = tuple((direction, states) for states in range(1, 6) for direction in (1, -1))

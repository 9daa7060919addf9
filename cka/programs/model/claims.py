"""Claims about the runs of a program."""

from typing import Literal, NamedTuple

from cka.core.terms import Term
from cka.programs.model.commands import Channel, Command, Place, Variable
from cka.programs.model.formulas import Formula, Holds


class Follows(NamedTuple):
    term: Term
    verb: Literal["follows"] = "follows"


class NeverBlocks(NamedTuple):
    verb: Literal["never blocks"] = "never blocks"


class Definition(NamedTuple):
    """Where a `let`, an instance of a family or an automaton was written. It gives threads their names."""

    term: Term
    name: str
    place: Place
    action_lines: dict[str, int]  # where its own text first has each plain action


class WrittenProgram(NamedTuple):
    """A term with all that it rests on. To the term, a command is an action with a label that `commands` has."""

    name: str
    term: Term
    commands: dict[str, Command]
    variables: tuple[Variable, ...]  # those that it or the claim mentions, in the order of their declarations
    channels: tuple[Channel, ...]
    definitions: tuple[Definition, ...]  # those of its subterms
    place: Place


class AutomatonClaim(NamedTuple):
    """About a protocol of plain actions."""

    protocol: WrittenProgram  # its term is a `SOLUTION` node
    query: Follows | NeverBlocks


class NeverDeadlocks(NamedTuple):
    verb: Literal["never deadlocks"] = "never deadlocks"


class Satisfies(NamedTuple):
    formula: Formula
    fairly: bool


class HoareTriple(NamedTuple):
    before: Holds
    after: Holds


class Explore(NamedTuple):
    """What `cka explore` asks. It is answered with a `Census`."""

    verb: Literal["explore"] = "explore"


Query = Follows | NeverBlocks | NeverDeadlocks | Satisfies | HoareTriple | Explore


class ProgramClaim(NamedTuple):
    program: WrittenProgram
    query: Query

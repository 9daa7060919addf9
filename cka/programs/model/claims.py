"""Claims about the runs of an automaton."""

from typing import Literal, NamedTuple

from cka.core.terms import Term


class Follows(NamedTuple):
    term: Term
    verb: Literal["follows"] = "follows"


class NeverBlocks(NamedTuple):
    verb: Literal["never blocks"] = "never blocks"


class AutomatonClaim(NamedTuple):
    automaton: Term  # a `SOLUTION` node
    query: Follows | NeverBlocks

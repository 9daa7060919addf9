"""A JFLAP transition as data, and the sets of symbols that it reads.

An input may bring symbols that the file never names, so a set is kept as some symbols or as all but some.
Such sets are closed under intersection and complement, which is all that blocks need.
"""

from collections.abc import Iterator
from typing import NamedTuple


class Symbols(NamedTuple):
    named: frozenset[str]  # characters, and "" for the blank
    all_but: bool = False

    @property
    def is_empty(self) -> bool:
        return not self.named and not self.all_but

    def complement(self) -> "Symbols":
        return Symbols(self.named, not self.all_but)

    def meet(self, other: "Symbols") -> "Symbols":
        if self.all_but and other.all_but:
            return Symbols(self.named | other.named, all_but=True)
        if self.all_but:
            return Symbols(other.named - self.named)
        return Symbols(self.named - other.named if other.all_but else self.named & other.named)


ANYTHING = Symbols(frozenset(), all_but=True)
Guard = tuple[Symbols, ...]  # what may be under each head


def common(first: Guard, second: Guard) -> Guard | None:
    """None if nothing fits both."""
    both = tuple(map(Symbols.meet, first, second))
    return None if any(symbols.is_empty for symbols in both) else both


def without(guard: Guard, taken: Guard) -> Iterator[Guard]:
    """What fits `guard` and not `taken`, in disjoint pieces: one for each tape that can be the first to differ."""
    both = common(guard, taken)
    if both is None:
        yield guard
        return
    for tape, symbols in enumerate(guard):
        rest = symbols.meet(taken[tape].complement())
        if not rest.is_empty:
            yield (*both[:tape], rest, *guard[tape + 1 :])


class Transition(NamedTuple):
    """The tuples have an item for each tape."""

    source: str
    target: str
    reads: Guard
    keeps: tuple[str | None, ...]  # the variable that takes the symbol read
    writes: tuple[str | None, ...]  # a symbol or a variable; None leaves the cell as it is
    moves: tuple[int, ...]
    place: int


def fresh_name(name: str, used: set[str]) -> str:
    """The name of a state that the file does not have, which must not be taken for one that it has."""
    while name in used:
        name += "'"
    used.add(name)
    return name

"""A regular set of inputs, as a deterministic automaton. A proof for every input is about one of these."""

from typing import NamedTuple


class WordSet(NamedTuple):
    """The start is state 0. Every state can reach a final one, but for the start of the empty set."""

    moves: tuple[dict[str, int], ...]
    finals: frozenset[int]

    @property
    def alphabet(self) -> str:
        return "".join(dict.fromkeys(char for row in self.moves for char in row))

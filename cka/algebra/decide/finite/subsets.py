"""Sets of states as integers, with a bit for each state, and where a letter takes such a set.

A set is cut into bytes, and the image of each byte is worked out once. So the image of a set is a few table
look-ups and unions, with no loop in Python.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache, reduce
from itertools import compress
from operator import add, or_

from cka.algebra.decide.finite.nfa import Nfa

_REMEMBERED_IMAGES = 1 << 14


def as_bits(states: Iterable[int]) -> int:
    bits = 0
    for state in states:
        bits |= 1 << state
    return bits


class _ByteImages(dict[int, int]):
    """For one letter. The key is 256 times the place of a byte, plus its value."""

    def __init__(self, automaton: Nfa, letter: int) -> None:
        self._edges, self._letter = automaton.edges, letter

    def __missing__(self, key: int) -> int:
        place, byte = divmod(key, 256)
        lowest = byte & -byte
        if byte == lowest:
            image = as_bits(self._edges[8 * place + byte.bit_length() - 1][self._letter])
        else:
            image = self[key - lowest] | self[256 * place + lowest]
        self[key] = image
        return image


class Subsets:
    """The subset construction of an automaton, on demand."""

    def __init__(self, automaton: Nfa) -> None:
        self.size = len(automaton.edges)
        self.starts, self.finals = as_bits(automaton.starts), as_bits(automaton.finals)
        self._sources: dict[int, int] = defaultdict(int)  # the states that have each letter
        for state, row in enumerate(automaton.edges):
            bit = 1 << state
            for letter in row:
                self._sources[letter] |= bit
        self._image = _remembered_images(automaton, self._sources)

    def after(self, states: int, letter: int) -> int:
        moving = states & self._sources[letter]
        return self._image(moving, letter) if moving else 0


def _remembered_images(automaton: Nfa, letters: Iterable[int]) -> Callable[[int, int], int]:
    tables = {letter: _ByteImages(automaton, letter).__getitem__ for letter in letters}
    places = list(range(0, 32 * len(automaton.edges), 256))

    @lru_cache(_REMEMBERED_IMAGES)
    def image(states: int, letter: int) -> int:
        size = states.bit_length()
        if states.bit_count() == 1:
            return tables[letter](places[(size - 1) // 8] + (1 << (size - 1) % 8))
        values = states.to_bytes((size + 7) // 8, "little")
        keys = map(add, compress(places, values), values.replace(b"\0", b""))
        return reduce(or_, map(tables[letter], keys))

    return image

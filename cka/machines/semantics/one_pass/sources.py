"""The inputs of a question, as a nondeterministic automaton that also knows which characters are bits of numbers."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cka.machines.model.word_sets import WordSet
from cka.machines.semantics.one_pass.linear import Condition, Reading


class Layout(NamedTuple):
    """Fixed text, then one or more groups with a bit of each number, and then fixed text."""

    before: str
    numbers: int
    after: str
    highest_first: bool


class Extent(NamedTuple):
    """What makes a set of words finite."""

    classes: Sequence[str]  # for each place, the characters that may stand there
    lengths: range


class Letter(NamedTuple):
    char: str
    group: tuple[int, ...] = ()  # the bits of the group that it completes, if any


class Cursor(NamedTuple):
    word: int  # the state of the set of words
    readings: tuple[Reading, ...]
    fixed: int = 0  # how many characters of fixed text are past
    bits: tuple[int, ...] = ()  # of a group that has begun
    length: int = 0  # is counted only with an extent


class Source:
    """The words for which all the conditions hold. With a layout, all the words must have it."""

    def __init__(
        self,
        words: WordSet,
        layout: Layout | None,
        conditions: tuple[Condition, ...] = (),
        extent: Extent | None = None,
    ) -> None:
        self.words = words
        self.layout = layout
        self.conditions = conditions
        self._extent = extent
        self._highest_first = layout is not None and layout.highest_first
        self._automata = list(
            dict.fromkeys(automaton for each in conditions for tests in each for automaton, _ in tests)
        )
        self.start = Cursor(0, tuple(automaton.start(self._highest_first) for automaton in self._automata))

    def cut_to(self, extent: Extent) -> "Source":
        return Source(self.words, self.layout, self.conditions, extent)

    def moves(self, cursor: Cursor) -> Iterator[tuple[Letter, Cursor]]:
        for char, word in self.words.moves[cursor.word].items():
            moved = cursor._replace(word=word)
            if self._extent is not None:
                classes, length = self._extent.classes, cursor.length
                if length == len(classes) or char not in classes[length]:
                    continue
                moved = moved._replace(length=length + 1)
            if self.layout is None:
                yield Letter(char), moved
                continue
            before, numbers, after, _ = self.layout
            if not cursor.bits and (before + after).startswith(char, cursor.fixed):
                yield Letter(char), moved._replace(fixed=cursor.fixed + 1)
            if cursor.fixed == len(before) and char in "01":
                bits = (*cursor.bits, int(char))
                if len(bits) < numbers:
                    yield Letter(char), moved._replace(bits=bits)
                else:
                    pairs = zip(self._automata, cursor.readings, strict=True)
                    readings = tuple(
                        automaton.after(each, bits, self._highest_first) for automaton, each in pairs
                    )
                    yield Letter(char, bits), moved._replace(bits=(), readings=readings)

    def may_end(self, cursor: Cursor) -> bool:
        if cursor.word not in self.words.finals:
            return False
        if self._extent is not None and cursor.length not in self._extent.lengths:
            return False
        if self.layout and (cursor.bits or cursor.fixed < len(self.layout.before + self.layout.after)):
            return False
        pairs = zip(self._automata, cursor.readings, strict=True)
        results = {automaton: automaton.result(reading, self._highest_first) for automaton, reading in pairs}
        return all(
            any(all(results[automaton] in allowed for automaton, allowed in tests) for tests in condition)
            for condition in self.conditions
        )

"""Texts as Boolean gates, with Python's meaning.

What depends on a length or on a number is worked out for each value that it can have, and the right one is selected.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from cka_encodings.binary import Binary, Bits, constant, extremes, natural
from cka_encodings.circuit import FALSE, TRUE, Gates, TooLarge

MOST_PLACES = 500_000  # in all the cases of one operation


class Place(NamedTuple):
    exists: int  # if it does, so do the places before it
    chars: Mapping[str, int]  # one is true if the place exists, and none otherwise


Text = list[Place]
_PAST_THE_END = Place(FALSE, {})


class SplitText(NamedTuple):
    """A text that has been split."""

    kept: Text  # with gaps: a place of a separator does not exist
    numbers: list[Bits]  # for each place, and the end, how many separators start before it


def spelt(text: str) -> Text:
    return [Place(TRUE, {char: TRUE}) for char in text]


def prefix(text: Text, length: int) -> Text:
    """The text, on the assumption that it has this length."""
    return [place if place.exists == TRUE else Place(TRUE, place.chars) for place in text[:length]]


def _require_room(places: int) -> None:
    if places > MOST_PLACES:
        raise TooLarge(f"its texts need over {MOST_PLACES:,} places; narrow the inputs")


def _aligned(left: Text, right: Text) -> list[tuple[Place, Place]]:
    def padded(text: Text) -> Text:
        return text + [_PAST_THE_END] * (max(len(left), len(right)) - len(text))

    return list(zip(padded(left), padded(right), strict=True))


def _is_special(char: str) -> bool:
    """Whether `int(text, 2)` takes this character in some places, as in `-0b1_0`."""
    return char in "+-_bB" or char.isspace() or (char.isdecimal() and not char.isascii())


class Texts:
    def __init__(self, gates: Gates) -> None:
        self._gates, self._binary = gates, Binary(gates)

    def of(self, places: Sequence[Mapping[str, int]], shortest: int = 0) -> Text:
        return [
            Place(TRUE if at < shortest else self._gates.any(chars.values()), chars)
            for at, chars in enumerate(places)
        ]

    def lengths(self, text: Text) -> list[tuple[int, int]]:
        """Each length that the text may have, after the literal that says so."""
        exists = [TRUE, *(place.exists for place in text), FALSE]
        cases = [(self._gates.all((exists[at], -exists[at + 1])), at) for at in range(len(text) + 1)]
        return [case for case in cases if case[0] != FALSE]

    def length(self, text: Text) -> Bits:
        return self._binary.select([(when, constant(length)) for when, length in self.lengths(text)])

    def _only_if(self, condition: int, place: Place) -> Place:
        if condition == TRUE:
            return place
        both = self._gates.all
        chars = {char: both((condition, literal)) for char, literal in place.chars.items()}
        return Place(both((condition, place.exists)), chars)

    def select(self, cases: Iterable[tuple[int, Text]]) -> Text:
        """The text whose condition is true. At most one is."""
        columns: dict[int, list[Place]] = defaultdict(list)
        places = 0
        for when, text in cases:
            places += 1 + len(text)
            _require_room(places)
            for at, place in enumerate(text if when != FALSE else []):
                columns[at].append(self._only_if(when, place))
        return [self._merged(column) for column in columns.values()]

    def _merged(self, places: list[Place]) -> Place:
        literals: dict[str, list[int]] = defaultdict(list)
        for place in places:
            for char, literal in place.chars.items():
                literals[char].append(literal)
        chars = {char: self._gates.any(each) for char, each in literals.items()}
        return Place(self._gates.any([place.exists for place in places]), chars)

    def _same_char(self, one: Place, other: Place) -> int:
        gates = self._gates
        return gates.any(
            [gates.all((each, other.chars.get(char, FALSE))) for char, each in one.chars.items()]
        )

    def equal(self, left: Text, right: Text) -> int:
        gates = self._gates
        return gates.all(
            [
                gates.any((self._same_char(one, other), gates.all((-one.exists, -other.exists))))
                for one, other in _aligned(left, right)
            ]
        )

    def less(self, left: Text, right: Text) -> int:
        gates, less = self._gates, FALSE
        for one, other in reversed(_aligned(left, right)):
            ways = [(-one.exists, other.exists), (self._same_char(one, other), less)]
            ways += [(one.chars[a], other.chars[b]) for a, b in product(one.chars, other.chars) if a < b]
            less = gates.any([gates.all(way) for way in ways])
        return less

    def joined(self, left: Text, right: Text) -> Text:
        shifted = self.select((when, [_PAST_THE_END] * length + right) for when, length in self.lengths(left))
        return [self._merged([one, other]) for one, other in _aligned(left, shifted)]

    def repeated(self, text: Text, count: Bits, most: int) -> Text:
        """For a count of at most `most`."""
        _require_room(len(text) * most)
        needed = [self._binary.less(constant(copy), count) for copy in range(most if text else 0)]
        return self.select(
            (when, [self._only_if(copy, place) for copy in needed for place in prefix(text, length)])
            for when, length in self.lengths(text)
        )

    def _values(self, number: Bits, reach: int) -> list[tuple[int, int]]:
        """Each value of the number, after its literal. `reach` stands for all above it, and `-reach` for all below."""
        binary = self._binary
        low, high = (max(-reach, min(each, reach)) for each in extremes(number))
        cases = []
        for value in range(low, high + 1):
            if value == reach:
                when = -binary.less(number, constant(value))
            elif value == -reach:
                when = -binary.less(constant(value), number)
            else:
                when = binary.equal(number, constant(value))
            if when != FALSE:
                cases.append((when, value))
        return cases

    def char_at(self, text: Text, index: Bits) -> Text:
        """Empty if the index is out of range."""
        start = self._from_start(index, self.length(text)) if index[-1] != FALSE else index
        cases = self._values(start, len(text) + 1)
        return self.select((when, text[at : at + 1]) for when, at in cases if at >= 0)

    def _from_start(self, index: Bits, length: Bits) -> Bits:
        return self._binary.add(index, self._binary.both(length, index[-1:]))

    def sliced(self, text: Text, limits: Sequence[Bits | None]) -> Text:
        """The limits are the start, the stop and the step. Empty if the step is 0."""
        cases = [[(TRUE, None)] if each is None else self._values(each, len(text) + 1) for each in limits]
        # Only a negative limit needs the length: without one, the places that exist come first.
        wholes = [(TRUE, text)]
        if any(each is not None and each[-1] != FALSE for each in limits):
            lengths = self.lengths(text)
            _require_room(sum(length for _, length in lengths))
            wholes = [(when, prefix(text, length)) for when, length in lengths]
        return self.select(
            (self._gates.all((when, at_start, at_stop, at_step)), whole[start:stop:step] if step != 0 else [])
            for when, whole in wholes
            for (at_start, start), (at_stop, stop), (at_step, step) in product(*cases)
        )

    def _occurrences(self, text: Text, part: Text) -> list[int]:
        """Where a part of fixed length starts, searching from the left and passing over what was found."""
        _require_room(len(text) * len(part))
        starts: list[int] = []
        for at in range(len(text)):
            here = [self._same_char(*pair) for pair in _aligned(text[at : at + len(part)], part)]
            overlapping = starts[max(at - len(part) + 1, 0) :]
            starts.append(self._gates.all([*here, *(-start for start in overlapping)]))
        return starts

    def count(self, text: Text, part: Text) -> Bits:
        cases = []
        for when, length in self.lengths(part):
            gaps = [TRUE, *(place.exists for place in text)]
            starts = self._occurrences(text, prefix(part, length)) if length else gaps
            cases.append((when, self._binary.running_counts(starts)[-1]))
        return self._binary.select(cases)

    def split(self, text: Text, separator: Text) -> SplitText:
        if not separator or any(place.exists != TRUE for place in separator):
            raise TooLarge("it splits at a separator that is empty, or whose length varies")
        starts = self._occurrences(text, separator)
        gone = [
            char for char, literal in separator[0].chars.items() if literal == TRUE and len(separator) == 1
        ]
        kept = []
        for at, (exists, chars) in enumerate(text):
            covered = self._gates.any(starts[max(at - len(separator) + 1, 0) : at + 1])
            others = {char: literal for char, literal in chars.items() if char not in gone}
            kept.append(self._only_if(-covered, Place(exists, others)))
        return SplitText(kept, self._binary.running_counts(starts))

    def field_count(self, fields: SplitText) -> Bits:
        return self._binary.add(fields.numbers[-1], constant(1))

    def field_at(self, fields: SplitText, index: Bits) -> tuple[Text, int]:
        """The field, and whether there is one."""
        binary, both, count = self._binary, self._gates.all, self.field_count(fields)
        index = self._from_start(index, count)
        in_range = both((-index[-1], binary.less(index, count)))
        inside = [
            self._only_if(binary.equal(number, index), place)
            for place, number in zip(fields.kept, fields.numbers, strict=False)
        ]
        if index == constant(0):
            return inside, in_range
        before = [FALSE, *(place.exists for place in inside)]
        cases = ((both((-before[at], place.exists)), inside[at:]) for at, place in enumerate(inside))
        return self.select(cases), in_range

    def number(self, text: Text) -> tuple[Bits, int]:
        """`int(text, 2)`, and whether it has a value."""
        gates, digits, fitting = self._gates, [], [text[0].exists if text else FALSE]
        for exists, chars in text:
            for char, literal in chars.items():
                if literal != FALSE and _is_special(char):
                    raise TooLarge(
                        f"its `int` may meet `{char}`, which is no bit but may be part of a number"
                    )
            digits.append(chars.get("1", FALSE))
            fitting.append(gates.any((-exists, chars.get("0", FALSE), digits[-1])))
        lengths = self.lengths(text)
        _require_room(len(lengths) * len(text))
        value = self._binary.select([(when, natural(digits[:length][::-1])) for when, length in lengths])
        return value, gates.all(fitting)

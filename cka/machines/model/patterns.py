"""A pattern: a regular language of inputs or outputs, as its parts in postfix order."""

import re
from typing import NamedTuple


class CharClass(NamedTuple):
    """One character."""

    ranges: tuple[tuple[str, str], ...]  # the first and the last of each
    kinds: str = ""  # the letters of `\d`, `\w`, `\s` and their opposites, in capitals
    negated: bool = False


class Concatenation(NamedTuple):
    operands: int


class Alternation(NamedTuple):
    operands: int


class Repetition(NamedTuple):
    least: int
    most: int | None


Part = CharClass | Concatenation | Alternation | Repetition


class Pattern(NamedTuple):
    text: str
    parts: tuple[Part, ...]


def literal(text: str) -> Pattern:
    """The pattern that only this text matches."""
    return Pattern(
        re.escape(text), (*(CharClass(((char, char),)) for char in text), Concatenation(len(text)))
    )

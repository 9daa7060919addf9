"""Where each cell's bits lie in a packed state.

A cell holds its value less a bias, and never crosses a word. Cells that a variable index or a `Shift` may reach form an
*array*: they share a width and a bias and lie evenly spaced, so that a position can be computed. Unused bits are 0, so
two states are equal just if their words are.
"""

from collections.abc import Iterator
from typing import NamedTuple, assert_never

from cka_encodings.compiled import TooWide
from cka_encodings.intervals import hull, signed_bits
from cka_encodings.systems import (
    Apply,
    Check,
    Choose,
    Expression,
    Let,
    Load,
    Lookup,
    Require,
    Shift,
    Store,
    System,
)

WORD = 64


class Field(NamedTuple):
    word: int
    shift: int
    width: int
    bias: int


class Layout(NamedTuple):
    """An array lies in one word, or else starts a word and has `WORD // width` cells in each."""

    fields: tuple[Field, ...]
    words: int


def layout_of(system: System) -> Layout:
    if any(signed_bits(cell) > WORD for cell in system.cells):
        raise TooWide("a variable's type needs more than 64 bits")
    groups = []
    for cells in _groups(system):
        low, high = hull(*system.cells[cells.start : cells.stop])
        groups.append((cells, (high - low).bit_length(), low))
    groups.sort(key=lambda group: -len(group[0]) * group[1])
    fields = [Field(0, 0, 0, cell.low) for cell in system.cells]
    words = 0
    with_room: list[list[int]] = [[] for _ in range(WORD)]  # the words that have so many bits free
    for cells, width, bias in groups:
        if width == 0:
            continue
        free = next((bits for bits in range(len(cells) * width, WORD) if with_room[bits]), WORD)
        word = words if free == WORD else with_room[free].pop()
        for cell in cells:
            if free < width:
                word, free = word + 1, WORD
            fields[cell] = Field(word, WORD - free, width, bias)
            free -= width
        words = max(words, word + 1)
        with_room[free].append(word)
    return Layout(tuple(fields), max(words, 1))


def _groups(system: System) -> list[range]:
    """The arrays, merged where they overlap, and each other cell alone."""
    ends = list(range(1, len(system.cells) + 1))
    for base, length in _arrays(system):
        ends[base] = max(ends[base], base + length)
    groups: list[range] = []
    for cell, end in enumerate(ends):
        if groups and cell in groups[-1]:
            groups[-1] = range(groups[-1].start, max(groups[-1].stop, end))
        else:
            groups.append(range(cell, end))
    return groups


def _arrays(system: System) -> Iterator[tuple[int, int]]:
    pending: list[Expression] = [system.bad, system.bad_if_stuck, system.precondition, *system.tests]
    for rule in system.rules:
        for statement in rule.statements:
            match statement:
                case Require(value) | Check(value) | Let(_, value):
                    pending.append(value)
                case Choose(_, first, second) | Store(first, second):
                    pending += first, second
                case Shift(base, length):
                    yield base, length
                case _:
                    assert_never(statement)
    seen = set()
    while pending:
        expression = pending.pop()
        if id(expression) in seen:
            continue
        seen.add(id(expression))
        match expression:
            case Apply(_, operands):
                pending += operands
            case Lookup(_, entry):
                pending.append(entry)
            case Load(base, index, length) if index is not None:
                yield base, length
                pending.append(index)

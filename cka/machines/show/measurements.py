"""A machine's worst cases, as `cka measure` and Python's `measure` give them."""

from typing import NamedTuple

from cka.core.errors import InputError
from cka.machines.measure.fitting import Guess, guess_for
from cka.machines.measure.rows import Row
from cka.machines.measure.worst_cases import worst_cases
from cka.machines.model.deadlines import Deadline
from cka.machines.model.patterns import Pattern
from cka.machines.read.given import Given, pattern_from
from cka.machines.read.index import Alphabetic, index_of

DEFAULT_LENGTHS = range(13)


class WorstCases(NamedTuple):
    machine: str
    rows: list[Row]
    guess: Guess | None


def measure(given: Given, lengths: range | None, matching: str | None, timeout: float) -> WorstCases:
    machine, lengths = given.machine, given.lengths(lengths or DEFAULT_LENGTHS, is_default=lengths is None)
    pattern = None if matching is None else pattern_from(matching, index_of(machine))
    rows = list(worst_cases(machine, lengths, pattern, Deadline(timeout)))
    return tabulated(index_of(machine), pattern, rows, "steps")


def tabulated(machine: Alphabetic, pattern: Pattern | None, rows: list[Row], figure: str) -> WorstCases:
    """The rows, with a guess at how this one of their figures grows."""
    if not rows:
        problem = "has one of these lengths" + (" and matches the pattern" if pattern else "")
        alphabet = ", ".join(machine.alphabet) or "empty"
        raise InputError(f"no input {problem}; the alphabet of `{machine.name}` is {alphabet}")
    return WorstCases(machine.name, rows, guess_for(rows, figure))

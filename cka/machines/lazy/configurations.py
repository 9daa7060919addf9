"""What is kept of a run while it waits for more input, and what is forgotten.

Runs are merged when their configurations are equal, so the less is kept the better. Two things are dropped, and no
rule can tell: where the tape lies, since rules see it only from the head; and the columns so far to the left that no
path of the control graph leads back to them. On a classical machine those columns are output, which is then final.
"""

from collections.abc import Iterable, Sequence
from typing import Final, NamedTuple

from cka.model.machines import BLANK, Machine, Rule, Word
from cka.model.per_machine import per_machine

# In place of a state, once a run has hit its target. The last two are for when the run's ending matters.
HIT: Final = -1
ACCEPTED: Final = -2
STUCK: Final = -3

_FAR: Final = 16  # a head that may go back this many columns is taken to go back any number
_NOT_BEGUN: Final = -1


class Configuration(NamedTuple):
    """On a classical machine, the unread input follows the last column of `tape`."""

    state: int = 0
    tape: Word = ()
    head: int = 0
    watched: int = 0
    output: str = ""  # what is final, and has not been compared yet
    blanks: int = _NOT_BEGUN  # classical: those after the output so far, which count only if a mark follows


def _way_back(rule: Rule, afterwards: int) -> int:
    if rule.erases and rule.move < 0:
        return _FAR  # whether it moves depends on all the tape to the left
    move = 0 if rule.erases else rule.move
    return _FAR if afterwards == _FAR else afterwards - move


def _ways_back(machine: Machine) -> list[int]:
    """For each state, how many columns left of the head can still matter, up to `_FAR`."""
    entering: list[list[Rule]] = [[] for _ in machine.states]
    for rule in machine.rules:
        entering[rule.target].append(rule)
    ways = [0] * len(machine.states)
    pending = list(range(len(ways)))
    while pending:
        for rule in entering[pending.pop()]:
            if (way := _way_back(rule, ways[rule.target])) > ways[rule.source]:
                ways[rule.source] = way
                pending.append(rule.source)
    return ways


_ways_back_of = per_machine(_ways_back, most=16)


class Forgetting:
    def __init__(self, machine: Machine, cell_bits: int, outputs: bool) -> None:
        self._machine = machine
        self._ways_back = _ways_back_of(machine)
        self._first_row = (1 << cell_bits) - 1
        self._tape_is_output = outputs and machine.classical

    def least(self, full: Configuration) -> Configuration:
        """The configuration without what cannot matter."""
        state, tape, head, watched, output, blanks = full
        first, end = 0, len(tape)
        if (way := self._ways_back[state]) < min(_FAR, head):
            first = head - way
            output, blanks = self._spelt(output, blanks, tape[:first])
        if blanks == _NOT_BEGUN:  # or else these blanks may lie within the output
            while first < head and tape[first] == BLANK:
                first += 1
        if not self._machine.classical:
            while end > head and tape[end - 1] == BLANK:
                end -= 1
        return Configuration(state, tape[first:end], head - first, watched, output, blanks)

    def accepted(self, before: Configuration, columns: Sequence[int]) -> Configuration:
        """What is left of a run that has accepted, with these further columns on its tape."""
        output, blanks = self._spelt(before.output, before.blanks, columns)
        return Configuration(ACCEPTED, output=output, blanks=blanks)

    def _spelt(self, output: str, blanks: int, columns: Iterable[int]) -> tuple[str, int]:
        if not self._tape_is_output:
            return output, blanks
        cells: list[int] = []
        for column in columns:
            if (cell := column & self._first_row) != BLANK:
                cells += [BLANK] * max(blanks, 0)
                cells.append(cell)
                blanks = 0
            elif blanks != _NOT_BEGUN:
                blanks += 1
        return output + self._machine.spell(cells), blanks

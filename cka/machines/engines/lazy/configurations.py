"""What is kept of a run while it waits for more input, and what is forgotten.

Runs are merged when their configurations are equal, so the less is kept the better. No rule can tell that these
are dropped:

- where the tape lies, since rules see it only from the head;
- the columns so far to the left that no path of the control graph leads back to them. On a classical machine they
  are output, which is then final;
- on a step machine, the cells under the head that every path overwrites before it looks at them or moves.
"""

from collections.abc import Iterable, Sequence
from typing import Final, NamedTuple

from cka.machines.model.machines import BLANK, Copy, Machine, Rule, Word
from cka.machines.model.per_machine import per_machine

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


def _rows_needed(rule: Rule, afterwards: frozenset[int], rows: int) -> set[int]:
    """The rows of the head's column that the rule looks at, or leaves for a later one to look at."""
    seen = {row for row, _ in rule.tests} | {
        value.row for _, value in rule.changes if isinstance(value, Copy)
    }
    written = {rule.row} if rule.kind == "read" else {row for row, _ in rule.changes}
    if rule.kind == "write":
        seen.add(rule.row)
    return seen | (set(range(rows) if rule.move else afterwards) - written)


class _Needs(NamedTuple):
    """What can still matter in a state."""

    way_back: int = 0  # so many columns left of the head, or all if it is `_FAR`
    rows: frozenset[int] = frozenset()  # of the head's column


def _needs(machine: Machine) -> list[_Needs]:
    """The least that gives each state what its rules need, and what their targets do."""
    entering: list[list[Rule]] = [[] for _ in machine.states]
    for rule in machine.rules:
        entering[rule.target].append(rule)
    needs = [_Needs()] * len(machine.states)
    pending = list(range(len(needs)))
    while pending:
        for rule in entering[pending.pop()]:
            before, afterwards = needs[rule.source], needs[rule.target]
            needs[rule.source] = _Needs(
                max(before.way_back, _way_back(rule, afterwards.way_back)),
                before.rows | _rows_needed(rule, afterwards.rows, machine.rows),
            )
            if needs[rule.source] != before:
                pending.append(rule.source)
    return needs


_needs_of = per_machine(_needs, most=16)


class Forgetting:
    def __init__(self, machine: Machine, cell_bits: int, outputs: bool) -> None:
        self._machine = machine
        self._needs = _needs_of(machine)
        self._cell_bits = cell_bits
        self._first_row = (1 << cell_bits) - 1
        self._tape_is_output = outputs and machine.classical

    def least(self, full: Configuration) -> Configuration:
        """The configuration without what cannot matter."""
        state, tape, head, watched, output, blanks = full
        first, end = 0, len(tape)
        way_back, rows = self._needs[state]
        if not self._machine.classical and head < end and len(rows) < self._machine.rows:
            needed = sum(self._first_row << row * self._cell_bits for row in rows)
            tape = (*tape[:head], tape[head] & needed, *tape[head + 1 :])
        if way_back < min(_FAR, head):
            first = head - way_back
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

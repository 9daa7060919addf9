"""Runs whose input is chosen only as they look at it, cut into segments between the points where they part or may meet.

A configuration holds only what the cost of the rest depends on. So it has no output and no input that was consumed,
and it forgets a side of the tape once no rule that moves that way can be reached.
"""

from collections.abc import Iterator
from typing import Generic, NamedTuple, TypeVar

from cka.core.terms import ONE, Op, operands
from cka.machines.measure.prefixes import Prefixes, Rest
from cka.machines.model.deadlines import Deadline
from cka.machines.model.machines import BLANK, Machine, Rule
from cka.machines.semantics.program import one_column_program
from cka.search.reachability import coreachable

P = TypeVar("P")
_UNSEEN = -1
_EMPTY = 1  # a stack with no column
_LEAST_SPACING = 16  # the mean steps between two points where runs may meet
_STEPS_BETWEEN_CLOCKS = 1024


class Configuration(NamedTuple):
    """Each side is a stack of the columns on which the head has stood, the nearest lowest, below a bit that is 1."""

    state: int
    left: int
    column: int  # unseen, if it holds a symbol of a classical machine's input that is yet to be chosen
    right: int
    next_input: int  # unseen, until a state that reads looks at it
    rest: Rest

    @property
    def tape_bytes(self) -> int:
        return (self.left.bit_length() + self.right.bit_length()) // 7


class Segment(NamedTuple, Generic[P]):
    """A stretch of a run. It begins by choosing a symbol of the input or a rule, or neither."""

    char: str
    choice: int | None
    steps: int
    space: int  # the columns that the head enters for the first time
    work: int
    depth: int
    end: P


def actions_of(rule: Rule) -> int:
    return 0 if rule.label is ONE else len(operands(rule.label, Op.PAR))


def _states_that_may_move(machine: Machine, move: int) -> set[int]:
    moving = [rule.source for rule in machine.rules if rule.move == move]
    return set(coreachable(moving, ((rule.source, rule.target) for rule in machine.rules)))


class Segments:
    def __init__(self, machine: Machine, prefixes: Prefixes, deadline: Deadline) -> None:
        self._machine = machine
        self._program = one_column_program(machine)
        self._prefixes = prefixes
        self._deadline = deadline
        self._going_left = _states_that_may_move(machine, -1)
        self._going_right = _states_that_may_move(machine, 1)
        self._effects = [
            (rule.target, rule.kind == "read", rule.move, rule.erases, actions_of(rule))
            for rule in machine.rules
        ]

    def start(self, length: int) -> Configuration:
        if self._machine.classical:
            return Configuration(0, _EMPTY, _UNSEEN if length else BLANK, _EMPTY, BLANK, (0, length))
        return Configuration(0, _EMPTY, BLANK, _EMPTY, _UNSEEN if length else BLANK, (0, length))

    def leaving(self, here: Configuration, time: int) -> Iterator[Segment[Configuration]]:
        """A halted run has none. The later the time, the longer the segments, so that a long run has few."""
        spacing = max(_LEAST_SPACING, time // _LEAST_SPACING)
        if here.column == _UNSEEN or (here.next_input == _UNSEEN and here.state in self._program.reading):
            for char, rest in self._prefixes.following(here.rest):
                (symbol,) = self._program.symbols_of(char)
                if self._machine.classical:
                    yield self._segment(here._replace(column=symbol, rest=rest), char, None, spacing)
                else:
                    yield self._segment(here._replace(next_input=symbol, rest=rest), char, None, spacing)
            return
        options = self._program.options(here.state, here.column, here.next_input)
        for number in options:
            yield self._segment(here, "", number if len(options) > 1 else None, spacing)

    def _segment(
        self, start: Configuration, char: str, choice: int | None, spacing: int
    ) -> Segment[Configuration]:
        """It ends before the next choice, or where the configuration's hash says so, as it does for every run there."""
        state, left, column, right, next_input, rest = start
        program, effects = self._program, self._effects
        options_at, reading, bits = program.options, program.reading, program.column_bits
        mask, period = (1 << bits) - 1, 1 << spacing.bit_length() - 1
        fresh_input = _UNSEEN if rest[1] else BLANK
        fresh_column = fresh_input if self._machine.classical else BLANK
        steps = space = work = depth = 0
        while column != _UNSEEN and not (next_input == _UNSEEN and state in reading):
            options = options_at(state, column, next_input)
            if len(options) == 1:
                (number,) = options
            elif choice is not None and not steps:
                number = choice
            else:
                break
            column = options[number]
            state, reads, move, erases, actions = effects[number]
            if reads:
                next_input = fresh_input
            # A stack with a mark on it has a second bit that is 1.
            elif move > 0 and (not erases or right.bit_count() > 1 or fresh_column == _UNSEEN):
                left = left << bits | column
                if right == _EMPTY:
                    column, space = fresh_column, space + 1
                else:
                    column, right = right & mask, right >> bits
            elif move < 0 and (not erases or left.bit_count() > 1):
                right = right << bits | column
                if left == _EMPTY:
                    column, space = BLANK, space + 1
                else:
                    column, left = left & mask, left >> bits
            steps += 1
            if actions:
                work, depth = work + actions, depth + 1
            if not hash((state, left, column, right)) % period or steps > 4 * period:
                break
            if not steps % _STEPS_BETWEEN_CLOCKS:
                self._deadline.check()
        left = left if state in self._going_left else _EMPTY
        right = right if state in self._going_right else _EMPTY
        end = Configuration(state, left, column, right, next_input, rest)
        return Segment(char, choice, steps, space, work, depth, end)

"""Which words a pattern matches.

The pattern becomes a list of instructions, as in Thompson's construction: each reads a character and goes on to the
next, or forks. A *position* is an instruction that reads, or the end of the list. A state of the deterministic
automaton is the set of positions that a word leads to, and is made when a word first leads there.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple, assert_never

from cka.machines.model.patterns import Alternation, CharClass, Concatenation, Pattern, Repetition

_KINDS: dict[str, Callable[[str], bool]] = {
    "d": str.isdecimal,
    "s": str.isspace,
    "w": lambda char: char.isalnum() or char == "_",
}


class _Fork(NamedTuple):
    distances: tuple[int, ...]  # from this instruction, so that a copy of a part works anywhere


_Program = list[CharClass | _Fork]


def has_char(chars: CharClass, char: str) -> bool:
    in_range = any(first <= char <= last for first, last in chars.ranges)
    of_kind = any(_KINDS[kind.lower()](char) == kind.islower() for kind in chars.kinds)
    return (in_range or of_kind) != chars.negated


class Positions:
    """The nondeterministic automaton."""

    def __init__(self, pattern: Pattern) -> None:
        self._program = _program_of(pattern)
        self.end = len(self._program)

    def reads(self, position: int, char: str) -> bool:
        chars = self._program[position] if position < self.end else None
        return isinstance(chars, CharClass) and has_char(chars, char)

    def reached_from(self, instructions: Iterable[int]) -> tuple[int, ...]:
        """The positions that forks alone lead to, in order."""
        pending = list(instructions)
        seen, positions = set(pending), []
        for at in pending:
            fork = self._program[at] if at < self.end else None
            if isinstance(fork, _Fork):
                targets = {at + distance for distance in fork.distances} - seen
                seen |= targets
                pending += targets
            else:
                positions.append(at)
        return tuple(sorted(positions))


class Matcher:
    """The deterministic automaton. It starts in state 0."""

    def __init__(self, pattern: Pattern) -> None:
        self._positions = Positions(pattern)
        self._states = [self._positions.reached_from([0])]
        self._numbers = {self._states[0]: 0}
        self._moves: dict[tuple[int, str], int] = {}

    def after(self, state: int, char: str) -> int:
        target = self._moves.get((state, char))
        if target is None:
            positions = self._positions
            reached = positions.reached_from(
                at + 1 for at in self._states[state] if positions.reads(at, char)
            )
            target = self._moves[state, char] = self._numbers.setdefault(reached, len(self._states))
            if target == len(self._states):
                self._states.append(reached)
        return target

    def accepts(self, state: int) -> bool:
        return self._states[state][-1:] == (self._positions.end,)

    def is_dead(self, state: int) -> bool:
        """If so, no continuation matches. A live state may still need characters that an alphabet lacks."""
        return not self._states[state]


@lru_cache(maxsize=32)
def matcher_of(pattern: Pattern) -> Matcher:
    return Matcher(pattern)


def matches(pattern: Pattern, text: str) -> bool:
    matcher, state = matcher_of(pattern), 0
    for char in text:
        state = matcher.after(state, char)
    return matcher.accepts(state)


def _program_of(pattern: Pattern) -> _Program:
    stack: list[_Program] = []
    for part in pattern.parts:
        match part:
            case CharClass():
                stack.append([part])
            case Concatenation(operands):
                first = len(stack) - operands
                stack[first:] = [[instruction for factor in stack[first:] for instruction in factor]]
            case Alternation(operands):
                stack[-operands:] = [_any_of(stack[-operands:])]
            case Repetition(least, most):
                stack.append(_repeated(stack.pop(), least, most))
            case _:
                assert_never(part)
    return stack[0]


def _any_of(branches: list[_Program]) -> _Program:
    size = sum(len(branch) + 1 for branch in branches)
    starts: list[int] = []
    body: _Program = []
    for branch in branches:
        starts.append(1 + len(body))
        body += branch
        body.append(_Fork((size - len(body),)))
    return [_Fork(tuple(starts)), *body]


def _repeated(body: _Program, least: int, most: int | None) -> _Program:
    program = body * least
    if most is None:
        again = _Fork((-len(body), 1))
        return [*program, again] if least else [_Fork((1, len(body) + 2)), *body, again]
    for copies_left in range(most - least, 0, -1):
        program += [_Fork((1, copies_left * (len(body) + 1))), *body]
    return program

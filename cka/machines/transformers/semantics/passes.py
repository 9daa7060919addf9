"""Finite transducers that each add one column to a word, and what one makes of the words of an automaton.

A letter holds the values of some columns at one position. A fault is a value, None, which faults whatever reads it.
So a part of a line can have a column of its own, and harms nothing at the positions where the line does not need it.
"""

from collections.abc import Callable, Hashable, Iterator
from functools import cache
from typing import Any, Final, NamedTuple, assert_never

from cka.core.fuel import Fuel
from cka.machines.model.patterns import Pattern
from cka.machines.model.word_sets import WordSet
from cka.machines.semantics.patterns import matcher_of
from cka.machines.transformers.model import (
    INPUT,
    Apply,
    Choice,
    Constant,
    Expression,
    Head,
    Index,
    Read,
    Value,
    parts_of,
)
from cka.machines.transformers.semantics.evaluation import Undefined, applied

NO_ANSWER: Final = "no answer"
Letter = tuple[Value | None, ...]
Node = int  # numbers a pair of states, of a transducer and of an automaton
_Row = dict[str, Value | None]
_Step = Callable[[Any, Letter], list[tuple[Hashable, Value | None]]]  # to each next state and new value


class Formula(NamedTuple):
    value: Expression  # without heads or indices


class Scan(NamedTuple):
    """Of the positions j that it has passed, the nearest or the farthest one that has an answer gives the value."""

    answer: Expression  # its one index is j, which stands for j - i and is only compared with constants
    inclusive: bool  # of j = i
    nearest: bool


class Match(NamedTuple):
    """Whether the column matches so far."""

    column: Read
    pattern: Pattern


class Count(NamedTuple):
    """The positions so far, this one included."""

    most: int


class Guess(NamedTuple):
    """Either 0 or 1, at each position."""


Rule = Formula | Scan | Match | Count | Guess


class Pass(NamedTuple):
    column: str
    rule: Rule
    backwards: bool
    kept: tuple[str, ...]  # the columns of the letters that it writes


class Automaton(NamedTuple):
    """It is deterministic, and starts in state 0."""

    columns: tuple[str, ...]
    backwards: bool  # whether it reads a word from its end
    moves: tuple[dict[Letter, int], ...]
    finals: frozenset[int]


def of_inputs(words: WordSet) -> Automaton:
    moves: list[dict[Letter, int]] = [{(char,): to for char, to in row.items()} for row in words.moves]
    return Automaton((INPUT,), False, tuple(moves), words.finals)


class Product:
    """A nondeterministic automaton for the words that a pass makes of those of `source`, in the pass's direction."""

    def __init__(self, source: Automaton, through: Pass, fuel: Fuel) -> None:
        edges = [(at, letter, to) for at, row in enumerate(source.moves) for letter, to in row.items()]
        starts, self._ends = frozenset([0]), source.finals
        if source.backwards != through.backwards:
            edges, starts, self._ends = [each[::-1] for each in edges], self._ends, starts
        self._edges: list[list[tuple[Letter, int]]] = [[] for _ in source.moves]
        for at, letter, to in edges:
            self._edges[at].append((letter, to))
        rows = {letter: dict(zip(source.columns, letter, strict=True)) for _, letter, _ in edges}
        start, step = _transducer(through, rows, fuel)
        states, numbers, self._size = [start], {start: 0}, len(source.moves)

        @cache
        def written(letter: Letter, value: Value | None) -> Letter:
            return tuple(value if name == through.column else rows[letter][name] for name in through.kept)

        @cache
        def numbered_step(state: int, letter: Letter) -> list[tuple[Letter, int]]:
            moves = step(states[state], letter)
            for target, _ in moves:
                if numbers.setdefault(target, len(states)) == len(states):
                    states.append(target)
            return [(written(letter, value), numbers[target]) for target, value in moves]

        self.starts: list[Node] = sorted(starts)
        self._step, self._fuel = numbered_step, fuel

    def may_end(self, node: Node) -> bool:
        return node % self._size in self._ends

    def moves(self, node: Node) -> list[tuple[Letter, Letter, Node]]:
        """The letter read, the letter written and the next node."""
        state, at = divmod(node, self._size)
        self._fuel.burn(1 + len(self._edges[at]) // 12)
        return [
            (letter, written, target * self._size + to)
            for letter, to in self._edges[at]
            for written, target in self._step(state, letter)
        ]


def _transducer(through: Pass, rows: dict[Letter, _Row], fuel: Fuel) -> tuple[Hashable, _Step]:
    fuel.burn(len(rows))
    match rule := through.rule:
        case Formula(expression):
            values = {letter: _value(expression, row, row, 0) for letter, row in rows.items()}
            return 0, lambda _, letter: [(0, values[letter])]
        case Guess():
            return 0, lambda _, letter: [(0, 0), (0, 1)]
        case Count(most):
            return 0, lambda count, _: [(min(count + 1, most),) * 2]
        case Match(column, pattern):
            matcher = matcher_of(pattern)

            def step(state: int, letter: Letter) -> list[tuple[Hashable, Value | None]]:
                char = rows[letter][column.line]
                after = matcher.after(state, char) if isinstance(char, str) else state
                return [(after, None if char is None else int(matcher.accepts(after)))]

            return 0, step
        case Scan():
            return _scanner(rule, 1 if through.backwards else -1, rows, fuel)
        case _:
            assert_never(rule)


def _scanner(scan: Scan, side: int, rows: dict[Letter, _Row], fuel: Fuel) -> tuple[Hashable, _Step]:
    """The state has the answer so far for each i that may come: by its distance, and by the values read there."""
    parts = list(parts_of(scan.answer))
    compared = [each[1:] for each in parts if isinstance(each, Apply) and Index("j") in each]
    reach = 1 + max(
        (abs(int(a.value)) for pair in compared for a in pair if isinstance(a, Constant)), default=0
    )
    names = [each.line for each in parts if isinstance(each, Read) and each.at == "i"]
    key_of = {letter: tuple(row[name] for name in names) for letter, row in rows.items()}
    examples = {key: rows[letter] for letter, key in key_of.items()}
    places = {key: place for place, key in enumerate(examples)}

    @cache
    def answers(letter: Letter, distance: int) -> Letter:
        fuel.burn(1 + len(examples) * len(parts) // 8)
        return tuple(_value(scan.answer, here, rows[letter], side * distance) for here in examples.values())

    def better(old: Value | None, new: Value | None) -> Value | None:
        return new if old == NO_ANSWER or (scan.nearest and new != NO_ANSWER) else old

    def step(state: tuple[Letter, ...], letter: Letter) -> list[tuple[Hashable, Value | None]]:
        fuel.burn(1 + reach * len(examples) // 32)
        place = places[key_of[letter]]
        value = better(state[0][place], answers(letter, 0)[place] if scan.inclusive else NO_ANSWER)
        further = enumerate((*state[1:], state[-1]), start=1)
        return [
            (tuple(tuple(map(better, old, answers(letter, distance))) for distance, old in further), value)
        ]

    return ((NO_ANSWER,) * len(examples),) * reach, step


def _value(expression: Expression, at_i: _Row, at_j: _Row, offset: int) -> Value | None:
    def value(part: Expression) -> Value | None:
        match part:
            case Constant(constant):
                return constant
            case Index():
                return offset
            case Read(column, at):
                return (at_i if at == "i" else at_j)[column]
            case Choice(test, then, otherwise):
                return None if (holds := value(test)) is None else value(then if holds else otherwise)
            case Apply(sign, left, right):
                one, other = value(left), value(right)
                return None if one is None or other is None else applied(sign, one, other)
            case Head():
                raise ValueError("a head needs a pass of its own")
            case _:
                assert_never(part)

    try:
        return value(expression)
    except Undefined:
        return None


def columns_read(rule: Rule) -> Iterator[str]:
    if isinstance(rule, Formula | Scan | Match):
        yield from (each.line for each in parts_of(rule[0]) if isinstance(each, Read))

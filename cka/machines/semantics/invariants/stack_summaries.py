"""A finite graph that every run of a machine follows, on any of a regular set of inputs.

The cells that held input or have been visited form two stacks, one on each side of the head. A stack is known
by its summary, which follows from its top cell and the summary of the rest: those two make a link. A move pushes
one link, and pops any link ever pushed that gives the summary of the stack ahead. So, by induction on a run, all
the links of its stacks are found, and each of its steps is one of the moves.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from cka.core.fuel import Fuel
from cka.machines.model.machines import BLANK
from cka.machines.model.word_sets import WordSet
from cka.machines.semantics.program import Program

LEFT, RIGHT = -1, 1


class Zone(NamedTuple):
    """What is known of a place between two symbols of the input."""

    state: int  # of the inputs' automaton
    is_after_separator: bool = False
    is_before_separator: bool = False


class Cell(NamedTuple):
    column: int
    zone: Zone | None  # where its symbol of the input began, whatever is written later; None if it held none


class Summary(NamedTuple):
    top: tuple[int, ...]  # the nearest columns
    zone: Zone | None  # of the nearest cell
    holds: frozenset[int]  # the landmarks that occur anywhere in it
    is_blank: bool
    is_empty: bool = False


_EMPTY = Summary((), None, frozenset(), is_blank=True, is_empty=True)
_FRESH = Cell(BLANK, None)


class Precision(NamedTuple):
    """What a summary tells."""

    radius: int
    ignored: frozenset[int] | None  # every other column is a landmark; None if there are no landmarks
    separator: str | None = None  # a character that divides the input into zones

    def summary(self, cell: Cell, below: Summary) -> Summary:
        is_landmark = self.ignored is not None and cell.column not in self.ignored
        return Summary(
            (cell.column, *below.top)[: self.radius],
            cell.zone,
            below.holds | {cell.column} if is_landmark else below.holds,
            below.is_blank and cell.column == BLANK,
        )


class Link(NamedTuple):
    side: int
    cell: Cell
    below: Summary


class Context(NamedTuple):
    state: int
    cell: Cell
    left: Summary
    right: Summary
    unread: Cell  # the next symbol of a step machine's input, with the zone after it


class Move(NamedTuple):
    """Contexts and links are given by their numbers. A move that shifts and pops nothing enters a new cell."""

    source: int
    target: int
    shift: int
    pushed: int | None
    popped: int | None


class Graph:
    """Steps that consume input are followed, but are not among the `moves`: a run has only finitely many."""

    def __init__(self, program: Program, words: WordSet, precision: Precision, fuel: Fuel) -> None:
        self._program, self._words, self._precision, self._fuel = program, words, precision, fuel
        self.contexts: dict[Context, int] = {}
        self.links: dict[Link, int] = {}
        self.moves: dict[Move, None] = {}
        self._giving = defaultdict[tuple[int, Summary], list[Link]](list)
        self._popping = defaultdict[tuple[int, Summary], dict[Context, None]](dict)
        self._pending: dict[Context, None] = {}
        for context in self._starts():
            self._reach(context)
        while self._pending:
            context, _ = self._pending.popitem()
            self._follow(context)

    def _starts(self) -> Iterator[Context]:
        if not self._program.machine.classical:
            yield from (Context(0, _FRESH, _EMPTY, _EMPTY, unread) for unread in self._next_inputs(0))
            return
        if 0 in self._words.finals:
            yield Context(0, _FRESH, _EMPTY, _EMPTY, _FRESH)
        into, flags = self._cells_before(), (False, True)
        suffixes = [(Zone(final, flag), _EMPTY) for final in sorted(self._words.finals) for flag in flags]
        if self._precision.separator is None:
            suffixes = [each for each in suffixes if not each[0].is_after_separator]
        seen = set(suffixes)
        for zone, below in suffixes:
            for column, earlier in into[zone]:
                cell = Cell(column, earlier)
                self._push(Link(RIGHT, cell, below))
                if earlier.state == 0 and not earlier.is_after_separator:
                    yield Context(0, cell, _EMPTY, below, _FRESH)
                if (longer := (earlier, self._precision.summary(cell, below))) not in seen:
                    seen.add(longer)
                    suffixes.append(longer)

    def _cells_before(self) -> defaultdict[Zone, list[tuple[int, Zone]]]:
        """For each zone, the symbols that can end there, each with the zone where it begins."""
        into = defaultdict[Zone, list[tuple[int, Zone]]](list)
        for state, row in enumerate(self._words.moves):
            self._fuel.burn(len(row))
            for (char, target), seen, to_come in product(row.items(), (False, True), (False, True)):
                is_separator = char == self._precision.separator
                into[Zone(target, seen or is_separator, to_come)].append(
                    (self._program.symbols_of(char)[0], Zone(state, seen, to_come or is_separator))
                )
        return into

    def _next_inputs(self, state: int) -> Iterator[Cell]:
        if state in self._words.finals:
            yield _FRESH
        for char, target in self._words.moves[state].items():
            yield Cell(self._program.symbols_of(char)[0], Zone(target))

    def _reach(self, context: Context) -> int:
        self._fuel.burn()
        if context not in self.contexts:
            self.contexts[context] = len(self.contexts)
            self._pending[context] = None
        return self.contexts[context]

    def _push(self, link: Link) -> int:
        self._fuel.burn()
        if link not in self.links:
            self.links[link] = len(self.links)
            stack = (link.side, self._precision.summary(link.cell, link.below))
            self._giving[stack].append(link)
            self._pending |= self._popping[stack]
        return self.links[link]

    def _follow(self, context: Context) -> None:
        state, cell, left, right, unread = context
        source = self.contexts[context]
        for number, column in self._program.options(state, cell.column, unread.column).items():
            rule = self._program.machine.rules[number]
            written = Context(rule.target, Cell(column, cell.zone), left, right, unread)
            shift = rule.move if rule.kind == "do" else 0
            ahead, behind = (right, left) if shift == RIGHT else (left, right)
            if rule.kind == "read" and unread.zone is not None:
                for following in self._next_inputs(unread.zone.state):
                    self._reach(written._replace(unread=following))
            elif not shift or (rule.erases and ahead.is_blank):
                self.moves[Move(source, self._reach(written), 0, None, None)] = None
            else:
                self._popping[shift, ahead][context] = None
                pushed = self._push(Link(-shift, written.cell, behind))
                behind = self._precision.summary(written.cell, behind)
                for popped, entered, rest in self._pops(shift, ahead):
                    sides = (behind, rest) if shift == RIGHT else (rest, behind)
                    target = self._reach(Context(rule.target, entered, *sides, unread))
                    self.moves[Move(source, target, shift, pushed, popped)] = None

    def _pops(self, side: int, stack: Summary) -> list[tuple[int | None, Cell, Summary]]:
        if stack.is_empty:
            return [(None, _FRESH, _EMPTY)]
        return [(self.links[link], link.cell, link.below) for link in self._giving[side, stack]]

"""A step machine as a one-row classical one. Its tape is laid out as

    | c c | c c ... [ read read unread ] output

with a bar and a cell for each row in each column of the planar tape. The planar part grows to the left freely,
and to the right by pushing the rest along. Between the source's steps the head is on the bar of its column.
On an errand it leaves a marker there that says how to go on, so that all states share the errands' rules.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from cka.core.terms import ONE, Term
from cka.machines.convert.builder import Builder, Key
from cka.machines.convert.tables import Line, lines_of
from cka.machines.model.machines import ANY, BLANK, Machine
from cka.machines.semantics.program import one_column_program

# The symbols that a rule is for, what it writes, its move and its target.
Moves = Iterator[tuple[Iterable[int], int, int, Key] | tuple[Iterable[int], int, int, Key, Term]]
_ALL = (ANY,)


class _Conversion:
    """A state's key starts with the name of the method that gives its rules; the rest are its arguments."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._program = one_column_program(machine)
        self._rows = machine.rows
        self._out = out = Builder(machine, ("begin",))
        self._marks = range(1, len(machine.symbols))
        self._bar, self._wall, self._read, self._end = map(out.symbol, "|[-]")
        self._planar = (BLANK, *self._marks, self._bar)
        self._pushed = (*self._marks, self._read, self._end)
        self._markers: dict[tuple[str, int, int], int] = {}

    def _marker(self, errand: str, state: int, move: int = 0) -> int:
        if (errand, state, move) not in self._markers:
            self._markers[errand, state, move] = self._out.symbol(f"{errand}{len(self._markers)}")
        return self._markers[errand, state, move]

    def _at(self, state: int) -> Key:
        return ("at", self._machine.states[state], (state,))

    def _walk(self, state: int, move: int, cells: int) -> Key:
        return ("walk", self._machine.states[state], (state, move), cells) if cells else self._at(state)

    def begin(self) -> Moves:
        yield self._machine.alphabet, ANY, 1, ("begin",)
        yield [BLANK], self._end, -1, ("rewind",)

    def rewind(self) -> Moves:
        yield self._machine.alphabet, ANY, -1, ("rewind",)
        yield [BLANK], self._wall, -1, self._walk(0, -1, self._rows)

    def walk(self, _: str, where: tuple[int, int], cells: int) -> Moves:
        yield _ALL, ANY, where[1], self._walk(*where, cells - 1)

    def at(self, name: str, which: tuple[int]) -> Moves:
        (state,), bars = which, (self._bar, BLANK)
        yield [self._wall], self._marker("resume", state), 1, ("push", self._rows, self._wall)
        if state in self._machine.finals:
            yield bars, self._bar, 1, ("finish",)
        elif state in self._program.reading:
            yield bars, self._marker("peek", state), 1, ("seek", "peek", ANY)
        else:
            yield bars, self._bar, 1, self._scan(state, BLANK)

    def _scan(self, state: int, seen: int) -> Key:
        rules = [
            line for number in self._program.rules_from[state] for line in lines_of(self._machine, number)
        ]
        fitting = tuple(rule._replace(symbol=seen) for rule in rules if rule.symbol in (ANY, seen))
        spelt = [each for rule in fitting for each in self._spelt(rule, seen)]
        return ("scan", self._machine.states[state], 1, tuple(spelt))

    def _spelt(self, rule: Line, seen: int) -> Iterator[Line]:
        """The rule with the symbol that it reads or outputs filled in."""

        def put(column: tuple[int, ...], symbol: int) -> tuple[int, ...]:
            return (*column[: rule.row], symbol, *column[rule.row + 1 :])

        if rule.kind == "write" and rule.reads[rule.row] == ANY:
            yield from (rule._replace(reads=put(rule.reads, symbol)) for symbol in self._marks)
        else:
            yield (
                rule._replace(writes=put(rule.writes, seen))
                if rule.kind == "read"
                else rule._replace(symbol=ANY)
            )

    def scan(self, name: str, row: int, rules: tuple[Line, ...]) -> Moves:
        """Down the column, keeping the rules that fit. The choice among them is made in the last row."""
        for held in (BLANK, *self._marks):
            fitting = tuple(rule for rule in rules if rule.reads[row - 1] in (ANY, held))
            if fitting and row < self._rows:
                yield [held], ANY, 1, ("scan", name, row + 1, fitting)
            for rule in fitting if row == self._rows else ():
                yield [held], rule.writes[-1], -1, ("apply", name, row - 1, rule), rule.label

    def apply(self, name: str, row: int, rule: Line) -> Moves:
        """Back up the column, writing it, and then from the bar the rest of the rule."""
        if row:
            yield _ALL, rule.writes[row - 1], -1, ("apply", name, row - 1, rule)
        elif rule.kind == "write":
            yield _ALL, self._marker("resume", rule.target), 1, ("seek", "append", rule.reads[rule.row])
        elif rule.kind == "read" and rule.symbol != BLANK:
            yield _ALL, self._marker("resume", rule.target), 1, ("seek", "consume", ANY)
        elif rule.erases and rule.move:
            look = ("look_right",) if rule.move > 0 else ("look_left", self._rows)
            yield _ALL, self._marker("erase", rule.target, rule.move), rule.move, look
        else:
            yield _ALL, ANY, rule.move, self._walk(rule.target, rule.move, self._rows * abs(rule.move))

    def seek(self, errand: str, symbol: int) -> Moves:
        yield self._planar, ANY, 1, ("seek", errand, symbol)
        yield [self._wall], ANY, 1, (errand,) if symbol == ANY else (errand, symbol)

    def peek(self) -> Moves:
        yield [self._read], ANY, 1, ("peek",)
        for symbol in (*self._machine.alphabet, self._end):
            yield [symbol], ANY, -1, ("back", "peek", BLANK if symbol == self._end else symbol, (-1,))

    def consume(self) -> Moves:
        yield [self._read], ANY, 1, ("consume",)
        yield self._machine.alphabet, self._read, -1, ("back", "resume", BLANK, (-1,))

    def append(self, symbol: int) -> Moves:
        yield self._pushed, ANY, 1, ("append", symbol)
        yield [BLANK], symbol, -1, ("back", "resume", BLANK, (-1,))

    def push(self, more: int, carried: int) -> Moves:
        for held in self._pushed:
            yield [held], carried, 1, ("push", more, held)
        yield [BLANK], carried, -1, ("again", more) if more else ("back", "resume", BLANK, (-1,))

    def again(self, more: int) -> Moves:
        yield self._pushed, ANY, -1, ("again", more)
        yield [self._wall], BLANK, 1, ("push", more - 1, self._wall)

    def look_right(self) -> Moves:
        yield (BLANK, self._bar), ANY, 1, ("look_right",)
        yield self._marks, ANY, -1, ("back", "erase", 1, (-1,))
        yield [self._wall], ANY, -1, ("back", "erase", 0, (-1,))

    def look_left(self, row: int) -> Moves:
        """Rows are counted, since the planar part ends where a bar is missing."""
        if row:
            yield [BLANK], ANY, -1, ("look_left", row - 1)
            yield self._marks, ANY, 1, ("back", "erase", 1, (1,))
        else:
            yield [self._bar], ANY, -1, ("look_left", self._rows)
            yield [BLANK], ANY, 1, ("back", "erase", 0, (1,))

    def back(self, errand: str, answer: int, way: tuple[int]) -> Moves:
        yield (*self._planar, self._wall, self._read, self._end), ANY, way[0], ("back", errand, answer, way)
        for (kind, state, move), marker in list(self._markers.items()):
            if kind == errand == "peek":
                yield [marker], self._bar, 1, self._scan(state, answer)
            elif kind == errand and move in (0, -way[0]):
                yield [marker], self._bar, move * answer, self._walk(state, move, self._rows * answer)

    def finish(self) -> Moves:
        yield (*self._planar, self._wall, self._read), ANY, 1, ("finish",)
        yield [self._end], BLANK, -1, ("clear_input",)

    def clear_input(self) -> Moves:
        yield (*self._machine.alphabet, self._read), BLANK, -1, ("clear_input",)
        yield [self._wall], BLANK, -1, ("clear", self._rows)

    def clear(self, row: int) -> Moves:
        if row:
            yield _ALL, BLANK, -1, ("clear", row - 1)
        else:
            yield [self._bar], BLANK, -1, ("clear", self._rows)
            yield [BLANK], ANY, 0, ("done",)

    def done(self) -> Moves:
        yield from ()

    def run(self) -> Machine:
        machine = self._machine
        # An errand's way back needs every marker, so they are made first.
        for state in range(len(machine.states)):
            self._marker("resume", state)
        for rule in machine.rules:
            if rule.kind == "read":
                self._marker("peek", rule.source)
            if rule.erases and rule.move:
                self._marker("erase", rule.target, rule.move)
        for key in self._out.keys:
            moves: Iterator[Any] = getattr(self, str(key[0]))(*key[1:])
            for symbols, writes, move, target, *label in moves:
                for held in symbols:
                    self._out.do(key, (held,), (writes,), move, target, *label or [ONE])
        return self._out.machine(("done",), 1, True)


def to_classical(machine: Machine) -> Machine:
    return _Conversion(machine).run()

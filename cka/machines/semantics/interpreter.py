"""The interpreter: a run, transition by transition, and a fast way through many.

The planar tape is kept in blocks of columns, each packed into an integer. While a machine moves within one
block, deterministically and without input or output, the result depends only on the state, the block and
the head's place in it. So it is computed once by single steps, and then reused.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from copy import copy
from functools import partial
from itertools import groupby
from operator import add
from typing import NamedTuple

from cka.core.errors import InternalError
from cka.core.terms import ONE, Term
from cka.machines.model.machines import BLANK, Machine, Path
from cka.machines.model.witnesses import End
from cka.machines.semantics.program import MacroStep, Program, program_of

_SHIFT = 4
_BLOCK = 1 << _SHIFT
_LONGEST_MACRO_STEP = 4096
_MOST_MACRO_STEPS = 200_000


class Track(NamedTuple):
    """One row where it lies, with its own head."""

    head: int
    extent: range  # it is blank outside these columns
    cells: Callable[[Sequence[int]], list[int]]


class Run:
    """A run with its heads in one column. `new_run` starts one of any machine."""

    def __init__(self, program: Program, text: str, head: int = 0) -> None:
        if program.machine.independent and type(self) is Run:
            raise InternalError("independent heads were taken for one column of heads")
        self.program = program
        self.text = text
        self.input = program.symbols_of(text)
        self.state = self.steps = self.position = self.choices_made = 0
        self.head = self.leftmost = self.rightmost = head  # with the furthest that it has been
        self.blocks: dict[int, int] = {}  # without those that are all blank
        self.written: list[int] = []
        self.labels: list[Term] | None = None if program.only_label else []
        if program.machine.classical:
            self.lay(self.input)
            self.input = ()

    def fork(self) -> "Run":
        """A copy that goes its own way, and keeps no word."""
        twin = copy(self)
        twin.blocks, twin.written, twin.labels = self.blocks.copy(), self.written.copy(), None
        return twin

    def key(self) -> Hashable:
        """All that the future of the run depends on."""
        return self.state, self.position, self.head, frozenset(self.blocks.items())

    def column(self, place: int) -> int:
        bits = self.program.column_bits
        return self.blocks.get(place >> _SHIFT, 0) >> place % _BLOCK * bits & (1 << bits) - 1

    def _put(self, place: int, column: int) -> None:
        change = (self.column(place) ^ column) << place % _BLOCK * self.program.column_bits
        if change and (block := self.blocks.pop(place >> _SHIFT, 0) ^ change):
            self.blocks[place >> _SHIFT] = block

    def lay(self, columns: Iterable[int]) -> None:
        """Put these on the tape, from column 0 on."""
        for place, column in enumerate(columns):
            self._put(place, column)

    def extent(self) -> range:
        """The columns from the first to the last that is not blank."""
        return _marked(self.blocks, self.program.column_bits, self.head)

    @property
    def next_input(self) -> int:
        return self.input[self.position] if self.position < len(self.input) else BLANK

    def enabled(self) -> dict[int, int]:
        return self.program.options(self.state, self.column(self.head), self.next_input)

    def fire(self, number: int) -> None:
        rule, column = self.program.machine.rules[number], self.enabled().get(number)
        if column is None:
            raise InternalError(f"rule {number + 1} is not enabled at step {self.steps}")
        self._put(self.head, column)
        if rule.kind == "read":
            self.position = min(self.position + 1, len(self.input))
        elif rule.kind == "write":
            self.written.append(self.program.cell(column, rule.row))
        elif not rule.erases or self._marks_towards(rule.move):
            self.head += rule.move
            if self.head < self.leftmost:
                self.leftmost = self.head
            elif self.head > self.rightmost:
                self.rightmost = self.head
        if self.labels is not None and rule.label is not ONE:
            self.labels.append(rule.label)
        self.state = rule.target
        self.steps += 1

    def _marks_towards(self, move: int) -> bool:
        marked = self.extent()
        return bool(marked) and (marked[-1] > self.head if move > 0 else marked[0] < self.head)

    def advance(self, limit: int, stop: int | None = None) -> None:
        """Go on while exactly one rule is enabled, up to `limit` steps in all, or until state `stop`."""
        rules, resume = self.program.machine.rules, 4 * _BLOCK
        while self.steps < limit and self.state != stop and len(enabled := self.enabled()) == 1:
            (number,) = enabled
            self.fire(number)
            if rules[number].kind == "do" and self.steps > resume and limit - self.steps > _BLOCK:
                self._take_macro_steps(limit, stop)
                if (
                    limit - self.steps < _LONGEST_MACRO_STEP
                ):  # each new macro step might be worked out, only to overshoot
                    resume = (self.steps + limit) // 2

    def _take_macro_steps(self, limit: int, stop: int | None) -> None:
        macro_steps, blocks, labels = self.program.macro_steps.setdefault(stop, {}), self.blocks, self.labels
        state, head, left = self.state, self.head, limit - self.steps
        first, last = self.leftmost >> _SHIFT, self.rightmost >> _SHIFT
        while True:
            index = head >> _SHIFT
            key = (state, blocks.get(index, 0), head % _BLOCK)
            if (macro_step := macro_steps.get(key)) is None:
                if len(macro_steps) > _MOST_MACRO_STEPS:
                    macro_steps.clear()
                macro_step = macro_steps[key] = _within_block(self.program, *key, stop)
            following, block, shift, reach, steps, word = macro_step
            if not 0 < steps <= left:
                break
            if block:
                blocks[index] = block
            else:
                blocks.pop(index, None)
            if labels is not None:
                labels += word
            if (
                not first < index < last
            ):  # a macro step from an inner block stays on columns that the head has seen
                least, greatest = reach
                if head + least < self.leftmost:
                    self.leftmost = head + least
                    first = self.leftmost >> _SHIFT
                if head + greatest > self.rightmost:
                    self.rightmost = head + greatest
                    last = self.rightmost >> _SHIFT
            state, head, left = following, head + shift, left - steps
        self.state, self.head, self.steps = state, head, limit - left

    @property
    def end(self) -> End:
        return self.program.end(self.state, self.enabled())

    def row(self, row: int, places: Sequence[int]) -> list[int]:
        bits, shift = self.program.column_bits, row * self.program.cell_bits
        block, mask = self.blocks.get, (1 << self.program.cell_bits) - 1
        return [block(place >> _SHIFT, 0) >> place % _BLOCK * bits + shift & mask for place in places]

    def track(self, row: int) -> Track:
        return Track(self.head, self.extent(), partial(self.row, row))

    @property
    def output(self) -> str:
        symbols = self.written
        if self.program.machine.classical:
            cells = self.row(0, self.extent())
            marked = [at for at, cell in enumerate(cells) if cell != BLANK]
            symbols = cells[marked[0] : marked[-1] + 1] if marked else []
        return self.program.machine.spell(symbols)

    def word(self) -> Iterable[tuple[Term, int]]:
        """The steps performed, each with how often it is repeated in a row."""
        if (label := self.program.only_label) is not None:
            return [(label, self.steps)] if label is not ONE and self.steps else []
        return ((step, len(list(repeats))) for step, repeats in groupby(self.labels or ()))


class IndependentRun(Run):
    """A run with a head for each row. `blocks` has each row where it lies, so that a step takes constant time.

    `column`, `row` and `extent` show the rows slid so that all the heads are in the column `head`, where the first
    row's head is. `leftmost` and `rightmost` are the furthest that any head has been.
    """

    def __init__(self, program: Program, text: str, head: int = 0) -> None:
        self.heads = (head,) * program.machine.rows
        self._under_heads: int | None = None  # cached, as each step asks for it several times
        super().__init__(program, text, head)

    def key(self) -> Hashable:
        return self.state, self.heads, frozenset(self.blocks.items())

    def _cells(self, place: int) -> Iterator[tuple[int, int]]:
        """For each row, the block that has its cell of this column, and the cell's first bit in the block."""
        program = self.program
        for row, head in enumerate(self.heads):
            at = place + head - self.head
            yield at >> _SHIFT, at % _BLOCK * program.column_bits + row * program.cell_bits

    def column(self, place: int) -> int:
        if place != self.head:
            return self._gathered(place)
        if self._under_heads is None:
            self._under_heads = self._gathered(place)
        return self._under_heads

    def _gathered(self, place: int) -> int:
        bits, column = self.program.cell_bits, 0
        for row, (index, shift) in enumerate(self._cells(place)):
            column |= (self.blocks.get(index, 0) >> shift & (1 << bits) - 1) << row * bits
        return column

    def _put(self, place: int, column: int) -> None:
        difference = self.column(place) ^ column
        self._under_heads = None
        for row, (index, shift) in enumerate(self._cells(place)) if difference else ():
            change = self.program.cell(difference, row) << shift
            if change and (block := self.blocks.pop(index, 0) ^ change):
                self.blocks[index] = block

    def track(self, row: int) -> Track:
        bits, cell_bits = self.program.column_bits, self.program.cell_bits
        each_column = ((1 << _BLOCK * bits) - 1) // ((1 << bits) - 1)
        mask = each_column * ((1 << cell_bits) - 1) << row * cell_bits
        found = {index: cells for index, block in self.blocks.items() if (cells := block & mask)}
        return Track(self.heads[row], _marked(found, bits, self.heads[row]), partial(super().row, row))

    def extent(self) -> range:
        spans = [(self.track(row).extent, self.head - head) for row, head in enumerate(self.heads)]
        ends = [end + slide for span, slide in spans if span for end in (span.start, span.stop)]
        return range(min(ends, default=self.head), max(ends, default=self.head))

    def row(self, row: int, places: Sequence[int]) -> list[int]:
        return super().row(row, [place + self.heads[row] - self.head for place in places])

    def fire(self, number: int) -> None:
        super().fire(number)
        self.heads = tuple(map(add, self.heads, self.program.machine.rules[number].moves))
        self.leftmost, self.rightmost = min(self.leftmost, *self.heads), max(self.rightmost, *self.heads)

    def _take_macro_steps(self, limit: int, stop: int | None) -> None:
        """There are none, since the heads are in different blocks."""


def new_run(program: Program, text: str, head: int = 0) -> Run:
    return (IndependentRun if program.machine.independent else Run)(program, text, head)


def _marked(blocks: dict[int, int], bits: int, head: int) -> range:
    if not blocks:
        return range(head, head)
    low, high = min(blocks), max(blocks)
    first = ((blocks[low] & -blocks[low]).bit_length() - 1) // bits
    return range(low * _BLOCK + first, high * _BLOCK + (blocks[high].bit_length() - 1) // bits + 1)


def _within_block(program: Program, state: int, block: int, offset: int, stop: int | None) -> MacroStep:
    machine, bits, labels = program.machine, program.column_bits, list[Term]()
    offsets = [offset]
    while 0 <= offset < _BLOCK and state != stop and len(labels) < _LONGEST_MACRO_STEP:
        column = block >> offset * bits & (1 << bits) - 1
        options = program.options(state, column, BLANK)
        if len(options) != 1 or state in program.reading:
            break
        ((number, after),) = options.items()
        rule = machine.rules[number]
        if rule.kind != "do" or rule.erases:
            break
        block ^= (column ^ after) << offset * bits
        state, offset = rule.target, offset + rule.move
        labels.append(rule.label)
        offsets.append(offset)
    word = () if program.only_label else tuple(label for label in labels if label is not ONE)
    start = offsets[0]
    return state, block, offset - start, (min(offsets) - start, max(offsets) - start), len(labels), word


def replay(machine: Machine, path: Path, pauses: Sequence[int] = ()) -> Iterator[tuple[Run, int | None]]:
    """The run along a path, at each of the given times and at its end, with the rule that it takes next."""
    run, choices = new_run(program_of(machine), path.input, path.head), list(reversed(path.choices))
    for time in [*(pause for pause in pauses if pause < path.steps), path.steps]:
        run.advance(time)
        while run.steps < time:
            if not choices:
                raise InternalError(f"a run of {path.steps} steps cannot go on after {run.steps}")
            run.fire(choices.pop())
            run.choices_made += 1
            run.advance(time)
        enabled = list(run.enabled())
        yield run, None if time == path.steps else enabled[0] if len(enabled) == 1 else choices[-1]


def final_run(machine: Machine, path: Path) -> Run:
    return next(replay(machine, path))[0]

"""A machine on a regular set of inputs, seen through a few cells around its head.

A window is r + 1 cells, and a context is the control, the head's cell and the top r cells of each stack. Cells bear
notes, which no rule reads.
"""

from collections.abc import Callable, Iterator
from typing import Final, NamedTuple

from cka.machines.model.machines import BLANK, Machine, Rule
from cka.machines.model.witnesses import End
from cka.machines.model.word_sets import WordSet
from cka.machines.semantics.invariants.closed_windows import LEFT, RIGHT
from cka.machines.semantics.program import one_column_program

_BEYOND, _VISITED = -1, -2
# Its state after a rule that left this column. None drops the run.
Observer = Callable[[int, Rule, int], int | None]


class Cell(NamedTuple):
    column: int
    mark: int  # the inputs' automaton's state after this cell, or else whether the head was here
    visits: tuple[tuple[int, int, int], ...] = ()  # the state, column and last edit at the last few


UNTOUCHED: Final = Cell(BLANK, _BEYOND)  # and so is every cell further out
Cells = tuple[Cell, ...]  # nearest the head first


class Context(NamedTuple):
    state: int
    unread: Cell  # the next of a step machine's input
    observed: int
    left: Cells
    head: Cell
    right: Cells
    edit: int = _BEYOND  # the mark of the cell that was last changed, if the view keeps it

    def top(self, side: int) -> Cells:
        return self.left if side == LEFT else self.right


class View:
    """Cells remember their last `history` visits. With `edits`, these say where the tape was last changed."""

    def __init__(
        self,
        machine: Machine,
        words: WordSet,
        radius: int,
        history: int = 0,
        observer: Observer | None = None,
        edits: bool = False,
    ) -> None:
        self.machine, self.words, self.radius, self.history = machine, words, radius, history
        self.program, self._observer = one_column_program(machine), observer
        self.edits = edits
        self.blank: Cells = (UNTOUCHED,) * (radius + 1)
        self._next_cells = {_BEYOND: [UNTOUCHED]}
        for mark, moves in enumerate(words.moves):
            cells = map(Cell, self.program.symbols_of("".join(moves)), moves.values())
            self._next_cells[mark] = [*cells, *([UNTOUCHED] if mark in words.finals else [])]

    def _input_after(self, mark: int) -> Iterator[Cells]:
        pending: list[Cells] = [(cell,) for cell in self._next_cells[mark]]
        while pending:
            cells = pending.pop()
            if len(cells) > self.radius:
                yield cells
            else:
                pending += [(*cells, cell) for cell in self._next_cells[cells[-1].mark]]

    def first_contexts(self) -> Iterator[Context]:
        empty = self.blank[1:]
        if self.machine.classical:
            return (Context(0, UNTOUCHED, 0, empty, cells[0], cells[1:]) for cells in self._input_after(0))
        return (Context(0, cell, 0, empty, UNTOUCHED, empty) for cell in self._next_cells[0])

    def first_windows(self) -> Iterator[tuple[int, Cells]]:
        yield from ((LEFT, self.blank), (RIGHT, self.blank))
        if self.machine.classical:
            for mark in sorted({mark for moves in self.words.moves for mark in moves.values()}):
                yield from ((RIGHT, cells) for cells in self._input_after(mark))

    def options(self, context: Context) -> dict[int, int]:
        return self.program.options(context.state, context.head.column, context.unread.column)

    def actions(self, context: Context) -> Iterator[tuple[Context, int, bool]]:
        state, unread, observed, left, head, right, edit = context
        mark = _VISITED if head.mark == _BEYOND else head.mark
        visits = ((state, head.column, edit), *head.visits)[: self.history]
        for number, column in self.options(context).items():
            rule = self.machine.rules[number]
            seen = self._observer(observed, rule, column) if self._observer else observed
            if seen is None:
                continue
            edited = mark if self.edits and column != head.column else edit
            consumes = rule.kind == "read" and unread != UNTOUCHED
            for following in self._next_cells[unread.mark] if consumes else [unread]:
                after = Context(rule.target, following, seen, left, Cell(column, mark, visits), right, edited)
                for side in _sides(rule, context):
                    yield after, side, consumes

    def leave(self, after: Context, side: int) -> tuple[Cells, Cells]:
        return (after.head, *after.top(-side)), after.top(side)

    def enter(self, after: Context, side: int, pushed: Cells, popped: Cells) -> Context:
        left, right = (pushed[:-1], popped[1:]) if side == RIGHT else (popped[1:], pushed[:-1])
        return Context(after.state, after.unread, after.observed, left, popped[0], right, after.edit)

    def state_name(self, context: Context) -> str:
        return self.machine.states[context.state]

    def end(self, context: Context) -> End:
        return self.program.end(context.state, self.options(context))


def _sides(rule: Rule, context: Context) -> tuple[int, ...]:
    """An erasing rule moves only towards a column that is not blank, and the context may not tell if there is one."""
    if rule.kind != "do" or not rule.move:
        return (0,)
    ahead = context.top(rule.move)
    if not rule.erases or any(cell.column != BLANK for cell in ahead):
        return (rule.move,)
    return (0,) if UNTOUCHED in ahead else (0, rule.move)

"""The n-gram abstraction of a control graph, for proofs by a closed set of windows.

A window, or *gram*, is r cells in a row. A context is a control, the head's cell and the nearest gram on each side.
"""

from collections.abc import Iterator
from itertools import product

from cka.core.fuel import Fuel
from cka.machines.model.machines import BLANK
from cka.machines.semantics.invariants.closed_windows import LEFT, RIGHT, ClosedWindows, Window
from cka.machines.semantics.invariants.control_graph import ControlGraph

Cell = tuple[int, tuple[tuple[int, int], ...]]  # a column, and the controls and columns of its last visits
Gram = tuple[Cell, ...]  # nearest the head first
Context = tuple[int, Gram, Cell, Gram]
_UNTOUCHED: Cell = (BLANK, ())


class NGrams:
    """Cells remember their last `history` visits, or if that is negative, each kind of visit once.

    That is sound, since no rule reads what a cell remembers.
    """

    def __init__(self, graph: ControlGraph, radius: int, history: int) -> None:
        self.graph, self.radius, self.history = graph, radius, history
        self._blank = (_UNTOUCHED,) * radius

    def first_contexts(self) -> Iterator[Context]:
        for cells in _starting_windows(self.graph, 0, self.radius + 1):
            yield 0, self._blank, cells[0], cells[1:]

    def first_windows(self) -> Iterator[Window]:
        yield LEFT, self._blank
        for at in range(1, self.graph.length + 2):
            yield from ((RIGHT, gram) for gram in _starting_windows(self.graph, at, self.radius))

    def actions(self, context: Context) -> list[tuple[Context, int, bool]]:
        control, left, (column, visits), right = context
        latest = (control, column)
        if self.history < 0:
            visits = (latest, *(visit for visit in visits if visit != latest))
        else:
            visits = (latest, *visits)[: self.history]
        edges = self.graph.edges[latest]
        return [((target, left, (written, visits), right), move, False) for target, written, move in edges]

    def leave(self, after: Context, side: int) -> tuple[Gram, Gram]:
        _, left, cell, right = after
        ahead, behind = (right, left) if side == RIGHT else (left, right)
        return (cell, *behind[:-1]), ahead[1:]

    def enter(self, after: Context, side: int, pushed: Gram, popped: Gram) -> Context:
        control, left, _, right = after
        return (control, pushed, right[0], popped) if side == RIGHT else (control, popped, left[0], pushed)

    def state_name(self, context: Context) -> str:
        return self.graph.program.machine.states[self.graph.controls[context[0]].state]

    def forbids(self, context: Context) -> bool:
        pair = context[0], context[2][0]
        return pair in self.graph.bad or pair not in self.graph.edges

    def flaw(self, closed: ClosedWindows[Context]) -> str | None:
        """Why the set does not show that the target is never met, or None if it does."""
        if self.radius < 1:
            return "the radius must be positive"
        if any(map(self.forbids, closed.contexts)):
            return "the target can be met in a context"
        return closed.why_open(self, Fuel())


def _starting_windows(graph: ControlGraph, first: int, size: int) -> Iterator[Gram]:
    """What the tape may start with from this place on. No symbol follows the end of an input."""
    for columns in product(*map(graph.initial, range(first, first + size))):
        ends = [at for at, column in enumerate(columns) if column == BLANK and first + at >= graph.shortest]
        if not ends or not any(columns[ends[0] :]):
            yield tuple((column, ()) for column in columns)

"""Closed sets of windows, and their checker.

The tape is a stack of cells on each side of the head. A *window* is a few cells in a row of one stack, and a *context*
is the control with the cells around the head. An `Abstraction` says which cells those are.

A configuration is *inside* if its context and all the windows of its two stacks are in the set. A move pushes one
window on a stack and pops one from the other, and leaves the rest alone. So if every start is inside, and every move
from a context pushes a known window and leads to a known context whichever window it pops, no run ever gets out.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, Final, Generic, NamedTuple, Protocol, TypeVar

from cka.core.fuel import Fuel

LEFT: Final = -1
RIGHT: Final = 1
C = TypeVar("C", bound=Hashable)  # a context
Cells = tuple[Any, ...]  # nearest the head first
Window = tuple[int, Cells]  # with its side


class Abstraction(Protocol[C]):
    """A machine seen through a few cells around its head."""

    def first_contexts(self) -> Iterable[C]: ...

    def first_windows(self) -> Iterable[Window]: ...

    def actions(self, context: C) -> Iterable[tuple[C, int, bool]]:
        """For each rule: the context before the head moves, its side or 0, and whether input is known to be consumed."""

    def leave(self, after: C, side: int) -> tuple[Cells, Cells]:
        """The window that the head's move pushes, and all but the furthest cell of the one that it pops."""

    def enter(self, after: C, side: int, pushed: Cells, popped: Cells) -> C:
        """The context after the head's move."""

    def state_name(self, context: C) -> str: ...


class Move(NamedTuple, Generic[C]):
    """The head moves towards the side of the window that it pops. If it stays, there are no windows."""

    source: C
    target: C
    pushed: Window | None
    popped: Window | None
    consumes: bool


class ClosedWindows(NamedTuple, Generic[C]):
    contexts: Sequence[C]
    windows: Sequence[Window]

    def moves(self, view: Abstraction[C], fuel: Fuel) -> Iterator[Move[C]]:
        under = self.by_top()
        for context in self.contexts:
            fuel.burn()
            for after, side, consumes in view.actions(context):
                if not side:
                    yield Move(context, after, None, None, consumes)
                    continue
                pushed, top = view.leave(after, side)
                for popped in under[side, top]:
                    fuel.burn()
                    target = view.enter(after, side, pushed, popped)
                    yield Move(context, target, (-side, pushed), (side, popped), consumes)

    def by_top(self) -> dict[Window, list[Cells]]:
        """The windows that may be at the top of a stack, by its side and all their cells but the furthest."""
        under = defaultdict(list)
        for side, cells in self.windows:
            under[side, cells[:-1]].append(cells)
        return under

    def why_open(self, view: Abstraction[C], fuel: Fuel) -> str | None:
        contexts, windows = set(self.contexts), set(self.windows)
        if not contexts.issuperset(view.first_contexts()):
            return "a context in which a run starts is missing"
        if not windows.issuperset(view.first_windows()):
            return "a window of a starting tape is missing"
        for move in self.moves(view, fuel):
            if move.pushed is not None and move.pushed not in windows:
                return f"a move from state {view.state_name(move.source)} leaves a window that is missing"
            if move.target not in contexts:
                return f"a move from state {view.state_name(move.source)} leads to a context that is missing"
        return None

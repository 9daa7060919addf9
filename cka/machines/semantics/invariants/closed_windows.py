"""Closed sets of windows, and their checker.

A configuration is *inside* if its context and all the windows of its two stacks are in the set. A move pushes one
window on a stack and pops one from the other, and leaves the rest alone. So if every start is inside, and every move
from a context pushes a known window and leads to a known context whichever window it pops, no run ever gets out.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from cka.core.fuel import Fuel
from cka.core.terms import ONE
from cka.machines.model.machines import BLANK, Machine, Rule
from cka.machines.model.patterns import Pattern
from cka.machines.semantics.invariants.window_abstraction import LEFT, RIGHT, Cell, Cells, Context, View
from cka.machines.semantics.patterns import matcher_of
from cka.machines.semantics.program import one_column_program
from cka.machines.semantics.runs import Target

T = TypeVar("T", bound=Hashable)
Window = tuple[int, Cells]  # with its side


class Move(NamedTuple):
    """The head moves towards the side of the window that it pops. If it stays, there are no windows."""

    source: Context
    target: Context
    pushed: Window | None
    popped: Window | None
    consumes: bool


class ClosedWindows(NamedTuple):
    contexts: Sequence[Context]
    windows: Sequence[Window]

    def moves(self, view: View, fuel: Fuel) -> Iterator[Move]:
        under = self.by_top()
        for context in self.contexts:
            fuel.burn()
            for after, side, consumes in view.actions(context):
                if not side:
                    yield Move(context, after, None, None, consumes)
                    continue
                pushed = (after.head, *after.top(-side))
                for popped in under[side, after.top(side)]:
                    fuel.burn()
                    left, right = (pushed[:-1], popped[1:]) if side == RIGHT else (popped[1:], pushed[:-1])
                    target = Context(
                        after.state, after.unread, after.observed, left, popped[0], right, after.edit
                    )
                    yield Move(context, target, (-side, pushed), (side, popped), consumes)

    def by_top(self) -> dict[Window, list[Cells]]:
        """The windows that may be at the top of a stack, by its side and its first r cells."""
        under = defaultdict(list)
        for side, cells in self.windows:
            under[side, cells[:-1]].append(cells)
        return under

    def why_open(self, view: View, fuel: Fuel) -> str | None:
        contexts, windows = set(self.contexts), set(self.windows)
        if not contexts.issuperset(view.first_contexts()):
            return "a context in which a run starts is missing"
        if not windows.issuperset(view.first_windows()):
            return "a window of a starting tape is missing"
        for move in self.moves(view, fuel):
            name = view.machine.states[move.source.state]
            if move.pushed is not None and move.pushed not in windows:
                return f"a move from state {name} leaves a window that is missing"
            if move.target not in contexts:
                return f"a move from state {name} leads to a context that is missing"
        return None


class Avoiding(NamedTuple):
    """That no run hits the target."""

    target: Target

    def observe(self, state: int, rule: Rule, column: int) -> int | None:
        monitor = self.target.monitor
        return monitor.step(state, rule.label) if monitor and rule.label is not ONE else state

    def forbids(self, view: View, context: Context) -> bool:
        when, state, monitor = self.target
        end = _end(view, context)
        timely = when in ("any time", end) or (when == "halted" and end != "running")
        return timely and state in (None, context.state) and (not monitor or monitor.alert(context.observed))


def _end(view: View, context: Context) -> str:
    if view.options(context):
        return "running"
    return "accepted" if context.state in view.program.finals else "stuck"


class Outputting:
    """That every accepting run has this output, or one of this pattern."""

    def __init__(self, machine: Machine, expected: str | Pattern) -> None:
        self._program, self._expected = one_column_program(machine), expected

    def _after(self, state: int, symbol: int) -> int:
        """For a text, the state is how much of it has come, or -1."""
        for char in self._program.machine.symbols[symbol]:
            if isinstance(self._expected, Pattern):
                state = matcher_of(self._expected).after(state, char)
            else:
                state = state + 1 if state >= 0 and self._expected.startswith(char, state) else -1
        return state

    def _is_complete(self, state: int) -> bool:
        if isinstance(self._expected, Pattern):
            return matcher_of(self._expected).accepts(state)
        return state == len(self._expected)

    def observe(self, state: int, rule: Rule, column: int) -> int | None:
        return self._after(state, self._program.unpack(column)[rule.row]) if rule.kind == "write" else state

    def forbids(self, view: View, context: Context) -> bool:
        is_written = not view.machine.classical
        return is_written and _end(view, context) == "accepted" and not self._is_complete(context.observed)

    def _read(self, reading: "_Reading", cell: Cell) -> "_Reading":
        symbol = self._program.unpack(cell.column)[0]
        if reading is None and symbol == BLANK:
            return None
        at_last_mark, now = reading or (0, 0)
        now = self._after(now, symbol)
        return (at_last_mark if symbol == BLANK else now), now

    def allows_wrong_tape(self, view: View, closed: ClosedWindows, fuel: Fuel) -> bool:
        """Read, from left to right, every tape that the windows allow around an accepting context."""
        under, over, empty = closed.by_top(), defaultdict(list), view.blank[1:]
        for side, cells in closed.windows:
            if side == LEFT:
                over[cells[1:]].append(cells)

        def inwards(place: _Place) -> list[_Place]:
            return [(cells[:-1], self._read(place[1], cells[0])) for cells in over[place[0]]]

        def outwards(place: _Place) -> list[_Place]:
            return [(cells[1:], self._read(place[1], cells[0])) for cells in under[RIGHT, place[0]]]

        far_left: _Place = (empty, None)
        readings = defaultdict(list)
        for top, reading in _reached([far_left], inwards, fuel):
            readings[top].append(reading)
        past_the_head = (
            (context.right, self._read(reading, context.head))
            for context in closed.contexts
            if _end(view, context) == "accepted"
            for reading in readings[context.left]
        )
        return any(
            top == empty and not self._is_complete(reading[0] if reading else 0)
            for top, reading in _reached(past_the_head, outwards, fuel)
        )


# The output automaton's state after the last symbol that is not blank, and now. None while all was blank.
_Reading = tuple[int, int] | None
_Place = tuple[Cells, _Reading]
Safety = Avoiding | Outputting


def _reached(starts: Iterable[T], following: Callable[[T], list[T]], fuel: Fuel) -> Iterator[T]:
    seen, pending = set[T](), [starts]
    while pending:
        for each in pending.pop():
            fuel.burn()
            if each not in seen:
                seen.add(each)
                pending.append(following(each))
                yield each


def why_unsafe(closed: ClosedWindows, view: View, safety: Safety, fuel: Fuel) -> str | None:
    """Why the set does not prove the property, or None if it does. The view's observer is the property's."""
    if (reason := closed.why_open(view, fuel)) is not None:
        return reason
    for context in closed.contexts:
        if safety.forbids(view, context):
            return f"a context in state {view.machine.states[context.state]} is one that the claim forbids"
    if (
        isinstance(safety, Outputting)
        and view.machine.classical
        and safety.allows_wrong_tape(view, closed, fuel)
    ):
        return "the windows allow an accepting tape with a wrong output"
    return None

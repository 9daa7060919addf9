"""What a closed set of windows can show of every run: that it avoids a target, or has the right output."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import NamedTuple, TypeVar

from cka.core.fuel import Fuel
from cka.machines.model.machines import BLANK, Machine, Rule
from cka.machines.model.patterns import Pattern, literal
from cka.machines.semantics.invariants.closed_windows import LEFT, RIGHT, ClosedWindows
from cka.machines.semantics.invariants.window_abstraction import Cell, Cells, Context, View
from cka.machines.semantics.patterns import matcher_of
from cka.machines.semantics.program import one_column_program
from cka.machines.semantics.runs import Target

T = TypeVar("T", bound=Hashable)


class Avoiding(NamedTuple):
    """That no run hits the target."""

    target: Target

    def observe(self, state: int, rule: Rule, column: int) -> int | None:
        return self.target.after(state, rule.label)

    def forbids(self, view: View, context: Context) -> bool:
        return self.target.is_hit(view.end(context), context.state, context.observed)


class Outputting:
    """That every accepting run has this output, or one of this pattern."""

    def __init__(self, machine: Machine, expected: str | Pattern) -> None:
        self._program = one_column_program(machine)
        self._matcher = matcher_of(literal(expected) if isinstance(expected, str) else expected)

    def _after(self, state: int, symbol: int) -> int:
        for char in self._program.machine.symbols[symbol]:
            state = self._matcher.after(state, char)
        return state

    def observe(self, state: int, rule: Rule, column: int) -> int | None:
        return self._after(state, self._program.unpack(column)[rule.row]) if rule.kind == "write" else state

    def forbids(self, view: View, context: Context) -> bool:
        is_written = not view.machine.classical
        return is_written and view.end(context) == "accepted" and not self._matcher.accepts(context.observed)

    def _read(self, reading: "_Reading", cell: Cell) -> "_Reading":
        symbol = self._program.unpack(cell.column)[0]
        if reading is None and symbol == BLANK:
            return None
        at_last_mark, now = reading or (0, 0)
        now = self._after(now, symbol)
        return (at_last_mark if symbol == BLANK else now), now

    def allows_wrong_tape(self, view: View, closed: ClosedWindows[Context], fuel: Fuel) -> bool:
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
            if view.end(context) == "accepted"
            for reading in readings[context.left]
        )
        return any(
            top == empty and not self._matcher.accepts(reading[0] if reading else 0)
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


def why_unsafe(closed: ClosedWindows[Context], view: View, safety: Safety, fuel: Fuel) -> str | None:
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

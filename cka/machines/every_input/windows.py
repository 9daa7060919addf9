"""The search for a closed set of windows: the least one, for views that see more and more of the tape."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.machines.model.machines import Machine
from cka.machines.model.patterns import Pattern
from cka.machines.semantics.invariants.closed_windows import (
    Avoiding,
    ClosedWindows,
    Outputting,
    Safety,
    Window,
    why_unsafe,
)
from cka.machines.semantics.invariants.window_abstraction import RIGHT, Cells, Context, View
from cka.machines.semantics.runs import Target
from cka.machines.semantics.word_sets import WordSet

# Each radius, with the number of visits that a cell remembers, and whether they say where the tape was last changed.
_PRECISIONS = (
    (0, 0, False), (1, 0, False), (1, 1, False), (2, 0, False), (1, 1, True), (3, 0, False), (2, 1, False),
    (1, 2, False), (2, 1, True), (4, 0, False), (3, 1, False), (2, 2, False), (1, 4, False), (6, 0, False),
)  # fmt: skip
_UNITS_A_VIEW = 200_000


class _Closure:
    def __init__(self, view: View, fuel: Fuel) -> None:
        self._view, self._fuel = view, fuel
        self.contexts: dict[Context, None] = {}
        self.windows: dict[Window, None] = {}
        self._pending: list[Context] = []
        # By a side and the top of its stack: the windows there, and the moves that pop one.
        self._under: dict[Window, list[Cells]] = defaultdict(list)
        self._popping: dict[Window, dict[tuple[Context, Cells], None]] = defaultdict(dict)

    def grow(self) -> Iterator[Context]:
        for side, cells in self._view.first_windows():
            self._add_window(side, cells)
        for context in self._view.first_contexts():
            self._add_context(context)
        for context in self._pending:
            yield context
            self._fuel.burn()
            for after, side, _ in self._view.actions(context):
                if side:
                    self._leave(after, side)
                else:
                    self._add_context(after)

    def _leave(self, after: Context, side: int) -> None:
        pushed, top = (after.head, *after.top(-side)), (side, after.top(side))
        self._add_window(-side, pushed)
        self._popping[top][after, pushed[:-1]] = None
        for popped in self._under[top]:
            self._arrive(after, pushed[:-1], side, popped)

    def _arrive(self, after: Context, behind: Cells, side: int, popped: Cells) -> None:
        left, right = (behind, popped[1:]) if side == RIGHT else (popped[1:], behind)
        self._add_context(
            Context(after.state, after.unread, after.observed, left, popped[0], right, after.edit)
        )

    def _add_context(self, context: Context) -> None:
        self._fuel.burn()
        if context not in self.contexts:
            self.contexts[context] = None
            self._pending.append(context)

    def _add_window(self, side: int, cells: Cells) -> None:
        self._fuel.burn()
        if (side, cells) not in self.windows:
            self.windows[side, cells] = None
            self._under[side, cells[:-1]].append(cells)
            for after, behind in self._popping[side, cells[:-1]]:
                self._arrive(after, behind, side, cells)


def close(
    view: View, fuel: Fuel, forbids: Callable[[View, Context], bool] | None = None
) -> ClosedWindows | None:
    """The least closed set, unless it has a forbidden context. The caller's fuel bounds its size."""
    closure = _Closure(view, fuel)
    if any(forbids and forbids(view, context) for context in closure.grow()):
        return None
    return ClosedWindows(list(closure.contexts), list(closure.windows))


def described(closed: ClosedWindows, view: View) -> str:
    memory = {0: "", 1: ", whose cells remember the head's last visit"}.get(
        view.history, f", whose cells remember the head's last {view.history} visits"
    )
    memory += " and the last change before it" if view.edits else ""
    size = len(closed.contexts) + len(closed.windows)
    return f"a closed set of {size:,} tape windows of radius {view.radius}{memory}"


def _proof(machine: Machine, words: WordSet, safety: Safety, fuel: Fuel) -> str | None:
    too_large: list[View] = []
    for radius, history, edits in _PRECISIONS:
        if any(
            radius >= view.radius and history >= view.history and edits >= view.edits for view in too_large
        ):
            continue
        view = View(machine, words, radius, history, safety.observe, edits)
        too_large.append(view)
        closed = None
        with fuel.share(_UNITS_A_VIEW) as budget:
            closed = _safe_set(view, safety, budget)
            too_large.pop()
        if closed is not None:
            if (reason := why_unsafe(closed, view, safety, fuel)) is not None:
                raise InternalError(f"a closed set of windows was rejected: {reason}")
            return f"every run stays in {described(closed, view)}"
    return None


def _safe_set(view: View, safety: Safety, fuel: Fuel) -> ClosedWindows | None:
    closed = close(view, fuel, safety.forbids)
    if closed is not None and isinstance(safety, Outputting) and view.machine.classical:
        return None if safety.allows_wrong_tape(view, closed, fuel) else closed
    return closed


def never(machine: Machine, words: WordSet, target: Target, fuel: Fuel) -> str | None:
    """How it is proved that no run on any of the words hits the target, if it is."""
    if target.when == "running":
        raise InternalError("windows know nothing of a bound on the steps")
    proof = _proof(machine, words, Avoiding(target), fuel)
    verb = {"halted": "halts", "accepted": "accepts", "stuck": "is stuck"}.get(target.when, "is reached")
    if target.monitor is not None:
        verb += " after steps that the claim forbids"
    if target.state is not None:
        where = f"in state {machine.states[target.state]}"
        verb = f"is {where}" if verb == "is reached" else f"{verb} {where}"
    return proof and f"{proof}, none of which {verb}"


def outputs_only(machine: Machine, words: WordSet, expected: str | Pattern, fuel: Fuel) -> str | None:
    """How it is proved that every accepting run on any of the words has such an output, if it is."""
    proof = _proof(machine, words, Outputting(machine, expected), fuel)
    return proof and f"{proof}, none of which accepts with another output"

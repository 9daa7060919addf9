"""The search for a closed set of windows: the least one, for views that see more and more of the tape.

Each input cell is marked with the state of the inputs' automaton, and keeps the mark when rewritten. Later
views have a larger radius, and let cells record the head's last visits and where the tape last changed.
"""

from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.machines.all_time import closure
from cka.machines.model.machines import Machine
from cka.machines.model.patterns import Pattern
from cka.machines.model.word_sets import WordSet
from cka.machines.semantics.invariants.closed_windows import ClosedWindows
from cka.machines.semantics.invariants.window_abstraction import Context, View
from cka.machines.semantics.invariants.window_safety import Avoiding, Outputting, Safety, why_unsafe
from cka.machines.semantics.runs import Target

# Each radius, with the number of visits that a cell remembers, and whether they say where the tape was last changed.
_PRECISIONS = (
    (0, 0, False), (1, 0, False), (1, 1, False), (2, 0, False), (1, 1, True), (3, 0, False), (2, 1, False),
    (1, 2, False), (2, 1, True), (4, 0, False), (3, 1, False), (2, 2, False), (1, 4, False), (6, 0, False),
)  # fmt: skip
_UNITS_A_VIEW = 200_000


def close(view: View, fuel: Fuel, safety: Safety | None = None) -> ClosedWindows[Context] | None:
    """The least closed set, unless it has a context that `safety` forbids."""

    def forbids(context: Context) -> bool:
        fuel.burn()
        return safety is not None and safety.forbids(view, context)

    return closure.close(view, fuel, forbids)


def described(closed: ClosedWindows[Context], view: View) -> str:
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


def _safe_set(view: View, safety: Safety, fuel: Fuel) -> ClosedWindows[Context] | None:
    closed = close(view, fuel, safety)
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

"""The least closed set of windows of an abstraction. Proofs for all time and for every input both search for one."""

from collections import defaultdict
from collections.abc import Callable

from cka.core.fuel import Fuel
from cka.machines.semantics.invariants.closed_windows import Abstraction, C, Cells, ClosedWindows, Window
from cka.search.reachability import Numbering


def close(view: Abstraction[C], fuel: Fuel, forbids: Callable[[C], bool]) -> ClosedWindows[C] | None:
    """None if the set has a forbidden context. The fuel bounds its size."""
    contexts, windows = Numbering[C](), dict[Window, None]()
    # By a side and the top of its stack: the windows there, and the moves that pop one, with what each pushes.
    under = defaultdict[Window, list[Cells]](list)
    popping = defaultdict[Window, dict[C, Cells]](dict)

    def add_context(context: C) -> None:
        fuel.burn()
        contexts.number(context)

    def add_window(side: int, cells: Cells) -> None:
        fuel.burn()
        if (side, cells) not in windows:
            windows[side, cells] = None
            under[side, cells[:-1]].append(cells)
            for after, pushed in popping[side, cells[:-1]].items():
                add_context(view.enter(after, side, pushed, cells))

    for window in view.first_windows():
        add_window(*window)
    for context in view.first_contexts():
        add_context(context)
    for context in contexts.states:
        if forbids(context):
            return None
        for after, side, _ in view.actions(context):
            if not side:
                add_context(after)
                continue
            pushed, top = view.leave(after, side)
            add_window(-side, pushed)
            popping[side, top][after] = pushed
            for popped in under[side, top]:
                add_context(view.enter(after, side, pushed, popped))
    return ClosedWindows(contexts.states, list(windows))

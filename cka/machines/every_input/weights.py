"""The search for weights on windows that show that every run halts.

Each round splits the moves that are left into strongly connected parts, and asks for weights under which no move of a
part gains and some lose. Those that lose, and those between parts, are dropped.
"""

from collections import Counter

from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.machines.every_input.cyclic_parts import cyclic_parts
from cka.machines.every_input.windows import close, described
from cka.machines.model.machines import Machine
from cka.machines.model.word_sets import WordSet
from cka.machines.semantics.invariants.closed_windows import Move, Window
from cka.machines.semantics.invariants.window_abstraction import Context, View
from cka.machines.semantics.invariants.window_weights import Descent, Round, Weights
from cka_encodings.linear import decreasing

# Each radius, with the number of visits that a cell remembers.
_PRECISIONS = ((0, 0), (1, 0), (2, 0), (1, 1), (3, 0))
_UNITS_A_VIEW = 500_000
_UNITS_A_CLOSURE = 100_000
_MOST_SUMS = 8000  # that Z3 is given at once


def _weigh(part: list[Move[Context]], view: View, fuel: Fuel) -> tuple[Weights, list[Move[Context]]] | None:
    """Weights for the part, and the moves that keep their weight."""
    pushed = {move.pushed for move in part}
    used_up: Weights = {
        move.popped: 1
        for move in part
        if move.popped and move.popped not in pushed and move.popped[1] != view.blank
    }
    if used_up:
        return used_up, [move for move in part if move.popped not in used_up]
    if len(part) > _MOST_SUMS:
        return None
    names: dict[Context | Window, int] = {}
    gains = []
    for move in part:
        gain = Counter[int]()
        popped = move.popped if move.popped in pushed else None  # else it is the untouched window
        for key, sign in ((move.target, 1), (move.pushed, 1), (move.source, -1), (popped, -1)):
            if key is not None:
                gain[names.setdefault(key, len(names))] += sign
        gains.append(gain)
    if (values := decreasing(gains, fuel.burn)) is None:
        return None
    changes = (sum(values[name] * times for name, times in gain.items()) for gain in gains)
    steady = [move for move, change in zip(part, changes, strict=True) if not change]
    return {key: values[name] for key, name in names.items() if values[name]}, steady


def descent(view: View, fuel: Fuel) -> Descent | None:
    closed = None
    with fuel.share(_UNITS_A_CLOSURE) as budget:
        closed = close(view, budget)
    if closed is None:
        return None
    moves, rounds = [move for move in closed.moves(view, fuel) if not move.consumes], []
    while moves:
        fuel.burn(2 * len(moves))
        levels, parts = cyclic_parts(moves)
        moves, weights = [], {}
        for level, part in sorted(parts.items(), key=lambda each: len(each[1])):
            if (weighed := _weigh(part, view, fuel)) is None:
                return None
            weights[level], steady = weighed
            moves += steady
        rounds.append(Round(levels, weights))
    return Descent(closed, rounds)


def halts(machine: Machine, words: WordSet, fuel: Fuel) -> str | None:
    """How it is proved that every run on each of the words halts, if it is."""
    for radius, history in _PRECISIONS:
        view, found = View(machine, words, radius, history), None
        with fuel.share(_UNITS_A_VIEW) as budget:
            found = descent(view, budget)
        if found is not None:
            if (reason := found.why_endless(view, fuel)) is not None:
                raise InternalError(f"weights on windows were rejected: {reason}")
            progress = "uses up weight" if machine.classical else "reads input or uses up weight"
            return (
                f"every run stays in {described(found.closed, view)}, "
                f"and weights on them show that every loop {progress}, which cannot go on for ever"
            )
    return None

"""Weights on a closed set of windows that show that every run halts, and their checker.

A configuration weighs what its context and all the windows of its stacks do: a natural number, since the untouched
window weighs nothing. An endless run would in the end consume no input, and make only moves that it makes for ever.
Each round shows of more moves that they are not among those: the run's level cannot fall for ever, and nor can its
weight once the level is steady. When no move is left, there is no such run.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cka.core.fuel import Fuel
from cka.machines.semantics.invariants.closed_windows import LEFT, RIGHT, ClosedWindows, Move, Window
from cka.machines.semantics.invariants.window_abstraction import Context, View

Weights = Mapping[Context | Window | None, int]  # 0 for those that it lacks


class Round(NamedTuple):
    levels: Mapping[Context, int]  # 0 for those that it lacks
    weights: Mapping[int, Weights]  # for each level


class Descent(NamedTuple):
    closed: ClosedWindows[Context]
    rounds: Sequence[Round]

    def why_endless(self, view: View, fuel: Fuel) -> str | None:
        """Why this does not prove that every run halts, or None if it does. The view has no observer."""
        if (reason := self.closed.why_open(view, fuel)) is not None:
            return reason
        names = view.machine.states
        moves = [move for move in self.closed.moves(view, fuel) if not move.consumes]
        for levels, weights in self.rounds:
            for each in weights.values():
                if any(weight < 0 for weight in each.values()):
                    return "a weight is negative"
                if each.get((LEFT, view.blank)) or each.get((RIGHT, view.blank)):
                    return "the untouched window has a weight"
            steady = []
            for move in moves:
                fuel.burn()
                level = levels.get(move.source, 0)
                rise = levels.get(move.target, 0) - level
                change = rise or _gain(move, weights.get(level, {}))
                if change > 0:
                    what = "rises to a higher level" if rise else "gains weight"
                    return f"a move from state {names[move.source.state]} {what}"
                if change == 0:
                    steady.append(move)
            moves = steady
        return f"a move from state {names[moves[0].source.state]} never loses weight" if moves else None


def _gain(move: Move[Context], weights: Weights) -> int:
    weight = weights.get
    return weight(move.target, 0) + weight(move.pushed, 0) - weight(move.source, 0) - weight(move.popped, 0)

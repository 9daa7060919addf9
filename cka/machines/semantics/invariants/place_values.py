"""The checker of proofs that a machine halts, by weights that depend on place as the digits of a number do.

A configuration is worth the sum of weight * base ** place over the links of its stacks and its context, which is
at the head's place. Suppose that a run never ends, and from some time on takes only moves that are still left.
Each round keeps that true while it drops moves. No move raises the level, so the run stays on one level in the end.
There its worth is never negative and never rises, and a move that loses takes away at least a fixed multiple of
base ** head. That power has a positive lower bound while the head is on the input's cells, and everywhere if no
move of the level enters a new cell on the side where powers shrink. In those cases a move that loses is taken
finitely often, and is dropped. If no move is left, there is no such run.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from cka.core.fuel import Fuel
from cka.machines.semantics.invariants.stack_summaries import Graph, Move


class Measure(NamedTuple):
    """The weights of contexts and of links, by their numbers. Those left out weigh nothing."""

    base: Fraction
    contexts: Mapping[int, int]
    links: Mapping[int, int]


class Round(NamedTuple):
    levels: Mapping[int, int]  # of contexts
    measures: Mapping[int, Measure]  # of levels


_NOTHING = Measure(Fraction(1), {}, {})


def _gain(measure: Measure, move: Move) -> int:
    """The change in worth, up to a positive factor."""
    pushed, popped = (
        0 if link is None else measure.links.get(link, 0) for link in (move.pushed, move.popped)
    )
    at_old_place = pushed - measure.contexts.get(move.source, 0)
    at_new_place = measure.contexts.get(move.target, 0) - popped
    up, down = measure.base.as_integer_ratio()
    new, old = {1: (up, down), 0: (1, 1), -1: (down, up)}[move.shift]
    return old * at_old_place + new * at_new_place


def why_not_halting(graph: Graph, rounds: Sequence[Round], fuel: Fuel) -> str | None:
    """None if the rounds show that every run which follows the graph halts."""
    moves = list(graph.moves)
    on_input = {number for context, number in graph.contexts.items() if context.cell.zone is not None}
    for number, (levels, measures) in enumerate(rounds, 1):
        for base, contexts, links in measures.values():
            if base <= 0 or any(weight < 0 for weight in (*contexts.values(), *links.values())):
                return f"round {number} has a negative weight, or a base that is not positive"
        fuel.burn(len(moves))
        gains, unbounded = {}, set()
        for move in moves:
            level, next_level = levels.get(move.source, 0), levels.get(move.target, 0)
            if next_level > level:
                return f"in round {number}, {move} raises the level"
            if next_level == level:
                measure = measures.get(level, _NOTHING)
                gains[move] = _gain(measure, move)
                if gains[move] > 0:
                    return f"in round {number}, {move} gains weight"
                if move.popped is None and measure.base**move.shift < 1:
                    unbounded.add(level)
        moves = [
            move
            for move, gain in gains.items()
            if gain == 0 or (levels.get(move.source, 0) in unbounded and move.source not in on_input)
        ]
    return f"no round drops {moves[0]}" if moves else None

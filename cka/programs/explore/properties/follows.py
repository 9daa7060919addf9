"""`follows`: the search for a run whose shown actions begin no word of a term."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cache
from typing import TypeVar

from cka.algebra.automata.subsets import Subsets
from cka.core.step_graphs import Step
from cka.programs.explore.runs import StateCounter, shortest_run

S = TypeVar("S", bound=Hashable)


def violating_run(
    start: S,
    moves: Callable[[S], Iterable[tuple[Step, S]]],
    is_shown: Callable[[Step], bool],
    allowed: Subsets,
    counter: StateCounter,
) -> list[tuple[Step, S]] | None:
    """Each step of `moves` is shown or hidden as a whole."""
    begins_a_word = cache(allowed.begins_a_word)

    def watched_moves(pair: tuple[S, int]) -> Iterator[tuple[Step, tuple[S, int]]]:
        state, watched = pair
        for step, target in moves(state):
            yield step, (target, allowed.after(watched, step) if is_shown(step) else watched)

    run = shortest_run((start, 0), watched_moves, lambda pair: not begins_a_word(pair[1]), counter)
    return None if run is None else [(step, state) for step, (state, _) in run]

"""Language inclusion on the fly, which all theories reduce to.

The search follows one state of the left automaton, beside the set of all states that the right one can be
in after the same word. A smaller set accepts less, so for each left state only the minimal sets need
following. Words are taken in order of weight, so the first that the right side rejects is a light one.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from heapq import heappop, heappush
from itertools import count
from typing import TypeVar

from cka.core.fuel import Fuel
from cka.search.paths import Trail

L = TypeVar("L", bound=Hashable)
R = TypeVar("R", bound=Hashable)
A = TypeVar("A")


def antichain_search(
    start: L,
    others: frozenset[R],
    moves: Callable[[L], Iterable[tuple[A, int, Iterable[L]]]],
    after: Callable[[frozenset[R], A], frozenset[R]],
    fuel: Fuel,
) -> Iterator[tuple[L, frozenset[R], Trail]]:
    """Reachable pairs, such that every reachable pair has one with its left state and a subset of its set.

    `moves` gives each letter of a left state, with its weight and targets.
    """
    ticket = count()
    heap: list[tuple[int, int, L, frozenset[R], Trail]] = [(0, next(ticket), start, others, None)]
    visited: dict[L, list[frozenset[R]]] = {}
    while heap:
        weight, _, state, states, trail = heappop(heap)
        minimal = visited.setdefault(state, [])
        if minimal and any(map(states.issuperset, minimal)):
            continue
        fuel.burn(1 + (len(minimal) + len(states)) // 4)
        if minimal:
            minimal[:] = [other for other in minimal if not states <= other]
        minimal.append(states)
        yield state, states, trail
        waiting = len(heap)
        for letter, cost, targets in moves(state):
            following = after(states, letter)
            for target in targets:
                if target not in visited or not any(map(following.issuperset, visited[target])):
                    rank = len(following) << 40 | next(ticket)
                    heappush(heap, (weight + cost, rank, target, following, (letter, trail)))
        if cost := (len(heap) - waiting) // 8:
            fuel.burn(cost)

"""Strongly connected components, by Tarjan's algorithm, and groups that are connected by what they share."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from math import inf
from typing import TypeVar

from cka.search.reachability import breadth_first

S = TypeVar("S", bound=Hashable)


def components(starts: Iterable[S], successors: Callable[[S], Iterable[S]]) -> Iterator[list[S]]:
    """The components that can be reached. Each is yielded as soon as it is complete, after all that it leads to.

    A state that lies on no cycle is a component by itself.
    """
    stack: list[S] = []  # the states whose components are not complete
    lowest: dict[S, float] = {}  # the lowest place on the stack that a state is known to reach
    path: list[
        tuple[S, int, Iterator[S]]
    ] = []  # states, their places on the stack, and their untried successors

    def enter(state: S) -> None:
        lowest[state] = len(stack)
        path.append((state, len(stack), iter(successors(state))))
        stack.append(state)

    for start in starts:
        if start not in lowest:
            enter(start)
        while path:
            state, place, untried = path[-1]
            for target in untried:
                if target not in lowest:
                    enter(target)
                    break
                lowest[state] = min(lowest[state], lowest[target])
            else:
                path.pop()
                if lowest[state] == place:
                    component = stack[place:]
                    del stack[place:]
                    lowest.update(dict.fromkeys(component, inf))
                    yield component
                else:
                    parent = path[-1][0]
                    lowest[parent] = min(lowest[parent], lowest[state])


def accepting_part(
    starts: Iterable[S], edges: Callable[[S], Iterable[tuple[int, S]]], all_sets: int
) -> list[S] | None:
    """Reachable states that are strongly connected by edges that meet every acceptance set, if there are any.

    An edge has a bit mask of its sets. The search stops at the edge that closes such a part, which may be less than a
    whole component (Couvreur, 1999).
    """
    stack: list[S] = []  # the states whose components are not complete
    places: dict[S, int | None] = {}  # on the stack, until the component is complete
    # For each part on the stack: its first place, the sets of the edge into it, and those of the edges within it.
    parts: list[tuple[int, int, int]] = []
    path: list[tuple[int, Iterator[tuple[int, S]]]] = []  # places, and their untried edges

    def enter(state: S, sets: int) -> None:
        places[state] = len(stack)
        parts.append((len(stack), sets, 0))
        path.append((len(stack), iter(edges(state))))
        stack.append(state)

    for start in starts:
        if start not in places:
            enter(start, 0)
        while path:
            place, untried = path[-1]
            for sets, target in untried:
                if target not in places:
                    enter(target, sets)
                    break
                if (reached := places[target]) is not None:
                    first, entering, within = parts.pop()
                    while first > reached:
                        met = entering | within
                        first, entering, within = parts.pop()
                        within |= met
                    if within | sets == all_sets:
                        return stack[first:]
                    parts.append((first, entering, within | sets))
            else:
                path.pop()
                if parts[-1][0] == place:
                    parts.pop()
                    places.update(dict.fromkeys(stack[place:]))
                    del stack[place:]
    return None


def levels_of(edges: Iterable[tuple[S, S]]) -> dict[S, int]:
    """The number of each state's component. No edge leads to a higher one."""
    targets = defaultdict[S, list[S]](list)
    for source, target in edges:
        targets[source].append(target)
    found = components(list(targets), targets.__getitem__)
    return {state: level for level, component in enumerate(found) for state in component}


def overlapping_groups(sets: Sequence[Collection[Hashable]]) -> list[list[int]]:
    """The places of the sets, in the finest groups of which no two share an element. All are in ascending order."""
    holders = defaultdict[Hashable, list[int]](list)
    for place, elements in enumerate(sets):
        for element in elements:
            holders[element].append(place)

    def neighbours(place: int) -> list[int]:
        return [other for element in sets[place] for other in holders.pop(element, ())]

    groups, grouped = [], set[int]()
    for place in range(len(sets)):
        if place not in grouped:
            groups.append(sorted(breadth_first([place], neighbours)))
            grouped.update(groups[-1])
    return groups

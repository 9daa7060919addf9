"""Shortest paths. A path is the list of its moves, each a label and the state after it."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, Generic, TypeVar

S = TypeVar("S", bound=Hashable)
A = TypeVar("A")
Trail = tuple[Any, Any] | None  # a word that shares its prefixes: the last letter, and the trail before it


def word_of(trail: Trail) -> list[Any]:
    letters = []
    while trail is not None:
        letter, trail = trail
        letters.append(letter)
    return letters[::-1]


class ShortestPaths(Generic[S, A]):
    """A breadth-first search that remembers how it reached each state. It can be iterated over once.

    `cost` gives the length of a move from its label. It may be 0, and should be small.
    """

    def __init__(
        self,
        starts: Iterable[S],
        moves: Callable[[S], Iterable[tuple[A, S]]],
        cost: Callable[[A], int] = lambda _: 1,
    ) -> None:
        self._moves, self._cost = moves, cost
        # For each state, its distance, and unless it is a start, the state and the label before it.
        self._arrivals: dict[S, tuple[int] | tuple[int, S, A]] = dict.fromkeys(starts, (0,))

    def __iter__(self) -> Iterator[S]:
        """Each reachable state once, nearest first. A state is yielded before its moves are asked for."""
        arrivals, moves, cost = self._arrivals, self._moves, self._cost
        waiting, distance = {0: list(arrivals)}, 0
        while waiting:
            for state in waiting.get(distance, ()):  # the list grows by the moves that cost nothing
                if arrivals[state][0] < distance:
                    continue
                yield state
                for label, target in moves(state):
                    further, known = distance + cost(label), arrivals.get(target)
                    if known is None or further < known[0]:
                        arrivals[target] = (further, state, label)
                        waiting.setdefault(further, []).append(target)
            waiting.pop(distance, None)
            distance += 1

    def distance(self, state: S) -> int:
        """Of a state that has been yielded."""
        return self._arrivals[state][0]

    def path_to(self, state: S) -> list[tuple[A, S]]:
        """A shortest path to a state that has been yielded."""
        path = []
        arrival = self._arrivals[state]
        while len(arrival) == 3:
            _, source, label = arrival
            path.append((label, state))
            state, arrival = source, self._arrivals[source]
        return path[::-1]

    def start_of(self, state: S) -> S:
        """Where `path_to` that state begins."""
        arrival = self._arrivals[state]
        while len(arrival) == 3:
            state = arrival[1]
            arrival = self._arrivals[state]
        return state

    def word_to(self, state: S) -> list[A]:
        return [label for label, _ in self.path_to(state)]


def shortest_path(
    starts: Iterable[S],
    moves: Callable[[S], Iterable[tuple[A, S]]],
    is_goal: Callable[[S], bool],
    cost: Callable[[A], int] = lambda _: 1,
) -> list[tuple[A, S]] | None:
    """To a nearest goal. None if no goal can be reached, and empty if a start is one."""
    search = ShortestPaths(starts, moves, cost)
    return next(map(search.path_to, filter(is_goal, search)), None)

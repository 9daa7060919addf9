"""The subset construction: a state of the deterministic automaton is a set of states of the given one."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, Generic, TypeVar

from cka.core.fuel import Fuel
from cka.search.reachability import Numbering, explore

S = TypeVar("S", bound=Hashable)
A = TypeVar("A", bound=Hashable)


def subset_moves(states: Iterable[S], moves: Callable[[S], Iterable[tuple[A, S]]]) -> dict[A, set[S]]:
    """For each letter that some of the states have, all of its targets."""
    targets: dict[A, set[S]] = {}
    for state in states:
        for letter, target in moves(state):
            targets.setdefault(letter, set()).add(target)
    return targets


def determinise(
    starts: Iterable[S],
    moves: Callable[[S], Iterable[tuple[A, S]]],
    order: Callable[[A], Any],
    fuel: Fuel,
    closure: Callable[[Iterable[S]], Iterable[S]] = lambda states: states,
    cost: Callable[[frozenset[S]], int] = len,
) -> tuple[list[frozenset[S]], list[list[tuple[A, int]]]]:
    """The reachable sets and their moves, as `explore` gives them. No move leads to the empty set.

    `order` is the sort key of letters. `closure` adds the states that silent moves reach; `moves` omits those moves.
    Each move burns the `cost` of its target.
    """

    def moves_of_set(states: frozenset[S]) -> Iterable[tuple[A, frozenset[S]]]:
        targets = subset_moves(states, moves)
        for letter in sorted(targets, key=order):
            following = frozenset(closure(targets[letter]))
            fuel.burn(cost(following))
            yield letter, following

    return explore(frozenset(closure(starts)), moves_of_set)


class LazySubsets(Numbering[frozenset[S]], Generic[S, A]):
    """The construction on demand, for an automaton that is large or infinite. Sets go by number; the start is 0."""

    def __init__(self, starts: Iterable[S], image: Callable[[frozenset[S], A], frozenset[S]]) -> None:
        """`image` gives the states that a letter leads to from a set."""
        super().__init__([frozenset(starts)])
        self._image = image
        self._moves: dict[tuple[int, A], int] = {}

    def after(self, subset: int, letter: A) -> int:
        target = self._moves.get((subset, letter))
        if target is None:
            target = self._moves[subset, letter] = self.number(self._image(self.states[subset], letter))
        return target

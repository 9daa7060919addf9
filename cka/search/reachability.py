"""The states that can be reached from given ones. Their order follows that of the arguments, never their hashes."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, KeysView
from typing import Generic, TypeVar

S = TypeVar("S", bound=Hashable)
A = TypeVar("A")


def breadth_first(starts: Iterable[S], successors: Callable[[S], Iterable[S]]) -> Iterator[S]:
    """Each reachable state once, nearest first. A state is yielded before its successors are asked for."""
    queue = list(dict.fromkeys(starts))
    seen = set(queue)
    for state in queue:
        yield state
        for target in successors(state):
            if target not in seen:
                seen.add(target)
                queue.append(target)


def depth_first(starts: Iterable[S], successors: Callable[[S], Iterable[S]]) -> Iterator[S]:
    """As `breadth_first`, but the state that was discovered last comes next."""
    stack = list(dict.fromkeys(starts))
    seen = set(stack)
    while stack:
        yield (state := stack.pop())
        for target in successors(state):
            if target not in seen:
                seen.add(target)
                stack.append(target)


def reachable(starts: Iterable[S], successors: Callable[[S], Iterable[S]]) -> KeysView[S]:
    """The set of reachable states, starts included, in breadth-first order."""
    return dict.fromkeys(breadth_first(starts, successors)).keys()


def coreachable(goals: Iterable[S], edges: Iterable[tuple[S, S]]) -> KeysView[S]:
    """The states from which these (source, target) edges lead to a goal, goals included."""
    sources = defaultdict[S, list[S]](list)
    for source, target in edges:
        sources[target].append(source)
    return reachable(goals, sources.__getitem__)


class Numbering(Generic[S]):
    """Numbers states from 0, as they are first met. A loop over `states` also meets those that its body adds."""

    def __init__(self, starts: Iterable[S] = ()) -> None:
        self.states = list(dict.fromkeys(starts))
        self._numbers = {state: number for number, state in enumerate(self.states)}

    def number(self, state: S) -> int:
        number = self._numbers.get(state)
        if number is None:
            number = self._numbers[state] = len(self.states)
            self.states.append(state)
        return number


def explore(
    start: S, moves: Callable[[S], Iterable[tuple[A, S]]]
) -> tuple[list[S], list[list[tuple[A, int]]]]:
    """The reachable states in breadth-first order, and the moves of each, with targets as places in that list."""
    numbering = Numbering([start])
    edges = [
        [(label, numbering.number(target)) for label, target in moves(state)] for state in numbering.states
    ]
    return numbering.states, edges

"""The search for a shortest run, and the count of states by which a long one shows its progress."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from cka.core.step_graphs import Step, StepGraph

S = TypeVar("S", bound=Hashable)
_REPORT_EVERY = 2000


class StateCounter:
    """Counts the states that are visited, and tells `report` the number from time to time."""

    def __init__(self, report: Callable[[int], None]) -> None:
        self.states = 0
        self._report = report

    def stop_reporting(self) -> None:
        self._report = lambda _: None

    def count(self) -> None:
        self.states += 1
        if self.states % _REPORT_EVERY == 0:
            self._report(self.states)


def shortest_run(
    start: S,
    moves: Callable[[S], Iterable[tuple[Step, S]]],
    is_goal: Callable[[S], bool],
    counter: StateCounter,
) -> list[tuple[Step, S]] | None:
    """The moves of a run to a goal with the fewest actions. A move may have the empty step."""
    arrivals: dict[S, tuple[int, S, Step]] = {start: (0, start, ())}
    waiting, length = {0: [start]}, 0
    while waiting:
        for state in waiting.get(length, ()):  # the list grows by the moves that have no action
            if arrivals[state][0] < length:
                continue
            counter.count()
            if is_goal(state):
                return _way_to(state, start, arrivals)
            for step, target in moves(state):
                further, known = length + len(step), arrivals.get(target)
                if known is None or further < known[0]:
                    arrivals[target] = (further, state, step)
                    waiting.setdefault(further, []).append(target)
        waiting.pop(length, None)
        length += 1
    return None


def _way_to(state: S, start: S, arrivals: dict[S, tuple[int, S, Step]]) -> list[tuple[Step, S]]:
    moves = []
    while state != start:
        _, source, step = arrivals[state]
        moves.append((step, state))
        state = source
    return moves[::-1]


def steps_of(moves: Iterable[tuple[Step, S]]) -> list[Step]:
    return [step for step, _ in moves if step]


def able_to_reach(goals: Iterable[S], sources: Callable[[S], Iterable[S]]) -> set[S]:
    """`sources` gives the states that have a move to a state."""
    found = set(goals)
    pending = list(found)
    while pending:
        for source in sources(pending.pop()):
            if source not in found:
                found.add(source)
                pending.append(source)
    return found


def leading_to(graph: StepGraph, goals: Iterable[int]) -> set[int]:
    sources: list[list[int]] = [[] for _ in graph.edges]
    for state, row in enumerate(graph.edges):
        for _, target in row:
            sources[target].append(state)
    return able_to_reach(goals, sources.__getitem__)

"""The search for a shortest run, and the count of states by which a long one shows its progress."""

from collections.abc import Callable, Hashable, Iterable, Set
from typing import TypeVar

from cka.core.step_graphs import Step, StepGraph
from cka.search.paths import shortest_path
from cka.search.reachability import coreachable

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

    def counted(state: S) -> bool:
        counter.count()
        return is_goal(state)

    return shortest_path([start], moves, counted, cost=len)


def steps_of(moves: Iterable[tuple[Step, S]]) -> list[Step]:
    return [step for step, _ in moves if step]


def leading_to_final(graph: StepGraph) -> Set[int]:
    return coreachable(graph.finals, ((state, to) for state, row in enumerate(graph.edges) for _, to in row))

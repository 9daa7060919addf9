"""A breadth-first search of a program beside an observer, for the nearest fault or violation.

A node is a state and the observer's memory of the run to it. A run's length is its number of moves. A move that
faults counts too, so a fault gives way to a violation in any state as near.
"""

from collections.abc import Callable, Iterable, Iterator

from cka.programs.explore.engines import Coverage, Progress
from cka.programs.explore.interpreter import Faulted, Interpreter
from cka.programs.model.program import State
from cka.programs.model.runs import Counterexample, Problem, Run, Transition
from cka.search.paths import ShortestPaths

Moves = tuple[int, ...]
Node = tuple[State, int]
Edge = tuple[Moves, Node]


class Observer:
    """This one remembers nothing and objects to nothing."""

    def edges(self, node: Node, successors: list[tuple[int, State]]) -> list[Edge]:
        return [((move,), (target, 0)) for move, target in successors]

    def problem_at(self, node: Node, is_stuck: bool) -> Problem | None:
        """May raise `Faulted`, for a test of the claim."""
        return None

    def counterexample(self, problem: Problem, node: Node, run: Run) -> Counterexample:
        return Counterexample(problem, run)


class Walk:
    """Iterating over it, which can be done once, gives each node with its edges and its moves that fault."""

    def __init__(
        self,
        interpreter: Interpreter,
        starts: Iterable[State],
        observer: Observer,
        progress: Progress,
        length: Callable[[Moves], int] = len,
    ) -> None:
        self._interpreter, self._observer, self._progress = interpreter, observer, progress
        self._edges: list[Edge] = []
        self._paths = ShortestPaths(((state, 0) for state in starts), lambda _: self._edges, length)
        self._ran: set[int] = set()
        self._has_complete_run = False

    def __iter__(self) -> Iterator[tuple[Node, list[Edge], list[int]]]:
        interpreter, progress = self._interpreter, self._progress
        for node in self._paths:
            progress.depth = self._paths.distance(node)
            progress.count()
            successors, faulty = interpreter.attempts(node[0])
            self._edges = self._observer.edges(node, successors)
            progress.spend(len(self._edges))
            for moves, _ in self._edges:
                self._ran.update(moves)
            self._has_complete_run = self._has_complete_run or interpreter.is_complete(node[0])
            yield node, self._edges, faulty

    def distance(self, node: Node) -> int:
        return self._paths.distance(node)

    def run_to(self, node: Node) -> Run:
        transitions = tuple(Transition(moves, state) for moves, (state, _) in self._paths.path_to(node))
        return Run(self._paths.start_of(node)[0], transitions)

    def coverage(self) -> Coverage:
        return Coverage(self._progress.states, frozenset(self._ran), self._has_complete_run)

    def nearest_problem(self) -> Counterexample | Coverage:
        fault: tuple[Node, int] | None = None
        for node, edges, faulty in self:
            if fault and self.distance(node) > self.distance(fault[0]):
                break
            try:
                problem = self._observer.problem_at(node, not edges and not faulty)
            except Faulted:
                return Counterexample("fault", self.run_to(node))
            if problem:
                return self._observer.counterexample(problem, node, self.run_to(node))
            if faulty and not fault:
                fault = node, faulty[0]
        return Counterexample("fault", self.run_to(fault[0]), fault[1]) if fault else self.coverage()

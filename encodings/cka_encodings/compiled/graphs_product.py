"""The product of a graph of states with a generalised Büchi automaton, and the searches in it.

A node is a state with the state that the automaton is in after reading it. The letter of a position has the tests of
its state and the letter of the rule that led there. A state without successors repeats, with its tests alone.

The product's edges are never stored. A search takes 4 bytes for each node, beside its stacks.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from cka_encodings.compiled import graphs_kernels as kernels
from cka_encodings.compiled.graphs_kernels import DONE, FIRST, HAS_CYCLE, REPEAT, WITHIN, Flags, Numbers
from cka_encodings.compiled.search import Graph

MAX_BITS = 63  # in a letter, and in a mask of acceptance sets
SLICE = 1 << 18  # the nodes that are visited between two reports
_MAX_NODES = (1 << 31) - 2

Report = Callable[[int], None]  # is told how many more nodes have been visited
T = TypeVar("T", bound=np.generic)


class Automaton(NamedTuple):
    """A run is accepted if it takes edges of `all_sets` again and again.

    An edge of the product is in the sets of the automaton's edge and in the `moving_sets` of its rule. It is also in
    each of the `fair_sets` that is in the `enabled_sets` of no rule of its source.
    """

    start: int
    edges: Sequence[Sequence[tuple[int, int, int, int]]]  # by source: true atoms, false atoms, target, sets
    rule_letters: Sequence[int]
    enabled_sets: Sequence[int]
    moving_sets: Sequence[int]
    fair_sets: int
    all_sets: int


class Edge(NamedTuple):
    rule: int | None  # None repeats a state without successors
    sets: int
    target: int


class Product:
    """Only the first `bound` states are in it, and so a state may be left without edges although it has successors."""

    def __init__(
        self, graph: Graph, automaton: Automaton, bound: int, report: Report, *, repeats: bool = True
    ) -> None:
        self.bound, self.size = bound, bound * len(automaton.edges)
        if self.size > _MAX_NODES:
            raise MemoryError
        self._all_sets, self._report = automaton.all_sets, report
        tests = graph.tests.view(np.int64)
        self._tables = kernels.Tables(
            bound,
            graph.offsets,
            graph.targets,
            graph.rules,
            tests,
            np.array(automaton.rule_letters, np.int64),
            np.array(automaton.enabled_sets, np.int64),
            np.array(automaton.moving_sets, np.int64),
            automaton.fair_sets,
            repeats,
            np.array([*accumulate(map(len, automaton.edges), initial=0)], np.int64),
            np.array([edge for row in automaton.edges for edge in row], np.int64).reshape(-1, 4),
        )
        most = int(np.diff(graph.offsets[: bound + 1]).max(initial=1)) * max(map(len, automaton.edges))
        self._edges = np.empty(most, np.int32), np.empty(most, np.int64), np.empty(most, np.int32)
        first = tests[: min(graph.starts, bound)]
        is_start = np.zeros((len(automaton.edges), len(first)), np.bool_)
        for true_atoms, false_atoms, target, _ in automaton.edges[automaton.start]:
            is_start[target] |= (true_atoms & ~first | false_atoms & first) == 0
        states, rows = np.nonzero(is_start.T)
        self.starts: Numbers = (rows * bound + states).astype(np.int32)

    def edges(self, node: int) -> list[Edge]:
        count = kernels.write_edges(self._tables, np.int32(node), *self._edges, np.int64(0))
        targets, sets, rules = (each[:count].tolist() for each in self._edges)
        return list(map(Edge, (None if rule == REPEAT else rule for rule in rules), sets, targets))

    def no_nodes(self) -> Flags:
        return np.zeros(self.size, np.bool_)

    def accepting_parts(self) -> Numbers | None:
        """For each node, a number of its own for the accepting part that it is in, or else 0. None if there is no part.

        A part is reachable, and strongly connected by edges that meet every set. The search ends with the slice in which
        it finds the first.
        """
        marks, rules = np.zeros(self.size, np.int32), self._edges[2]
        stack, parts = np.empty(0, np.int32), np.empty((0, 4), np.int64)
        untried, untried_sets = self.starts[::-1].copy(), np.zeros(len(self.starts), np.int64)
        stacked, depth, height, accepts = 0, 0, len(untried), False
        while (depth or height) and not accepts:
            budget = min(SLICE, self.size)
            stack, parts = _with_room(stack, stacked, budget), _with_room(parts, depth, budget)
            untried = _with_room(untried, height, 4 * budget + len(rules))
            untried_sets = _with_room(untried_sets, height, 4 * budget + len(rules))
            sizes = np.array([stacked, depth, height, budget], np.int64)
            accepts = kernels.find_components(
                self._tables, self._all_sets, marks, stack, parts, untried, untried_sets, rules, sizes
            )
            stacked, depth, height, unspent = sizes.tolist()
            self._report(budget - unspent)
        if not accepts:
            return None
        firsts = np.append(parts[:depth, FIRST], stacked)
        for part in np.flatnonzero(parts[:depth, WITHIN] == self._all_sets | HAS_CYCLE):
            members = stack[firsts[part] : firsts[part + 1]]
            marks[members] = DONE - 1 - members[0]
        np.subtract(DONE, marks, out=marks)
        return np.maximum(marks, 0, out=marks)

    def path_to_edge(self, sources: Numbers, wanted: int, goals: Flags, avoided: Flags) -> list[int] | None:
        """The nodes of a shortest path to one with an edge that is in a wanted set or leads to a goal.

        Edges to avoided nodes do not count.
        """
        parents, queue = np.zeros(self.size, np.int32), np.empty(self.size, np.int32)
        head, tail, is_found = 0, len(sources), False
        parents[sources], queue[:tail] = -1, sources
        while head < tail and not is_found:
            before = head
            head, tail, is_found = kernels.find_edge(
                self._tables, wanted, goals, avoided, parents, queue, head, tail, head + SLICE, *self._edges
            )
            self._report(head - before)
        if not is_found:
            return None
        path = [int(queue[head])]
        while parents[path[-1]] > 0:
            path.append(int(parents[path[-1]]) - 1)
        return path[::-1]


def _with_room(array: NDArray[T], used: int, room: int) -> NDArray[T]:
    if used + room <= len(array):
        return array
    longer = np.empty((2 * used + room, *array.shape[1:]), array.dtype)
    longer[:used] = array[:used]
    return longer

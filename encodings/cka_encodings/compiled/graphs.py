"""Paths in a graph of states, and the states from which no path leads to a goal."""

import numpy as np

from cka_encodings.compiled import graphs_kernels as kernels
from cka_encodings.compiled.graphs_kernels import Flags
from cka_encodings.compiled.graphs_product import SLICE, Report
from cka_encodings.compiled.search import Graph


def path_to(graph: Graph, state: int) -> tuple[list[int], list[int]]:
    """The states and the rules of a shortest path from a start."""
    states, rules = [state], []
    while (parent := int(graph.parents[states[-1]])) >= 0:
        edges = range(graph.offsets[parent], graph.offsets[parent + 1])
        rules.append(next(int(graph.rules[at]) for at in edges if graph.targets[at] == states[-1]))
        states.append(parent)
    return states[::-1], rules[::-1]


def leading_to(graph: Graph, goals: Flags, report: Report) -> Flags:
    """The states from which a path leads to a goal, by a search along the reversed edges."""
    expanded, seen = len(graph.offsets) - 1, goals.copy()
    queue = np.empty(len(goals), np.int32)
    head, tail = 0, int(np.count_nonzero(goals))
    if tail in (0, len(goals)):
        return seen
    queue[:tail] = np.flatnonzero(goals)
    begins = np.zeros(len(goals) + 1, np.int64)
    kernels.count_sources(graph.targets, begins)
    np.cumsum(begins, out=begins)
    sources = np.empty(begins[-1], np.int32)
    for first in range(0, expanded, SLICE):
        last = min(first + SLICE, expanded)
        kernels.place_sources(graph.offsets, graph.targets, first, last, begins, sources)
        report(0)
    while head < tail:
        tail = kernels.spread(begins, sources, seen, queue, head, tail, head + SLICE)
        report(min(SLICE, tail - head))
        head += SLICE
    return seen

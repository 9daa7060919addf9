"""Removes the silent links from each thread's graph.

A thread without a command is read as its words, by the subset construction. That takes a fork as one edge, which is
right if the next action always says whether the fork starts, and whether it has ended. Otherwise the thread is
determinised as a whole, and its branches are no longer threads of their own. That is never done to a thread that is or
forks an automaton, whose state a claim may ask for.
"""

from collections.abc import Container, Sequence
from typing import NamedTuple

from cka.programs.explore.lowering.resources import component_of
from cka.programs.explore.lowering.threads import Edge, Fork, Letter, Node, Point, Thread
from cka.programs.model.letters import performed
from cka.search.reachability import depth_first, explore


class _Letters(NamedTuple):
    """What a thread or a fork can do first, and what it can still do where it may end."""

    first: set[Letter]
    further: set[Letter]


def find_points(threads: Sequence[Thread], keeping_forks: bool) -> None:
    """Each thread is listed after its parent."""
    letters: dict[Thread, _Letters] = {}
    for thread in reversed(threads):
        _Points(thread).fill_in()
        if keeping_forks or not _is_plain(thread, letters):
            continue
        found = _unambiguous_letters(thread, letters)
        if found is None:
            _make_sequential(thread)
            _Points(thread).fill_in()
            found = _unambiguous_letters(thread, letters)
        if found is not None:
            letters[thread] = found


def _is_plain(thread: Thread, plain: Container[Thread]) -> bool:
    """Whether it has no command, and neither it nor a thread below it is an automaton."""
    if thread.has_command or thread.automaton or any(fork.is_composed for fork in thread.joins):
        return False
    return all(branch in plain for fork in thread.joins for branch in fork.branches)


def _may_pass(fork: Fork) -> bool:
    return all(each.start.may_end for each in fork.branches) and all(0 in each.finals for each in fork.tables)


def _all_successors(node: Node) -> list[Node]:
    return [node.edge.target] if node.edge else [node.fork.after] if node.fork else node.links


class _Points:
    def __init__(self, thread: Thread) -> None:
        self._thread = thread
        self._points: dict[frozenset[Node], Point] = {}
        self._pending: list[tuple[Point, Sequence[Node]]] = []
        forks = [node.fork for node in depth_first([thread.entry], _all_successors) if node.fork]
        thread.has_command |= any(branch.has_command for fork in forks for branch in fork.branches)
        self._passable = {fork for fork in forks if _may_pass(fork)}

    def _point(self, nodes: Sequence[Node]) -> Point:
        key = frozenset(nodes)
        if key not in self._points:
            self._points[key] = Point(only_fork=nodes[0].fork if len(key) == 1 else None)
            self._pending.append((self._points[key], nodes))
        return self._points[key]

    def fill_in(self) -> None:
        thread = self._thread
        thread.state_points = {name: self._point([node]) for name, node in thread.states.items()}
        thread.start = self._point([thread.entry])
        thread.joins = {}
        stops = [*thread.state_points.values(), thread.start]
        for point, nodes in self._pending:
            edges: dict[Letter | int, list[Edge]] = {}
            for at, node in enumerate(self._closure(nodes)):
                point.may_end |= node is thread.end
                if node.edge:
                    edges.setdefault(at if thread.has_command else node.edge.letter, []).append(node.edge)
                if node.fork:
                    point.forks.append(node.fork)
                    thread.joins[node.fork] = self._point([node.fork.after])
            point.edges = [(same[0], self._point([edge.target for edge in same])) for same in edges.values()]
            stops += [target for _, target in point.edges]
        stops += [after for fork, after in thread.joins.items() if fork.is_step]
        thread.stops = list(dict.fromkeys(stops))

    def _closure(self, nodes: Sequence[Node]) -> dict[Node, None]:
        """In the order in which they are written."""
        found: dict[Node, None] = {}
        pending = list(reversed(nodes))
        while pending:
            if (node := pending.pop()) not in found:
                found[node] = None
                pending += (
                    [node.fork.after] if node.fork and node.fork in self._passable else node.links[::-1]
                )
        return found


def _unambiguous_letters(thread: Thread, branches: dict[Thread, _Letters]) -> _Letters | None:
    """None if some letter could both belong to a fork and stand outside it."""
    forks = {}
    for fork in thread.joins:
        own = [branches[each] for each in fork.branches]
        forks[fork] = _Letters(
            set().union(*(each.first for each in own)), set().union(*(each.further for each in own))
        )
    first: dict[Point, set[Letter]] = {}
    further: set[Letter] = set()
    for point in dict.fromkeys([*thread.stops, *thread.joins.values()]):
        first[point] = {edge.letter for edge, _ in point.edges}
        for fork in point.forks:
            if not first[point].isdisjoint(forks[fork].first):
                return None
            first[point] |= forks[fork].first
        if point.may_end:
            further |= first[point]
    for fork, after in thread.joins.items():
        if not first[after].isdisjoint(forks[fork].further):
            return None
        if after.may_end:
            further |= forks[fork].further
    return _Letters(first[thread.start], further)


def _make_sequential(thread: Thread) -> None:
    """Replaces its graph by a deterministic one without forks."""
    component = component_of(thread.term, with_steps=False)
    states, rows = explore(0, lambda state: component.letters(state).items())
    nodes = [Node([thread.end] if component.may_end(state) else []) for state in states]
    definition, owner = thread.source
    for node, row in zip(nodes, rows, strict=True):
        for letter, target in row:
            action = next(iter(performed(letter)), None)
            name = (owner if action is letter else thread, letter)
            node.links.append(Node(edge=Edge(action, name, definition, nodes[target])))
    thread.entry = nodes[0]

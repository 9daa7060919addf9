"""The states that stubborn sets reach, found depth first, with a proviso so that no move is put off for ever.

A *bottom component* is a strongly connected one that no edge leaves. The proviso is that each move which is enabled at the
root of a bottom component is taken somewhere in it. Then, with the two facts in `stubborn`:

    Every run from a visited state can be extended, and then reordered, into a path of the graph.

For walk from that state to the root of a bottom component, and all through the component. While no set on the way has a
move of the run, the run stays possible (2), so its first move stays enabled. By the proviso, some set does have a move of
the run. That can go first (1), which leaves a shorter run from a visited state.

So every move that can ever happen is taken, and if some move can fault, then one does so in a visited state.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import filterfalse
from typing import NamedTuple

from cka.programs.explore.interpreter import Interpreter
from cka.programs.explore.reduced.dependence import Dependence
from cka.programs.explore.reduced.stubborn import StubbornSets
from cka.programs.model.program import State
from cka.programs.model.runs import Run, Transition
from cka.search.paths import ShortestPaths


@dataclass(eq=False, slots=True)
class Node:
    state: State
    enabled: tuple[int, ...]  # those near the latest moves come first
    faulty: int | None  # a move that faults here
    edges: list[tuple[int, "Node"]]
    taken: tuple[int, ...] = ()
    position: int | None = None  # on the stack, until its component is complete
    is_on_path: bool = False

    @property
    def is_full(self) -> bool:
        return len(self.taken) == len(self.enabled)


class Bottom(NamedTuple):
    """A bottom component that meets the proviso. Its root is first."""

    nodes: list[Node]


_Pending = list[tuple[Node, int, State]]  # edges that are still to be followed, the next one last


class ReducedGraph:
    """With `breaks_cycles`, each cycle also has a state in which every enabled move is taken."""

    def __init__(
        self, interpreter: Interpreter, dependence: Dependence, sets: StubbornSets, breaks_cycles: bool
    ) -> None:
        self._interpreter, self._dependence, self._sets = interpreter, dependence, sets
        self._breaks_cycles = breaks_cycles
        self.nodes: dict[State, Node] = {}
        self.starts: list[Node] = []
        self.enabled_count = self.taken_count = self.depth = 0
        self._path: list[tuple[Node, _Pending]] = []

    def explore(self, start: State) -> Iterator[Node | Bottom]:
        """Each new state, before its moves are taken, and each bottom component, to which `widen` may still add."""
        if start in self.nodes:
            self.starts.append(self.nodes[start])
            return
        path, stack = self._path, list[Node]()
        roots: list[int] = []  # the positions at which the incomplete components begin
        has_exit: list[bool] = []  # for each of them

        def enter(node: Node) -> Iterator[Node]:
            yield node
            node.position, node.is_on_path = len(stack), True
            roots.append(len(stack))
            has_exit.append(False)
            stack.append(node)
            path.append((node, []))
            self.depth = len(path) - 1
            self._take(node, self._sets.small(node.state, node.enabled, node.enabled))

        self.starts.append(self._add(start, range(len(self._dependence.footprints)), ()))
        yield from enter(self.starts[-1])
        while path:
            node, pending = path[-1]
            if pending:
                source, move, state = pending.pop()
                known = self.nodes.get(state)
                target = known or self._successor(source, move, state)
                source.edges.append((move, target))
                if known is None:
                    yield from enter(target)
                elif target.position is None:
                    has_exit[-1] = True
                else:
                    while roots[-1] > target.position:
                        roots.pop()
                        has_exit[-2:] = [any(has_exit[-2:])]
                    if self._breaks_cycles and target.is_on_path and not target.is_full:
                        self._take(source, source.enabled)
                continue
            if roots[-1] == node.position:
                component = stack[roots[-1] :]
                if not has_exit[-1]:
                    self._take_ignored(component)
                    if not pending:
                        yield Bottom(component)
                    if pending:
                        continue
                del stack[roots.pop() :]
                has_exit.pop()
                for each in component:
                    each.position = None
                if has_exit:
                    has_exit[-1] = True
            node.is_on_path = False
            path.pop()

    def widen(self, bottom: Bottom, wanted: Callable[[State], Iterable[int]]) -> bool:
        """Puts these moves in the set of each state. Says whether that adds an edge."""
        before = self.taken_count
        for node in bottom.nodes:
            if not node.is_full:
                self._take(node, self._sets.around(node.state, node.enabled, wanted(node.state)))
        return self.taken_count > before

    def run_to(self, end: Node) -> Run:
        """A shortest one along the edges so far."""
        paths = ShortestPaths(self.starts, lambda node: node.edges)
        path = paths.path_to(next(node for node in paths if node is end))
        return Run(paths.start_of(end).state, tuple(Transition((move,), node.state) for move, node in path))

    def _take_ignored(self, component: Sequence[Node]) -> None:
        root, taken = component[0], {move for node in component for move in node.taken}
        if ignored := [move for move in root.enabled if move not in taken]:
            self._take(root, self._sets.small(root.state, root.enabled, ignored))

    def _take(self, node: Node, moves: Sequence[int]) -> None:
        """The node is in the component of the path's last, so for finding components the edges may as well start there."""
        new = tuple(filterfalse(set(node.taken).__contains__, moves))
        node.taken += new
        self.taken_count += len(new)
        outcomes, pending = self._interpreter.outcomes, self._path[-1][1]
        pending += [(node, move, to) for move in reversed(new) for to in outcomes(move, node.state)[0]]

    def _successor(self, source: Node, move: int, state: State) -> Node:
        affected = self._dependence.affected(move, source.state, state)
        return self._add(state, affected, filterfalse(affected.__contains__, source.enabled))

    def _add(self, state: State, doubtful: Iterable[int], still_enabled: Iterable[int]) -> Node:
        footprints, enabled, faulty = self._dependence.footprints, [], None
        for move in doubtful:
            for slot, places in footprints[move].guards.items():
                if state[slot] not in places:
                    break
            else:
                targets, faults = self._interpreter.outcomes(move, state)
                if faults:
                    faulty = move
                if targets:
                    enabled.append(move)
        node = self.nodes[state] = Node(state, (*enabled, *still_enabled), faulty, [])
        self.enabled_count += len(node.enabled)
        return node

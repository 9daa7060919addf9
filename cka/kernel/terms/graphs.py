"""The graph of an `AUTOMATON` node. Its edges name their labels by number, and the labels are the node's operands.

So a graph knows nothing of terms, and a substitution, which changes the labels, leaves it as it is.
"""

import marshal
from collections.abc import Iterable, Sequence
from functools import cached_property
from hashlib import blake2b

Row = list[tuple[int, int]]  # the edges from one state: a label's number, and a target
Usable = tuple[bool, ...]  # for each label, whether a path may take it
_PLAIN_FORMAT = 2  # of `marshal`: the last in which equal values always give equal bytes


class Graph:
    """It is never changed once it is made."""

    def __init__(self, rows: list[Row], finals: Iterable[int]) -> None:
        self.rows = rows
        self.finals = frozenset(finals)
        self.edge_count = sum(map(len, rows))
        content = marshal.dumps((rows, sorted(self.finals)), _PLAIN_FORMAT)
        self.digest = blake2b(content, digest_size=20).hexdigest()
        self._ending: dict[Usable, frozenset[int]] = {}

    @cached_property
    def reversed_rows(self) -> list[Row]:
        found: list[Row] = [[] for _ in self.rows]
        for source, row in enumerate(self.rows):
            for label, target in row:
                found[target].append((label, source))
        return found

    @cached_property
    def has_cycle(self) -> bool:
        """States with no way in are removed until none is left, or all that are left have one."""
        ways_in = list(map(len, self.reversed_rows))
        removed = [state for state, count in enumerate(ways_in) if not count]
        for state in removed:
            for _, target in self.rows[state]:
                ways_in[target] -= 1
                if not ways_in[target]:
                    removed.append(target)
        return len(removed) < len(self.rows)

    def ending(self, usable: Usable) -> frozenset[int]:
        """The states with a path to a final one."""
        if usable not in self._ending:
            self._ending[usable] = frozenset(reached(self.reversed_rows, self.finals, usable))
        return self._ending[usable]


def reached(rows: Sequence[Row], starts: Iterable[int], usable: Usable) -> list[int]:
    """The states at the end of a path from one of the starts, nearest first."""
    found = list(dict.fromkeys(starts))
    if any(usable):
        seen = set(found)
        for state in found:
            for label, target in rows[state]:
                if target not in seen and usable[label]:
                    seen.add(target)
                    found.append(target)
    return found


class Place(str):
    """A state of a graph, as the label of a node. Its text is short, and tells it from every other place."""

    graph: Graph
    state: int

    @staticmethod
    def of(graph: Graph, state: int) -> "Place":
        place = Place(f"{graph.digest}:{state}")
        place.graph, place.state = graph, state
        return place

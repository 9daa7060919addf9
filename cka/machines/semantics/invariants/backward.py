"""The checker of proofs by backward reasoning from the target."""

from collections import defaultdict
from typing import NamedTuple

from cka.machines.semantics.invariants.control_graph import ControlGraph

Pattern = tuple[int, frozenset[tuple[int, int]]]  # a control, and the columns at some offsets from the head


class Unreachable(NamedTuple):
    """Backward reasoning: patterns that cover the target and all that leads into them, but not the start."""

    patterns: set[Pattern]

    def holds(self, graph: ControlGraph) -> bool:
        into = defaultdict(list)
        for (control, column), edges in graph.edges.items():
            for edge in edges:
                into[edge.target].append((control, column, edge))
        for control, cells in self.patterns:
            if control == 0 and all(column in graph.initial(offset) for offset, column in cells):
                return False
            for source, column, (_, written, move) in into[control]:
                before = {offset + move: held for offset, held in cells}
                if (
                    before.get(0, written) == written
                    and (source, frozenset((before | {0: column}).items())) not in self.patterns
                ):
                    return False
        return all((control, frozenset([(0, column)])) in self.patterns for control, column in graph.bad)

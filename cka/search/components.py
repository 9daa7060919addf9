"""The strongly connected parts of a graph, by Kosaraju's method."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TypeVar

N = TypeVar("N", bound=Hashable)


def levels_of(edges: Iterable[tuple[N, N]]) -> dict[N, int]:
    """The number of each node's part. No edge leads to a higher one."""
    before, after = defaultdict[N, list[N]](list), defaultdict[N, list[N]](list)
    for source, target in edges:
        before[target].append(source)
        after[source].append(target)
    finished, seen = list[N](), set[N]()
    pending = [(node, False) for node in before]
    while pending:
        node, is_finished = pending.pop()
        if is_finished:
            finished.append(node)
        elif node not in seen:
            seen.add(node)
            pending += [(node, True), *((source, False) for source in before[node])]
    levels: dict[N, int] = {}
    for level, root in enumerate(reversed(finished)):
        reached = [root]
        for node in reached:
            if node not in levels:
                levels[node] = level
                reached += after[node]
    return levels

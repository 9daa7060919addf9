"""Searches for an invariant of a control graph: backward from the target, and forward over repeated words."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from cka.core.fuel import Fuel
from cka.machines.semantics.invariants.backward import Pattern, Unreachable
from cka.machines.semantics.invariants.control_graph import ControlGraph
from cka.machines.semantics.invariants.word_lists import (
    Columns,
    Exit,
    Layout,
    WordLists,
    exits,
    first_layout,
    following,
)
from cka.search.reachability import breadth_first, depth_first

LONGEST_WORD_LIST = 32  # entries on both sides together; lists that grow past this seldom stop growing


def backward(graph: ControlGraph, fuel: Fuel) -> Unreachable | None:
    """Every way into the target, undone step by step until each needs a cell to hold two things."""
    undo = defaultdict(list)
    for (control, column), edges in graph.edges.items():
        for target, written, move in edges:
            undo[target].append((control, column, written, move))

    def earlier(pattern: Pattern) -> Iterator[Pattern]:
        control, cells = pattern
        known = dict(cells)
        for source, column, written, move in undo[control]:
            if known.get(-move, written) == written:
                fuel.burn(1 + len(cells) // 4)
                others = ((offset + move, held) for offset, held in cells if offset != -move)
                yield source, frozenset([(0, column), *others])

    targets = [(control, frozenset([(0, column)])) for control, column in sorted(graph.bad)]
    patterns = set()
    for control, cells in breadth_first(targets, earlier):
        if control == 0 and all(column in graph.initial(offset) for offset, column in cells):
            return None
        patterns.add((control, cells))
    return Unreachable(patterns)


def word_lists(graph: ControlGraph, width: int, many: int, fuel: Fuel) -> WordLists | None:
    """The least closed set of layouts, unless it meets the target. Depth first, to see early that lists only grow."""

    @cache
    def ways_out(control: int, word: Columns, head: int) -> list[Exit] | None:
        return exits(graph, control, word, head, fuel)

    def successors(layout: Layout) -> Iterator[Layout]:
        for way in ways_out(layout.control, layout.word, layout.head) or ():
            for after in following(layout, way, many):
                fuel.burn(2)
                yield after

    fuel.burn(graph.length)
    if (start := first_layout(graph, width, many)) is None:
        return None
    layouts = set()
    for layout in depth_first([start], successors):
        ways = ways_out(layout.control, layout.word, layout.head)
        if ways is None or len(layout.left) + len(layout.right) > LONGEST_WORD_LIST:
            return None
        layouts.add(layout)
    return WordLists(width, many, layouts)

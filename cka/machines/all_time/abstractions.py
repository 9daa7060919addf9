"""Searches for an invariant of a control graph: backward from the target, and forward over windows or words."""

from collections import defaultdict
from functools import cache
from typing import Any

from cka.core.fuel import Fuel
from cka.machines.semantics.invariants.control_graph import ControlGraph
from cka.machines.semantics.invariants.findings import (
    UNTOUCHED,
    Context,
    Gram,
    Unreachable,
    Windows,
    starting_windows,
    visited,
)
from cka.machines.semantics.invariants.word_lists import (
    Columns,
    Exit,
    WordLists,
    exits,
    first_layout,
    following,
)

LONGEST_WORD_LIST = 32  # entries on both sides together; lists that grow past this seldom stop growing


def backward(graph: ControlGraph, fuel: Fuel) -> Unreachable | None:
    """Every way into the target, undone step by step until each needs a cell to hold two things."""
    undo = defaultdict(list)
    for (control, column), edges in graph.edges.items():
        for target, written, move in edges:
            undo[target].append((control, column, written, move))
    pending = [(control, frozenset([(0, column)])) for control, column in sorted(graph.bad)]
    patterns = set(pending)
    for control, cells in pending:
        if control == 0 and all(column in graph.initial(offset) for offset, column in cells):
            return None
        known = dict(cells)
        for source, column, written, move in undo[control]:
            if known.get(-move, written) == written:
                fuel.burn(1 + len(cells) // 4)
                others = ((offset + move, held) for offset, held in cells if offset != -move)
                if (earlier := (source, frozenset([(0, column), *others]))) not in patterns:
                    patterns.add(earlier)
                    pending.append(earlier)
    return Unreachable(patterns)


def windows(graph: ControlGraph, radius: int, history: int, fuel: Fuel) -> Windows | None:
    """The least closed set of contexts and n-grams, unless it meets the target."""
    grams: dict[int, set[Gram]] = {-1: set(), 1: set()}
    extensions: dict[tuple[int, Gram], list[Gram]] = defaultdict(list)
    waiting: dict[tuple[int, Gram], list[Any]] = defaultdict(list)  # moves that each extension completes
    contexts: set[Context] = set()
    pending: list[Context] = []

    def reach(context: Any) -> None:
        fuel.burn()
        if context not in contexts:
            contexts.add(context)
            pending.append(context)

    def learn(side: int, gram: Gram) -> None:
        fuel.burn()
        if gram not in grams[side]:
            grams[side].add(gram)
            extensions[side, gram[:-1]].append(gram)
            for target, behind, cell in waiting[side, gram[:-1]]:
                reach((target, *(behind, cell, gram)[::side]))

    learn(-1, blank := (UNTOUCHED,) * radius)
    for at in range(1, graph.length + 2):
        for window in starting_windows(graph, at, radius):
            learn(1, window)
    for window in starting_windows(graph, 0, radius + 1):
        reach((0, blank, window[0], window[1:]))
    for control, left, cell, right in pending:
        if (control, cell[0]) in graph.bad:
            return None
        for target, written, move in graph.edges[control, cell[0]]:
            new = visited(cell, control, written, history)
            if not move:
                reach((target, left, new, right))
                continue
            ahead, behind = (right, left) if move > 0 else (left, right)
            learn(-move, behind := (new, *behind[:-1]))
            waiting[move, ahead[1:]].append((target, behind, ahead[0]))
            for gram in extensions[move, ahead[1:]]:
                reach((target, *(behind, ahead[0], gram)[::move]))
    return Windows(radius, history, contexts, grams)


def word_lists(graph: ControlGraph, width: int, many: int, fuel: Fuel) -> WordLists | None:
    """The least closed set of layouts, unless it meets the target. Depth first, to see early that lists only grow."""

    @cache
    def ways_out(control: int, word: Columns, head: int) -> list[Exit] | None:
        return exits(graph, control, word, head, fuel)

    fuel.burn(graph.length)
    if (start := first_layout(graph, width, many)) is None:
        return None
    layouts, pending = {start}, [start]
    while pending:
        layout = pending.pop()
        ways = ways_out(layout.control, layout.word, layout.head)
        if ways is None or len(layout.left) + len(layout.right) > LONGEST_WORD_LIST:
            return None
        for way in ways:
            for after in following(layout, way, many):
                fuel.burn(2)
                if after not in layouts:
                    layouts.add(after)
                    pending.append(after)
    return WordLists(width, many, layouts)

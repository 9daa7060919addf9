"""Repeated word lists: a finite set of tape descriptions that holds every run, and its checker.

The tape is cut into words of one width. Each side of the head's word is a list of words with how often each repeats,
and blanks after that. A count is exact below `many`, and `many` itself stands for that many or more. So one *layout*
describes endlessly many tapes, and whatever one of those does until the head leaves its word leads into a layout
that `following` gives. A set with the start that is closed under `following` therefore holds every run.
"""

from collections.abc import Iterator
from typing import NamedTuple

from cka.core.fuel import Fuel
from cka.machines.model.machines import BLANK
from cka.machines.semantics.invariants.control_graph import ControlGraph

Columns = tuple[int, ...]  # a word of the tape, from left to right
Repeats = tuple[tuple[Columns, int], ...]  # words with their counts, nearest the head first
Exit = tuple[int, Columns, int]  # the control, the word left behind, and the side on which the head leaves it


class Layout(NamedTuple):
    control: int
    left: Repeats
    word: Columns
    head: int  # its place in the word
    right: Repeats


def pushed(word: Columns, side: Repeats, many: int) -> Repeats:
    if not side and all(column == BLANK for column in word):
        return side
    if side and side[0][0] == word:
        return ((word, min(side[0][1] + 1, many)), *side[1:])
    return ((word, 1), *side)


def popped(side: Repeats, width: int, many: int) -> Iterator[tuple[Columns, Repeats]]:
    """The nearest word, with each thing that may lie beyond it."""
    if not side:
        yield (BLANK,) * width, side
        return
    (word, count), beyond = side[0], side[1:]
    yield word, ((word, count - 1), *beyond) if count > 1 else beyond
    if count == many:
        yield word, side


def first_layout(graph: ControlGraph, width: int, many: int) -> Layout | None:
    """None if the tape may start in several ways."""
    choices = [graph.initial(place) for place in range(graph.length)]
    if any(len(columns) != 1 for columns in choices):
        return None
    tape = [column for (column,) in choices] + [BLANK] * (width - graph.length % width)
    right: Repeats = ()
    for at in reversed(range(width, len(tape), width)):
        right = pushed(tuple(tape[at : at + width]), right, many)
    return Layout(0, (), tuple(tape[:width]), 0, right)


def exits(graph: ControlGraph, control: int, word: Columns, head: int, fuel: Fuel) -> list[Exit] | None:
    """Every way for the head to leave the word, or None if the target can be met inside it."""
    pending = [(control, word, head)]
    seen, found = set(pending), set[Exit]()
    for control, word, head in pending:
        fuel.burn()
        if (control, word[head]) in graph.bad or (control, word[head]) not in graph.edges:
            return None
        for target, written, move in graph.edges[control, word[head]]:
            after = (*word[:head], written, *word[head + 1 :])
            if not 0 <= head + move < len(word):
                found.add((target, after, move))
            elif (inside := (target, after, head + move)) not in seen:
                seen.add(inside)
                pending.append(inside)
    return sorted(found)


def following(layout: Layout, way: Exit, many: int) -> Iterator[Layout]:
    control, behind, move = way
    width = len(behind)
    if move > 0:
        for word, right in popped(layout.right, width, many):
            yield Layout(control, pushed(behind, layout.left, many), word, 0, right)
    else:
        for word, left in popped(layout.left, width, many):
            yield Layout(control, left, word, width - 1, pushed(behind, layout.right, many))


class WordLists(NamedTuple):
    width: int
    many: int
    layouts: set[Layout]

    def flaw(self, graph: ControlGraph) -> str | None:
        """Why this does not show that the target is never met, or None if it does."""
        if self.width < 1 or self.many < 1:
            return "the width and the count that means many must be positive"
        if first_layout(graph, self.width, self.many) not in self.layouts:
            return "the start is missing"
        for layout in sorted(self.layouts):
            ways = exits(graph, layout.control, layout.word, layout.head, Fuel())
            if ways is None:
                return f"the target can be met from {layout}"
            if not all(self.layouts.issuperset(following(layout, way, self.many)) for way in ways):
                return f"a move leads out of the set from {layout}"
        return None

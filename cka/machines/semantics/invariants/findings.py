"""Findings about all time, each with its checker. A search only proposes one; it counts once `holds` says so."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from itertools import accumulate, product
from typing import Any, NamedTuple

from cka.core.terms import ONE
from cka.machines.model.machines import BLANK, Machine, Path, Rule
from cka.machines.semantics.interpreter import Run, Track, final_run, new_run
from cka.machines.semantics.invariants.control_graph import ControlGraph
from cka.machines.semantics.program import program_of
from cka.machines.semantics.runs import Target, hits


class Loop(NamedTuple):
    """A run that repeats its steps from `start` to its end for ever, perhaps further along the tape."""

    path: Path
    start: int

    def holds(self, machine: Machine) -> bool:
        """The repeated steps must meet again all that they can see.

        If the head has moved, that is the tape from the furthest column back that they visit. An erasing
        rule sees the whole tape. With independent heads, this must be so of each row by itself.
        """
        run = final_run(machine, self.path._replace(steps=self.start))
        first, taken = run.fork(), list[Rule]()
        places, erases = [run.head], False
        choices = list(reversed(self.path.choices[run.choices_made :]))
        while run.steps < self.path.steps:
            enabled = list(run.enabled())
            if not enabled or (len(enabled) > 1 and not (choices and choices[-1] in enabled)):
                return False
            run.fire(number := enabled[0] if len(enabled) == 1 else choices.pop())
            taken.append(machine.rules[number])
            places.append(run.head)
            erases |= machine.rules[number].erases
        if self.start >= self.path.steps or (run.state, run.position) != (first.state, first.position):
            return False
        if machine.independent:
            walks = [
                list(accumulate((rule.moves[row] for rule in taken), initial=0))
                for row in range(machine.rows)
            ]
            return all(
                recurs(first.track(row), run.track(row), min(walk), max(walk))
                for row, walk in enumerate(walks)
            )
        shift, before, after = run.head - first.head, first.extent(), run.extent()
        low = min(places) if shift > 0 and not erases else min(before.start, after.start - shift)
        high = max(places) + 1 if shift < 0 and not erases else max(before.stop, after.stop - shift)
        return all(first.column(place) == run.column(place + shift) for place in range(low, high))


def recurs(before: Track, after: Track, least: int, greatest: int) -> bool:
    """Whether a row looks as it did, on all that its head will see if it repeats a walk with these furthest offsets."""
    low = (
        least if after.head >= before.head else min(each.extent.start - each.head for each in (before, after))
    )
    high = (
        greatest + 1
        if after.head <= before.head
        else max(each.extent.stop - each.head for each in (before, after))
    )
    then, now = (each.cells(range(each.head + low, each.head + high)) for each in (before, after))
    return then == now


def outline(run: Run, watched: int) -> Hashable:
    """All that a run's future depends on, wherever on the tape it is."""
    extent = run.extent()
    return run.state, run.position, watched, run.head - extent.start, tuple(map(run.column, extent))


class ClosedRuns(NamedTuple):
    """Configurations that include the start and all their successors, and none of which is the target."""

    input: str
    members: list[tuple[Run, int]]  # each with its monitor's state

    def holds(self, machine: Machine, target: Target) -> bool:
        inside = {outline(*member) for member in self.members}
        for run, watched in self.members:
            if hits(target, run, watched):
                return False
            for number in run.enabled():
                label, twin = machine.rules[number].label, run.fork()
                twin.fire(number)
                after = (
                    target.monitor.step(watched, label) if target.monitor and label is not ONE else watched
                )
                if after is not None and outline(twin, after) not in inside:
                    return False
        return outline(new_run(program_of(machine), self.input), 0) in inside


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


Cell = tuple[int, tuple[tuple[int, int], ...]]  # a column, and the controls and columns of its last visits
Gram = tuple[Cell, ...]  # nearest the head first
Context = tuple[int, Gram, Cell, Gram]
UNTOUCHED: Cell = (BLANK, ())


def visited(cell: Cell, control: int, written: int, history: int) -> Cell:
    """Any note on a cell is sound, since no rule reads it. A history below 0 keeps each kind of visit once."""
    column, visits = cell
    latest = (control, column)
    if history < 0:
        return written, (latest, *(visit for visit in visits if visit != latest))
    return written, (latest, *visits)[:history]


def starting_windows(graph: ControlGraph, first: int, size: int) -> Iterator[Gram]:
    """What the tape may start with from this place on. No symbol follows the end of an input."""
    for columns in product(*map(graph.initial, range(first, first + size))):
        ends = [at for at, column in enumerate(columns) if column == BLANK and first + at >= graph.shortest]
        if not ends or not any(columns[ends[0] :]):
            yield tuple((column, ()) for column in columns)


class Windows(NamedTuple):
    """An n-gram invariant: the head is always in one of the contexts, and every window on each side is known."""

    radius: int
    history: int
    contexts: set[Context]
    grams: Mapping[int, set[Gram]]  # -1 is the left side, and 1 the right

    def holds(self, graph: ControlGraph) -> bool:
        radius, blank = self.radius, (UNTOUCHED,) * self.radius
        starts = {(0, blank, window[0], window[1:]) for window in starting_windows(graph, 0, radius + 1)}
        right = {
            window for at in range(1, graph.length + 2) for window in starting_windows(graph, at, radius)
        }
        if not (
            radius > 0 and starts <= self.contexts and blank in self.grams[-1] and right <= self.grams[1]
        ):
            return False
        extensions: dict[tuple[int, Gram], list[Gram]] = defaultdict(list)
        for side, grams in self.grams.items():
            for gram in grams:
                extensions[side, gram[:-1]].append(gram)
        for control, left, cell, right_side in self.contexts:
            if (control, cell[0]) in graph.bad or (control, cell[0]) not in graph.edges:
                return False
            for target, written, move in graph.edges[control, cell[0]]:
                new = visited(cell, control, written, self.history)
                following: list[Any] = [(target, left, new, right_side)]
                if move:
                    ahead, behind = (right_side, left) if move > 0 else (left, right_side)
                    behind = (new, *behind[:-1])
                    if behind not in self.grams[-move]:
                        return False
                    following = [
                        (target, *(behind, ahead[0], gram)[::move]) for gram in extensions[move, ahead[1:]]
                    ]
                if not self.contexts.issuperset(following):
                    return False
        return True

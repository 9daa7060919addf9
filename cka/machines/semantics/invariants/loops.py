"""Proofs for all time about one input, each with its checker: a lasso, and a closed set of configurations."""

from collections.abc import Hashable
from itertools import accumulate
from typing import NamedTuple

from cka.machines.model.machines import Machine, Path, Rule
from cka.machines.semantics.interpreter import Run, Track, final_run, new_run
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
                twin = run.fork()
                twin.fire(number)
                after = target.after(watched, machine.rules[number].label)
                if after is not None and outline(twin, after) not in inside:
                    return False
        return outline(new_run(program_of(machine), self.input), 0) in inside

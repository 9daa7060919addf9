"""Searches on one concrete input: for a run that repeats itself, and for a finite set that holds every run."""

from collections.abc import Callable, Hashable, Iterator
from operator import add

from cka.core.fuel import Fuel
from cka.core.terms import ONE
from cka.machines.model.machines import Machine, Path
from cka.machines.semantics.interpreter import Run, new_run
from cka.machines.semantics.invariants.findings import ClosedRuns, Loop, outline, recurs
from cka.machines.semantics.program import program_of
from cka.machines.semantics.runs import Target, hits

_CELLS_A_UNIT = 16  # of fuel, in comparing rows


class _Snapshot:
    def __init__(self, run: Run) -> None:
        self.run = run.fork()
        self.low = self.high = run.head
        self.erased = False

    def recurs_in(self, run: Run, side: int) -> bool:
        """With `side` 0, exactly. Otherwise both heads are beyond all marks on that side."""
        old = self.run
        if run.state != old.state or run.position != old.position:
            return False
        if not side:
            return run.head == old.head and run.blocks == old.blocks
        places = range(old.head, (self.low if side > 0 else self.high) - side, -side)
        shift = run.head - old.head
        return not self.erased and all(old.column(place) == run.column(place + shift) for place in places)


def repeating_run(
    machine: Machine, text: str, skip: int, pick: Callable[[list[int]], int], fuel: Fuel
) -> Loop | None:
    """Brent's cycle search, on the whole configuration and on the moments when the head is further out than ever."""
    run = new_run(program_of(machine), text).fork()
    run.advance(skip)
    if machine.independent:
        return _repeating_rows(run, pick, fuel)
    first, choices = run.steps, list[int]()
    low, high = min(run.extent().start, run.head + 1) - 1, max(run.extent().stop - 1, run.head)
    snapshots: dict[int, _Snapshot] = {0: _Snapshot(run)}
    while enabled := list(run.enabled()):
        fuel.burn()
        number = enabled[0] if len(enabled) == 1 else pick(enabled)
        if len(enabled) > 1:
            choices.append(number)
        run.fire(number)
        head, erased = run.head, machine.rules[number].erases
        for snapshot in snapshots.values():
            if head < snapshot.low:
                snapshot.low = head
            elif head > snapshot.high:
                snapshot.high = head
            snapshot.erased |= erased
        sides = (0, -1) if head < low else (0, 1) if head > high else (0,)
        low, high = min(low, head), max(high, head)
        for side in sides:
            old = snapshots.get(side)
            if old and old.recurs_in(run, side):
                return Loop(Path(text, run.steps, choices), old.run.steps)
            if not old or run.steps - first > 2 * (old.run.steps - first):
                snapshots[side] = _Snapshot(run)
    return None


def _repeating_rows(run: Run, pick: Callable[[list[int]], int], fuel: Fuel) -> Loop | None:
    """Brent's search for independent heads, each of which may drift its own way."""
    machine, first, choices = run.program.machine, run.steps, list[int]()
    old, rows = run.fork(), range(machine.rows)
    offsets = least = greatest = [0] * machine.rows  # of the heads since `old`
    while enabled := list(run.enabled()):
        fuel.burn()
        number = enabled[0] if len(enabled) == 1 else pick(enabled)
        if len(enabled) > 1:
            choices.append(number)
        run.fire(number)
        offsets = list(map(add, offsets, machine.rules[number].moves))
        least, greatest = list(map(min, least, offsets)), list(map(max, greatest, offsets))
        if run.state == old.state and run.column(run.head) == old.column(old.head):
            fuel.burn(len(run.blocks) + (run.steps - old.steps) // _CELLS_A_UNIT)
            if all(recurs(old.track(row), run.track(row), least[row], greatest[row]) for row in rows):
                return Loop(Path(run.text, run.steps, choices), old.steps)
        if run.steps - first > 2 * (old.steps - first):
            old = run.fork()
            offsets = least = greatest = [0] * machine.rows
    return None


class Reachable:
    """The graph of configurations, as far as the fuel goes."""

    def __init__(self, machine: Machine, text: str, target: Target) -> None:
        self._machine, self._text, self._target = machine, text, target
        self._members = [(new_run(program_of(machine), text).fork(), 0)]
        self._edges: list[dict[int, int]] = []

    def explore(self, fuel: Fuel) -> None:
        numbers: dict[Hashable, int] = {outline(*self._members[0]): 0}
        monitor = self._target.monitor
        for run, watched in self._members:
            edges = {}
            for number in run.enabled():
                label, twin = self._machine.rules[number].label, run.fork()
                twin.fire(number)
                fuel.burn(4 + len(twin.extent()) // 2)
                after = monitor.step(watched, label) if monitor and label is not ONE else watched
                if after is not None:
                    edges[number] = numbers.setdefault(outline(twin, after), len(numbers))
                    if edges[number] == len(self._members):
                        self._members.append((twin, after))
            self._edges.append(edges)

    def closed(self) -> ClosedRuns | None:
        whole = len(self._edges) == len(self._members)
        safe = whole and not any(hits(self._target, *member) for member in self._members)
        return ClosedRuns(self._text, self._members) if safe else None

    def loop(self) -> Loop | None:
        depth, finished = {0: 0}, set[int]()
        stack: list[tuple[int, Iterator[tuple[int, int]]]] = (
            [(0, iter(self._edges[0].items()))] if self._edges else []
        )
        taken: list[int] = []
        while stack:
            for rule, following in stack[-1][1]:
                if following in finished or following >= len(self._edges):
                    continue
                taken.append(rule)
                if following in depth:
                    choices = [
                        each for each, (at, _) in zip(taken, stack, strict=True) if len(self._edges[at]) > 1
                    ]
                    return Loop(Path(self._text, len(taken), choices), depth[following])
                depth[following] = len(stack)
                stack.append((following, iter(self._edges[following].items())))
                break
            else:
                finished.add(stack.pop()[0])
                del taken[-1:]
        return None

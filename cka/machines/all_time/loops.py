"""Searches on one concrete input: for a run that repeats itself, and for a finite set that holds every run."""

from collections.abc import Callable, Hashable, Iterator
from operator import add

from cka.core.fuel import Fuel
from cka.machines.model.machines import Machine, Path, Rule
from cka.machines.semantics.interpreter import Run, new_run
from cka.machines.semantics.invariants.loops import ClosedRuns, Loop, outline, recurs
from cka.machines.semantics.program import program_of
from cka.machines.semantics.runs import Target, hits
from cka.search.components import components
from cka.search.paths import ShortestPaths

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


def _rules_fired(
    run: Run, pick: Callable[[list[int]], int], choices: list[int], fuel: Fuel
) -> Iterator[Rule]:
    """Takes the run on a step at a time, and adds what it picks to `choices`."""
    while enabled := list(run.enabled()):
        fuel.burn()
        number = enabled[0] if len(enabled) == 1 else pick(enabled)
        if len(enabled) > 1:
            choices.append(number)
        run.fire(number)
        yield run.program.machine.rules[number]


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
    for rule in _rules_fired(run, pick, choices, fuel):
        head, erased = run.head, rule.erases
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
    for rule in _rules_fired(run, pick, choices, fuel):
        offsets = list(map(add, offsets, rule.moves))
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
        for run, watched in self._members:
            edges = {}
            for number in run.enabled():
                label, twin = self._machine.rules[number].label, run.fork()
                twin.fire(number)
                fuel.burn(4 + len(twin.extent()) // 2)
                after = self._target.after(watched, label)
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
        """A shortest way to a configuration on a cycle, and a shortest way round."""
        edges = self._edges

        def moves(at: int) -> list[tuple[tuple[int, int], int]]:
            return [((at, rule), to) for rule, to in edges[at].items() if to < len(edges)]

        for component in components([0] if edges else [], lambda at: [to for _, to in moves(at)]):
            if len(component) > 1 or component[0] in edges[component[0]].values():
                entry = min(component)
                stem, cycle = ShortestPaths([0], moves), ShortestPaths([entry], moves)
                way_in = next(stem.word_to(at) for at in stem if at == entry)
                way_round = next(
                    [*cycle.word_to(at), move] for at in cycle for move, to in moves(at) if to == entry
                )
                choices = [rule for at, rule in way_in + way_round if len(edges[at]) > 1]
                return Loop(Path(self._text, len(way_in + way_round), choices), len(way_in))
        return None

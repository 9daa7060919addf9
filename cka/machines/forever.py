"""Proofs about all time: that some run never halts, or that no run ever hits a target.

Each search has a budget of its own, and what it finds is confirmed by its checker in `semantics`.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

from cka.machines.abstractions import backward, windows
from cka.machines.loops import Reachable, repeating_run
from cka.model.errors import InternalError
from cka.model.fuel import Fuel
from cka.model.machines import Inputs, Machine, Path
from cka.model.results import Witness
from cka.semantics.control import ControlGraph
from cka.semantics.interpreter import final_run, program_of
from cka.semantics.invariants import Cell, Loop, Unreachable, Windows
from cka.semantics.runs import Target, runs

_LEAST_EFFORT = 250  # for each input, when they are taken one at a time
_LATE = 1 << 20  # after this many steps without a loop, look for one that starts late
# The radius and the history of each n-gram attempt, the cheapest first.
_WINDOWS = [
    (1, 0), (2, 0), (3, 0), (2, 2), (4, 0), (3, 2), (2, 4), (2, -1), (3, 4), (5, 0), (6, 0), (2, 6), (4, 2),
    (3, -1), (3, 6), (4, 4), (8, 0), (2, 8), (5, 4), (3, 8), (4, 6), (4, -1), (4, 8), (10, 0), (6, 4), (12, 0),
]  # fmt: skip


def _confirmed(holds: bool, finding: Witness) -> Witness:
    if not holds:
        raise InternalError(f"a proof by {finding['method']} failed its re-check")
    return finding


class Forever:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._deterministic = program_of(machine).deterministic
        self._failed: set[object] = set()  # searches that more effort cannot help
        self._safe: dict[tuple[str, Target], Witness] = {}

    def endless(self, going: Path, effort: int, bound: int) -> Witness | None:
        """Why some run on the input of this unfinished one never halts."""
        machine, halted, text = self._machine, Target("halted"), going.input
        loop = next(self._loops(text, effort, bound, going.choices), None)
        if loop is None and not self._deterministic:
            loop = self._reachable(text, halted, effort).loop()
        if loop is not None:
            return _confirmed(loop.holds(machine), self._loop_data(loop))
        return self._by_abstraction(Inputs(tuple(text)), halted, effort)

    def never(self, inputs: Inputs, target: Target, effort: int, bound: int) -> Witness | None:
        """Why no run on any of the inputs hits the target. If they need a reason each, that of the last."""
        if not inputs.concrete and (found := self._by_abstraction(inputs, target, effort)):
            return found
        most = effort // (_LEAST_EFFORT + len(inputs.classes))
        texts = list(islice(inputs.words(), most + 1))
        if len(texts) > most:
            return None
        share = min(effort, 4 * effort // len(texts))
        for text in texts:
            if (text, target) not in self._safe:
                found = self._by_runs(text, target, share, bound) or self._by_abstraction(
                    Inputs(tuple(text)), target, share
                )
                if found is None:
                    return None
                self._safe[text, target] = found
        return self._safe[texts[-1], target]

    def _loops(self, text: str, effort: int, bound: int, lead: Sequence[int] = ()) -> Iterator[Loop]:
        """Along the runs that always take the first rule, or the last, or that begin with the `lead` choices."""
        script = iter(lead)
        picks: list[Callable[[list[int]], int]] = [min] if self._deterministic else [min, max]
        if lead:
            picks.append(lambda enabled: next(script, enabled[0]))
        for pick in picks:
            with Fuel(effort // 4) as fuel:
                if loop := repeating_run(self._machine, text, bound * (bound > _LATE), pick, fuel):
                    yield loop

    def _reachable(self, text: str, target: Target, effort: int) -> Reachable:
        graph = Reachable(self._machine, text, target)
        with Fuel(effort // 2) as fuel:
            graph.explore(fuel)
        return graph

    def _by_runs(self, text: str, target: Target, effort: int, bound: int) -> Witness | None:
        """A loop without choices is the only run. It never halts, and has no state that its first round lacks."""
        machine, anytime = self._machine, target.when == "any time"
        if (
            not (anytime and target.watcher)
            and (loop := next(self._loops(text, effort, bound), None))
            and not loop.path.choices
        ):
            if anytime and any(runs(machine, text, loop.path.steps, target)):
                return None
            return _confirmed(loop.holds(machine), self._loop_data(loop))
        if closed := self._reachable(text, target, effort).closed():
            data = {"method": "closed set of configurations", "configurations": len(closed.members)}
            return _confirmed(closed.holds(machine, target), data)
        return None

    def _by_abstraction(self, inputs: Inputs, target: Target, effort: int) -> Witness | None:
        with Fuel(effort) as fuel:
            graph = ControlGraph(self._machine, inputs, target, fuel)
            for attempt in (None, *_WINDOWS):
                if (inputs, target, attempt) in self._failed:
                    continue
                with fuel.share(effort // 6) as share:
                    found = windows(graph, *attempt, share) if attempt else backward(graph, share)
                    if found is not None:
                        return _confirmed(found.holds(graph), _invariant_data(found, graph))
                    self._failed.add((inputs, target, attempt))
        return None

    def _loop_data(self, loop: Loop) -> Witness:
        path, start = loop
        shift = (
            final_run(self._machine, path).head - final_run(self._machine, path._replace(steps=start)).head
        )
        method = "translated cycle" if shift else "cycle"
        return {
            "method": method,
            "start": start,
            "period": path.steps - start,
            "shift": shift,
            "choices": list(path.choices),
        }


def _invariant_data(found: Unreachable | Windows, graph: ControlGraph) -> Witness:
    machine = graph.program.machine

    def column(number: int) -> str:
        return ",".join(machine.symbols[symbol] for symbol in graph.program.unpack(number))

    def cell(each: Cell) -> Any:
        visits = [[control, column(held)] for control, held in each[1]]
        return [column(each[0]), *visits] if visits else column(each[0])

    controls = [[machine.states[state], *rest] for state, *rest in graph.controls]
    if isinstance(found, Unreachable):
        patterns = sorted((control, sorted(cells)) for control, cells in found.patterns)
        listed = [
            [control, [[offset, column(held)] for offset, held in cells]] for control, cells in patterns
        ]
        return {"method": "backward reasoning", "controls": controls, "patterns": listed}
    left, right = ([list(map(cell, gram)) for gram in sorted(found.grams[side])] for side in (-1, 1))
    return {
        "method": "n-gram",
        "radius": found.radius,
        "history": found.history,
        "controls": controls,
        "left": left,
        "right": right,
        "contexts": [
            [control, list(map(cell, before)), cell(head), list(map(cell, after))]
            for control, before, head, after in sorted(found.contexts)
        ],
    }


def explained(finding: Witness) -> str:
    match finding["method"]:
        case "cycle" | "translated cycle":
            shift = finding["shift"]
            moved = f", {abs(shift):,} further {'right' if shift > 0 else 'left'} each time" * bool(shift)
            return f"from step {finding['start']:,} it repeats with period {finding['period']:,}{moved}"
        case "backward reasoning":
            return "every way to get there, traced backwards, is impossible"
        case "n-gram":
            return f"it stays in a closed set of {len(finding['contexts']):,} tape windows of radius {finding['radius']}"
    return f"it stays in a closed set of {finding['configurations']:,} configurations"

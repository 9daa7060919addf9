"""What the engines that take all inputs at once have in common: each fault of a goal is a question about literals.

The literals are those of the machines' unrollings, and may be gates of a circuit or decision diagrams.

An unrolling has a literal for each *place* that can occur at each time, and for each symbol that a cell can
hold. A place is a state, a column and an input position, with the output's length or the term's state if
needed. It carries the symbols that each cell may hold there, so a test that these decide needs no gate.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import assert_never

from cka.core.terms import ONE
from cka.machines.engines import symbolic_texts as texts
from cka.machines.engines.computed_cells import computed
from cka.machines.engines.engine import Condition, Member, No, OtherThan, Some
from cka.machines.engines.goals import Goal
from cka.machines.engines.input_gates import InputGates
from cka.machines.engines.symbolic_texts import Text
from cka.machines.model.machines import Path
from cka.machines.semantics.interpreter import new_run
from cka.machines.semantics.outputs import Expected
from cka.machines.semantics.program import Program, program_of
from cka.machines.semantics.runs import Target
from cka.machines.simulate.chosen_run import continued
from cka_encodings.circuit import FALSE, TRUE, Attainable, Gates, Model, Question
from cka_encodings.tables import SymbolicInput, Table
from cka_encodings.unrolling import Unrolling

_ACCEPTED, _HALTED, _RUNNING = Target("accepted"), Target("halted"), Target("running")


def _table_of(gates: Gates, program: Program) -> Table:
    machine = program.machine
    return Table(
        program.finals,
        len(machine.symbols),
        machine.rows,
        machine.classical,
        machine.rules,
        program.rules_from,
        program.rivals,
        partial(computed, gates, program.bits),
    )


class UnrolledEngine(ABC):
    """The unrollings are kept and extended. Each of the goal's machines, a `side`, has its own choices."""

    def __init__(self, goal: Goal, gates: Gates) -> None:
        self._goal = goal
        self._programs = [program_of(machine) for machine in goal.machines]
        self._gates = gates
        self._unrollings: dict[object, Unrolling] = {}
        self._unfinished: dict[int, Path] = {}  # by side
        self._hit_literals: dict[tuple[Target, int, int], int] = {}
        self._inputs = InputGates(gates, goal.inputs)

    @abstractmethod
    def _solve(self, question: Question) -> Model | None: ...

    def _unrolled(self, target: Target, bound: int, side: int = 0) -> Unrolling:
        program = self._programs[side]
        step = target.monitor.step if target.monitor else None

        def watch(state: int, number: int) -> int | None:
            label = program.machine.rules[number].label
            return step(state, label) if step and label is not ONE else state

        if (side, step) not in self._unrollings:
            cells = [
                dict(zip(program.symbols_of("".join(cell)), cell.values(), strict=True))
                for cell in self._inputs.cells
            ]
            inputs = SymbolicInput(
                self._inputs.lengths, cells, self._inputs.allowed if self._gates.canonical else TRUE
            )
            self._unrollings[side, step] = Unrolling(
                self._gates,
                _table_of(self._gates, program),
                inputs,
                watch if step else None,
                self._goal.reads_outputs,
            )
        self._unrollings[side, step].extend(bound)
        return self._unrollings[side, step]

    def _hits(self, target: Target, bound: int, side: int) -> list[tuple[int, int]]:
        """Each time at which a run may hit the target, with the literal that it does."""
        when, state, monitor = target
        finals, hits = self._programs[side].finals, []
        visits = self._unrolled(target, bound, side).visits
        self._gates.work(len(visits) / 30)
        for time, place, here, stopped in visits:
            if time > bound:
                break
            if state not in (None, place.state) or (monitor and not monitor.alert(place.watched)):
                continue
            if when == "running":
                if time == bound:
                    hits.append((time, self._gates.all((here, -stopped))))
            elif when in ("any time", "halted", "accepted" if place.state in finals else "stuck"):
                hits.append((time, here if when == "any time" else stopped))
        return hits

    def _hit(self, target: Target, bound: int, side: int = 0) -> int:
        if (key := (target, bound, side)) not in self._hit_literals:
            self._hit_literals[key] = self._gates.any(literal for _, literal in self._hits(*key))
        return self._hit_literals[key]

    def _attainable(self, target: Target, bound: int, side: int) -> Attainable:
        hit = self._hit(target, bound, side)
        return Attainable(hit, set(self._unrolled(target, bound, side).choices.values()))

    def _asking(self, *literals: int) -> Question:
        """Whether the literals can all be true on one of the goal's inputs."""
        return Question(self._gates.all((self._inputs.allowed, *literals)))

    def _path(self, target: Target, bound: int, holds: Model, side: int = 0) -> Path:
        steps = next(time for time, literal in self._hits(target, bound, side) if holds(literal))
        run, choices = new_run(self._programs[side], self._inputs.chosen(holds)), list[int]()
        if self._programs[side].deterministic:
            return Path(run.text, steps, choices)
        for fired in self._unrolled(target, bound, side).fired[:steps]:
            enabled = run.enabled()
            number = next(number for number, literal in fired if number in enabled and holds(literal))
            if len(enabled) > 1:
                choices.append(number)
            run.fire(number)
        return Path(run.text, steps, choices)

    def run(self, target: Target, bound: int, side: int = 0) -> Path | None:
        if target == _RUNNING and (path := self._still_running(bound, side)):
            return path
        model = self._solve(self._asking(self._hit(target, bound, side)))
        if model is None:
            return None
        path = self._path(target, bound, model, side)
        if target == _RUNNING:
            self._unfinished[side] = path
        return path

    def _still_running(self, bound: int, side: int) -> Path | None:
        """The run that outlasted an earlier bound often outlasts this one, which spares a question."""
        if side not in self._unfinished or self._unfinished[side].steps > bound:
            return None
        self._gates.work(bound / 10)
        path, run = continued(self._goal.machines[side], self._unfinished[side], bound)
        return path if run.end == "running" else None

    def _output(self, accepted: int, bound: int, side: int) -> Text:
        output = self._unrolled(_ACCEPTED, bound, side).output(accepted)
        return texts.spelt(self._gates, output, self._goal.machines[side].symbols)

    def _wrong_output(self, expected: Expected, bound: int) -> Question:
        accepted = self._hit(_ACCEPTED, bound)
        if accepted == FALSE:
            return Question(FALSE)
        output = self._output(accepted, bound, 0)
        return self._asking(accepted, self._inputs.unexpected(output, expected))

    def wrong_output(self, expected: Expected, bound: int) -> Path | None:
        model = self._solve(self._wrong_output(expected, bound))
        return None if model is None else self._path(_ACCEPTED, bound, model)

    def _disagreement(self, bound: int) -> Question:
        gates, sides = self._gates, (0, 1)
        halted = [self._hit(_HALTED, bound, side) for side in sides]
        accepted = [self._hit(_ACCEPTED, bound, side) for side in sides]
        both = gates.all(accepted)
        outputs_differ = FALSE
        if both != FALSE:
            outputs_differ = texts.differ(
                gates, *(self._output(accepted[side], bound, side) for side in sides)
            )
        return self._asking(*halted, gates.any((gates.differ(*accepted), gates.all((both, outputs_differ)))))

    def disagreement(self, bound: int) -> tuple[Path, Path] | None:
        model = self._solve(self._disagreement(bound))
        if model is None:
            return None
        return self._path(_HALTED, bound, model, 0), self._path(_HALTED, bound, model, 1)

    def _meeting(self, conditions: Sequence[Condition]) -> Question:
        literals, some, none = [self._inputs.allowed], [], []
        for condition in conditions:
            match condition:
                case Some(side, target, bound):
                    some.append(self._attainable(target, bound, side))
                case No(side, target, bound):
                    none.append(self._attainable(target, bound, side))
                case Member(language, inside):
                    literals.append(self._inputs.is_in(language) if inside else -self._inputs.is_in(language))
                case OtherThan(text):
                    literals.append(-self._inputs.is_in(text))
                case _:
                    assert_never(condition)
        return Question(self._gates.all(literals), some, none)

    def input_where(self, conditions: Sequence[Condition]) -> str | None:
        model = self._solve(self._meeting(conditions))
        return None if model is None else self._inputs.chosen(model)

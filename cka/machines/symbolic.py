"""The engine that asks Z3 about all inputs at once. Each fault of a goal is one literal of a circuit."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product, zip_longest
from typing import assert_never

from cka.machines import attempts
from cka.machines.engine import Condition, No
from cka.machines.goals import BadRun, Disagreement, Fault, Goal, HopelessInput, WrongOutput
from cka.model.errors import InternalError
from cka.model.expressions import Expression
from cka.model.machines import Path
from cka.model.outcomes import Evidence
from cka.semantics.inputs import bit_places, classes_of
from cka.semantics.interpreter import Program, Run, program_of
from cka.semantics.runs import Target
from cka.terms import ONE
from cka_encodings import bitvectors
from cka_encodings.circuit import FALSE, TRUE, Circuit
from cka_encodings.satisfy import defeat, satisfy, script
from cka_encodings.unrolling import SymbolicInput, Table, Unrolling

_Text = list[dict[str, int]]  # for each place, the literal of each character


def _table_of(program: Program) -> Table:
    machine = program.machine
    return Table(
        program.finals,
        len(machine.symbols),
        machine.rows,
        machine.classical,
        machine.rules,
        program.rules_from,
        program.rivals,
    )


class SymbolicEngine:
    """The unrollings are kept and extended. Each of the goal's machines, a `side`, has its own choices."""

    evidence: Evidence = "solver"
    pace = attempts.BRANCHING

    def __init__(self, goal: Goal) -> None:
        self._goal = goal
        self._programs = [program_of(machine) for machine in goal.machines]
        self._circuit = circuit = Circuit()
        inputs = goal.inputs
        self._lengths = dict(zip(inputs.lengths, circuit.one_of(len(inputs.lengths)), strict=True))
        self._cells = [dict(zip(each, circuit.one_of(len(each)), strict=True)) for each in classes_of(inputs)]
        self._unrollings: dict[object, Unrolling] = {}

    def _unrolled(self, target: Target, bound: int, side: int = 0) -> Unrolling:
        program = self._programs[side]
        step = target.watcher.step if target.watcher else None

        def watch(state: int, number: int) -> int | None:
            label = program.machine.rules[number].label
            return step(state, label) if step and label is not ONE else state

        if (side, step) not in self._unrollings:
            cells = [
                dict(zip(program.symbols_of("".join(cell)), cell.values(), strict=True))
                for cell in self._cells
            ]
            inputs = SymbolicInput(self._lengths, cells)
            self._unrollings[side, step] = Unrolling(
                self._circuit, _table_of(program), inputs, watch if step else None, self._goal.reads_outputs
            )
        self._unrollings[side, step].extend(bound)
        return self._unrollings[side, step]

    def _hits(self, target: Target, bound: int, side: int) -> list[tuple[int, int]]:
        """Each time at which a run may hit the target, with the literal that it does."""
        when, state, watcher = target
        finals, hits = self._programs[side].finals, []
        for time, place, here, stopped in self._unrolled(target, bound, side).visits:
            if state not in (None, place.state) or (watcher and not watcher.alert(place.watched)):
                continue
            if when == "running":
                hits.append((time, self._circuit.all((here, -stopped)) if time == bound else FALSE))
            elif when in ("any time", "halted", "accepted" if place.state in finals else "stuck"):
                hits.append((time, here if when == "any time" else stopped))
        return hits

    def _hit(self, target: Target, bound: int, side: int = 0) -> int:
        return self._circuit.any(literal for _, literal in self._hits(target, bound, side))

    def _input(self, true: set[int]) -> str:
        length = next(length for length, literal in self._lengths.items() if literal in true)
        return "".join(
            char for cell in self._cells[:length] for char, literal in cell.items() if literal in true
        )

    def _path(self, target: Target, bound: int, true: set[int], side: int = 0) -> Path:
        steps = next(time for time, literal in self._hits(target, bound, side) if literal in true)
        run, choices = Run(self._programs[side], self._input(true)), []
        for fired in self._unrolled(target, bound, side).fired[:steps]:
            number = next(number for number, literal in fired if literal in true)
            if len(run.enabled()) > 1:
                choices.append(number)
            run.fire(number)
        return Path(run.text, steps, choices)

    def _model(self, literal: int) -> set[int] | None:
        variables = satisfy(self._circuit, literal)
        return None if variables is None else self._circuit.evaluate(variables)

    def run(self, target: Target, bound: int, side: int = 0) -> Path | None:
        true = self._model(self._hit(target, bound, side))
        return None if true is None else self._path(target, bound, true, side)

    def _output(self, bound: int, side: int) -> _Text:
        """The output of a run that has accepted. A symbol may have several characters."""
        circuit, machine, starts = self._circuit, self._goal.machines[side], {0: TRUE}
        places: dict[int, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for cell in self._unrolled(Target("accepted"), bound, side).output():
            one_length = len({len(machine.symbols[symbol]) for symbol in cell}) == 1
            ends = defaultdict(list)
            for (start, here), (symbol, held) in product(starts.items(), cell.items()):
                text, literal = machine.symbols[symbol], circuit.all((here, held))
                for at, char in enumerate(text, start):
                    places[at][char].append(literal)
                ends[start + len(text)].append(here if one_length else literal)
            starts = {end: circuit.any(literals) for end, literals in ends.items()}
        return [{char: circuit.any(each) for char, each in places[at].items()} for at in range(len(places))]

    def _differ(self, one: _Text, other: _Text) -> int:
        nothing: dict[str, int] = {}
        cells = zip_longest(one, other, fillvalue=nothing)
        differ = self._circuit.differ
        return self._circuit.any(
            differ(a.get(text, FALSE), b.get(text, FALSE)) for a, b in cells for text in a | b
        )

    def _bits(self, output: _Text) -> list[int]:
        """The output as a number, lowest bit first. If that bit comes last, its place depends on the length."""
        circuit, bits = self._circuit, [cell.get("1", FALSE) for cell in output]
        if not self._goal.inputs.highest_first:
            return bits
        present = [*(circuit.any(cell.values()) for cell in output), FALSE]
        is_last = [circuit.all((present[at], -present[at + 1])) for at in range(len(bits))]
        ends = [(at, last) for at, last in enumerate(is_last) if last != FALSE]
        return [
            circuit.any(circuit.all((last, bits[at - bit])) for at, last in ends if at >= bit)
            for bit in range(len(bits))
        ]

    def _wrong_output(self, expected: str | Expression, bound: int) -> int:
        circuit, output = self._circuit, self._output(bound, 0)
        if isinstance(expected, str):
            wrong = self._differ(output, [{char: TRUE} for char in expected])
        else:
            numbers = {
                name: [self._cells[at]["1"] for at in places]
                for name, places in bit_places(self._goal.inputs).items()
            }
            strays = [literal for cell in output for char, literal in cell.items() if char not in ("0", "1")]
            wrong = circuit.any([*strays, bitvectors.differs(circuit, expected, numbers, self._bits(output))])
        return circuit.all((self._hit(Target("accepted"), bound), wrong))

    def wrong_output(self, expected: str | Expression, bound: int) -> Path | None:
        true = self._model(self._wrong_output(expected, bound))
        return None if true is None else self._path(Target("accepted"), bound, true)

    def _disagreement(self, bound: int) -> int:
        circuit, sides = self._circuit, (0, 1)
        halted = [self._hit(Target("halted"), bound, side) for side in sides]
        accepted = [self._hit(Target("accepted"), bound, side) for side in sides]
        outputs = [self._output(bound, side) for side in sides]
        differ = circuit.any((circuit.differ(*accepted), circuit.all((*accepted, self._differ(*outputs)))))
        return circuit.all((*halted, differ))

    def disagreement(self, bound: int) -> tuple[Path, Path] | None:
        true, halted = self._model(self._disagreement(bound)), Target("halted")
        if true is None:
            return None
        return self._path(halted, bound, true, 0), self._path(halted, bound, true, 1)

    def _choices(self, target: Target, bound: int) -> set[int]:
        return set(self._unrolled(target, bound).choices.values())

    def input_where(self, conditions: Sequence[Condition]) -> str | None:
        missed = [each for each in conditions if isinstance(each, No)]
        hope = self._circuit.any(self._hit(each.target, each.bound) for each in missed)
        choices = {choice for each in missed for choice in self._choices(each.target, each.bound)}
        variables = defeat(self._circuit, hope, choices)
        return None if variables is None else self._input(self._circuit.evaluate(variables))

    def script(self, bound: int) -> str:
        """SMT-LIB that is `unsat` exactly if the goal has no fault within the bound."""
        goal = self._goal
        if goal.sought is not None:
            return script(self._circuit, -self._hit(goal.sought, bound), self._choices(goal.sought, bound))
        faults = [self._literal(fault, bound) for fault in goal.faults]
        if goal.must_halt:
            faults += [self._hit(Target("running"), bound, side) for side in range(len(goal.machines))]
        return script(self._circuit, self._circuit.any(faults))

    def _literal(self, fault: Fault, bound: int) -> int:
        """True for the inputs and choices that show the fault."""
        match fault:
            case BadRun(target):
                return self._hit(target, bound)
            case WrongOutput(expected):
                return self._wrong_output(expected, bound)
            case Disagreement():
                return self._disagreement(bound)
            case HopelessInput():
                raise InternalError(
                    "a hopeless input is about all choices, so it must be its goal's only fault"
                )
            case _:
                assert_never(fault)

"""The engine that asks Z3 about all inputs at once. It hands the encodings a machine as integer tables."""

from collections import defaultdict
from itertools import product, zip_longest

from cka.machines.queries import EXISTENTIAL, TERMINATING, going
from cka.model.machines import Machine, MachineClaim, Path
from cka.model.results import Evidence
from cka.semantics.interpreter import Run, overlap, program_of
from cka.semantics.runs import Target
from cka.terms import ONE
from cka_encodings import bitvectors
from cka_encodings.circuit import FALSE, Circuit
from cka_encodings.satisfy import defeat, satisfy, script
from cka_encodings.unrolling import SymbolicInput, Table, Transition, Unrolling


def table_of(machine: Machine) -> Table:
    rules, rules_from = machine.rules, program_of(machine).rules_from
    transitions = [
        Transition(
            *rule[:7],
            rule.row,
            rule.symbol,
            [other for other in rules_from[rule.source] if other != number and overlap(rule, rules[other])],
        )
        for number, rule in enumerate(rules)
    ]
    return Table(
        frozenset(machine.finals), len(machine.symbols), machine.rows, machine.classical, transitions
    )


class SymbolicEngine:
    """Bounds must not shrink from one call to the next, since the unrollings are kept and extended."""

    evidence: Evidence = "solver"

    def __init__(self, claim: MachineClaim) -> None:
        self._claim = claim
        self._circuit = circuit = Circuit()
        inputs = claim.inputs
        self._lengths = dict(zip(inputs.lengths, circuit.one_of(len(inputs.lengths)), strict=True))
        self._cells = [dict(zip(each, circuit.one_of(len(each)), strict=True)) for each in inputs.classes]
        self._unrollings: dict[object, Unrolling] = {}

    def _unrolled(self, machine: Machine, target: Target, bound: int, second: bool = False) -> Unrolling:
        step = target.watcher.step if target.watcher else None
        key = (machine, step, second)
        if key not in self._unrollings:

            def watch(state: int, number: int) -> int | None:
                label = machine.rules[number].label
                return step(state, label) if step and label is not ONE else state

            numbers = {symbol: number for number, symbol in enumerate(machine.symbols)}
            cells = [{numbers[char]: literal for char, literal in cell.items()} for cell in self._cells]
            outputs = self._claim.query in ("outputs", "computes", "agrees with")
            inputs = SymbolicInput(self._lengths, cells)
            self._unrollings[key] = Unrolling(
                self._circuit, table_of(machine), inputs, watch if step else None, outputs
            )
        self._unrollings[key].extend(bound)
        return self._unrollings[key]

    def _hits(
        self, machine: Machine, target: Target, bound: int, second: bool = False
    ) -> list[tuple[int, int]]:
        """Each time at which a run may hit the target, with the literal that it does."""
        when, state, watcher = target
        hits = []
        for time, place, here, stopped in self._unrolled(machine, target, bound, second).visits:
            if state not in (None, place.state) or (watcher and not watcher.alert(place.watched)):
                continue
            if when == "running":
                hits.append((time, self._circuit.all((here, -stopped)) if time == bound else FALSE))
            elif when in ("any time", "halted", "accepted" if place.state in machine.finals else "stuck"):
                hits.append((time, here if when == "any time" else stopped))
        return hits

    def _hit(self, machine: Machine, target: Target, bound: int, second: bool = False) -> int:
        return self._circuit.any(literal for _, literal in self._hits(machine, target, bound, second))

    def _input(self, true: set[int]) -> str:
        length = next(length for length, literal in self._lengths.items() if literal in true)
        return "".join(
            char for cell in self._cells[:length] for char, literal in cell.items() if literal in true
        )

    def _path(
        self, machine: Machine, target: Target, bound: int, true: set[int], second: bool = False
    ) -> Path:
        steps = next(time for time, literal in self._hits(machine, target, bound, second) if literal in true)
        run, choices = Run(program_of(machine), self._input(true)), []
        for fired in self._unrolled(machine, target, bound, second).fired[:steps]:
            number = next(number for number, literal in fired if literal in true)
            choices += [number] * (len(run.enabled()) > 1)
            run.fire(number)
        return Path(run.text, steps, choices)

    def _model(self, literal: int) -> set[int] | None:
        variables = satisfy(self._circuit, literal)
        return None if variables is None else self._circuit.evaluate(variables)

    def find(self, machine: Machine, target: Target, bound: int) -> Path | None:
        true = self._model(self._hit(machine, target, bound))
        return None if true is None else self._path(machine, target, bound, true)

    def _output(self, machine: Machine, bound: int, second: bool = False) -> list[dict[str, int]]:
        """The output's text: for each place, the literal of each character. A symbol may have several."""
        circuit, starts = self._circuit, {0: -FALSE}
        places: dict[int, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for cell in self._unrolled(machine, Target("accepted"), bound, second).output():
            one_length = len({len(machine.symbols[symbol]) for symbol in cell}) == 1
            ends = defaultdict(list)
            for (start, here), (symbol, held) in product(starts.items(), cell.items()):
                text, literal = machine.symbols[symbol], circuit.all((here, held))
                for at, char in enumerate(text, start):
                    places[at][char].append(literal)
                ends[start + len(text)].append(here if one_length else literal)
            starts = {end: circuit.any(literals) for end, literals in ends.items()}
        return [{char: circuit.any(each) for char, each in places[at].items()} for at in range(len(places))]

    def _differ(self, one: list[dict[str, int]], other: list[dict[str, int]]) -> int:
        nothing: dict[str, int] = {}
        cells = zip_longest(one, other, fillvalue=nothing)
        differ = self._circuit.differ
        return self._circuit.any(
            differ(a.get(text, FALSE), b.get(text, FALSE)) for a, b in cells for text in a | b
        )

    def _wrong_output(self, bound: int) -> int:
        claim, circuit = self._claim, self._circuit
        output = self._output(claim.machine, bound)
        if claim.query == "outputs":
            wrong = self._differ(output, [{text: -FALSE} for text in claim.output])
        else:
            bits = [cell.get("1", FALSE) for cell in output]
            if claim.inputs.highest_first:
                present = [*(circuit.any(cell.values()) for cell in output), FALSE]
                ends = [
                    (at, last)
                    for at in range(len(bits))
                    if (last := circuit.all((present[at], -present[at + 1]))) != FALSE
                ]
                bits = [
                    circuit.any(circuit.all((last, bits[at - k])) for at, last in ends if at >= k)
                    for k in range(len(bits))
                ]
            numbers = {name: [self._cells[at]["1"] for at in places] for name, places in claim.inputs.numbers}
            strays = [literal for cell in output for text, literal in cell.items() if text not in ("0", "1")]
            wrong = circuit.any([*strays, bitvectors.differs(circuit, claim.expression, numbers, bits)])
        return circuit.all((self._hit(claim.machine, Target("accepted"), bound), wrong))

    def wrong_output(self, bound: int) -> Path | None:
        true = self._model(self._wrong_output(bound))
        return None if true is None else self._path(self._claim.machine, Target("accepted"), bound, true)

    def _disagreement(self, other: Machine, bound: int) -> int:
        circuit, sides = self._circuit, ((self._claim.machine, False), (other, True))
        halted = [self._hit(machine, Target("halted"), bound, second) for machine, second in sides]
        accepted = [self._hit(machine, Target("accepted"), bound, second) for machine, second in sides]
        outputs = [self._output(machine, bound, second) for machine, second in sides]
        differ = circuit.any((circuit.differ(*accepted), circuit.all((*accepted, self._differ(*outputs)))))
        return circuit.all((*halted, differ))

    def disagreement(self, other: Machine, bound: int) -> tuple[Path, Path] | None:
        true, halted = self._model(self._disagreement(other, bound)), Target("halted")
        if true is None:
            return None
        return self._path(self._claim.machine, halted, bound, true), self._path(
            other, halted, bound, true, True
        )

    def hopeless(self, target: Target, bound: int, ever: bool) -> str | None:
        machine = self._claim.machine
        goal = self._circuit.any(
            self._hit(machine, each, bound) for each in (target, *[going(target)] * ever)
        )
        variables = defeat(self._circuit, goal, set(self._unrolled(machine, target, bound).choices.values()))
        return None if variables is None else self._input(self._circuit.evaluate(variables))

    def script(self, target: Target | None, bound: int) -> str:
        """SMT-LIB that is `unsat` exactly if the claim holds within the bound."""
        claim = self._claim
        faults = [self._hit(claim.machine, target, bound)] if target else []
        if target and claim.query in EXISTENTIAL:
            return script(
                self._circuit, -faults[0], set(self._unrolled(claim.machine, target, bound).choices.values())
            )
        if claim.query in TERMINATING:
            faults += [
                self._hit(machine, Target("running"), bound)
                for machine in (claim.machine, claim.other)
                if machine
            ]
        if claim.query in ("outputs", "computes"):
            faults.append(self._wrong_output(bound))
        if claim.other:
            faults.append(self._disagreement(claim.other, bound))
        return script(self._circuit, self._circuit.any(faults))

"""What the engines that take all inputs at once have in common: each fault of a goal is a question about literals.

The literals are those of the machines' unrollings, and may be gates of a circuit or decision diagrams.

An unrolling has a literal for each *place* that can occur at each time, and for each symbol that a cell can
hold. A place is a state, a column and an input position, with the output's length or the term's state if
needed. It carries the symbols that each cell may hold there, so a test that these decide needs no gate. An
expression that does not compile, such as a slice of a split or a number of over 20,000 bits, is tabulated on
up to 10,000 inputs.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import assert_never

from cka.core.expressions import Expression, gives_text
from cka.core.expressions.evaluation import value_of
from cka.core.terms import ONE
from cka.machines.engines import symbolic_texts as texts
from cka.machines.engines.computed_cells import computed
from cka.machines.engines.engine import Condition, Member, No, OtherThan, Some
from cka.machines.engines.gates import differs, is_true, matches
from cka.machines.engines.goals import Goal
from cka.machines.engines.symbolic_texts import Text
from cka.machines.model.machines import Matching, Path
from cka.machines.model.patterns import Pattern
from cka.machines.semantics.inputs import bit_places, candidates, classes_of, values_in
from cka.machines.semantics.interpreter import new_run
from cka.machines.semantics.outputs import Expected
from cka.machines.semantics.program import Program, program_of
from cka.machines.semantics.runs import Target
from cka.machines.simulate.chosen_run import continued
from cka_encodings.circuit import FALSE, TRUE, Attainable, Gates, Model, Question, TooLarge
from cka_encodings.tables import SymbolicInput, Table
from cka_encodings.unrolling import Unrolling

_ACCEPTED, _HALTED, _RUNNING = Target("accepted"), Target("halted"), Target("running")
_MOST_LISTED = 10_000  # inputs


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
        self._languages: dict[Matching | str, int] = {}
        self._hit_literals: dict[tuple[Target, int, int], int] = {}
        self._lengths: dict[int, int] = {}
        self._cells: Text = []  # meaningful below the length
        self._text: Text = []
        self._make_input()
        self._allowed = self._passes(goal.inputs.pattern, goal.inputs.where)

    @abstractmethod
    def _solve(self, question: Question) -> Model | None: ...

    def _make_input(self) -> None:
        gates, inputs, goes_on = self._gates, self._goal.inputs, TRUE
        for at, chars in enumerate(classes_of(inputs)[: inputs.lengths[-1]]):
            if at in inputs.lengths:
                ends = gates.variable(at)
                self._lengths[at], goes_on = gates.all((goes_on, ends)), gates.all((goes_on, -ends))
            cell = dict(zip(chars, gates.one_of(len(chars), at), strict=True))
            self._cells.append(cell)
            self._text.append({char: gates.all((goes_on, held)) for char, held in cell.items()})
        self._lengths[len(self._cells)] = goes_on

    def _numbers(self) -> dict[str, list[int]]:
        places_of = bit_places(self._goal.inputs)
        return {name: [self._cells[at]["1"] for at in places] for name, places in places_of.items()}

    def _passes(
        self, pattern: Pattern | None, where: Expression | None, given: Expression | None = None
    ) -> int:
        """That the input matches the pattern and makes the expression true, if it makes `given` true."""
        gates = self._gates
        matched = TRUE if pattern is None else matches(gates, pattern, self._text)
        if where is None:
            return matched
        try:
            satisfied = is_true(gates, where, self._numbers(), self._text, min(self._lengths), given)
        except TooLarge as why:
            satisfied = gates.any(self._is_in(text) for text, value in self._values(where, why) if value)
        return gates.all((matched, satisfied))

    def _values(self, expression: Expression, why: TooLarge) -> list[tuple[str, int | str | None]]:
        """For an expression that does not compile to gates: its value on each input, if these are few."""
        inputs = self._goal.inputs
        words = list(islice(candidates(inputs), _MOST_LISTED + 1))
        if len(words) > _MOST_LISTED:
            raise why
        return [(text, value_of(expression, values_in(text, inputs))) for text in words]

    def _is_in(self, language: Matching | str) -> int:
        """That the input is in the language, or is this very text."""
        if language not in self._languages:
            if isinstance(language, str):
                self._languages[language] = -texts.differ(self._gates, self._text, texts.constant(language))
            else:
                self._languages[language] = self._passes(*language, self._goal.inputs.where)
        return self._languages[language]

    def _unrolled(self, target: Target, bound: int, side: int = 0) -> Unrolling:
        program = self._programs[side]
        step = target.monitor.step if target.monitor else None

        def watch(state: int, number: int) -> int | None:
            label = program.machine.rules[number].label
            return step(state, label) if step and label is not ONE else state

        if (side, step) not in self._unrollings:
            cells = [
                dict(zip(program.symbols_of("".join(cell)), cell.values(), strict=True))
                for cell in self._cells
            ]
            inputs = SymbolicInput(self._lengths, cells, self._allowed if self._gates.canonical else TRUE)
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
        return Question(self._gates.all((self._allowed, *literals)))

    def _input(self, holds: Model) -> str:
        return "".join(char for cell in self._text for char, literal in cell.items() if holds(literal))

    def _path(self, target: Target, bound: int, holds: Model, side: int = 0) -> Path:
        steps = next(time for time, literal in self._hits(target, bound, side) if holds(literal))
        run, choices = new_run(self._programs[side], self._input(holds)), list[int]()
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
        gates, accepted = self._gates, self._hit(_ACCEPTED, bound)
        if accepted == FALSE:
            return Question(FALSE)
        output = self._output(accepted, bound, 0)
        if isinstance(expected, str):
            wrong = texts.differ(gates, output, texts.constant(expected))
        elif isinstance(expected, Pattern):
            wrong = -matches(gates, expected, output)
        else:
            wrong = self._other_value(expected, output)
        return self._asking(accepted, wrong)

    def _other_value(self, expression: Expression, output: Text) -> int:
        gates = self._gates
        bits = texts.bits_of(gates, output, self._goal.inputs.highest_first)

        def is_not(value: int | str | None) -> int:
            if isinstance(value, str):
                return texts.differ(gates, output, texts.constant(value))
            if value is None or value < 0 or value.bit_length() > len(bits):
                return TRUE
            return gates.any(-bit if value >> at & 1 else bit for at, bit in enumerate(bits))

        try:
            wrong = differs(
                gates,
                expression,
                self._numbers(),
                self._text,
                output,
                bits,
                min(self._lengths),
                self._goal.inputs.where,
            )
        except TooLarge as why:
            listed = self._values(expression, why)
            wrong = gates.any(gates.all((self._is_in(text), is_not(value))) for text, value in listed)
        if gives_text(expression):
            return wrong
        return gates.any(
            [wrong, *(held for cell in output for char, held in cell.items() if char not in ("0", "1"))]
        )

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
        literals, some, none = [self._allowed], [], []
        for condition in conditions:
            match condition:
                case Some(side, target, bound):
                    some.append(self._attainable(target, bound, side))
                case No(side, target, bound):
                    none.append(self._attainable(target, bound, side))
                case Member(language, inside):
                    literals.append(self._is_in(language) if inside else -self._is_in(language))
                case OtherThan(text):
                    literals.append(-self._is_in(text))
                case _:
                    assert_never(condition)
        return Question(self._gates.all(literals), some, none)

    def input_where(self, conditions: Sequence[Condition]) -> str | None:
        model = self._solve(self._meeting(conditions))
        return None if model is None else self._input(model)

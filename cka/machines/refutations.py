"""What an engine found becomes a refutation only after the interpreter has confirmed it.

A run is judged from the query's definition, and not from the goal, so a wrong goal cannot confirm its own run.
"""

from collections.abc import Callable
from typing import assert_never

from cka.kernel.axioms import Theory
from cka.machines.finding_reports import explained
from cka.machines.traces import run_record, shortened, steps_text, trace
from cka.model import machines as model
from cka.model.errors import InternalError
from cka.model.expressions import Expression
from cka.model.machine_witnesses import (
    DisagreementWitness,
    Finding,
    InputWitness,
    LoopWitness,
    RunRecord,
    RunWitness,
)
from cka.model.machines import MachineClaim, Path
from cka.model.outcomes import Refuted
from cka.semantics.arithmetic import number_of, value_of
from cka.semantics.inputs import is_input, numbers_in
from cka.semantics.interpreter import Run, final_run
from cka.semantics.membership import Language
from cka.semantics.outputs import ending, has_output
from cka.semantics.runs import Target, is_hopeless
from cka.terms import Op, Term, compose

_TRACE_ENDS = 10
_LONGEST_NUMBER = 600  # bits of a number that is shown
# The queries that a run which never halts refutes.
_Halting = model.Halts | model.AlwaysAccepts | model.Outputs | model.Computes | model.AgreesWith


def _number_text(number: int) -> str:
    bits = number.bit_length()
    return str(number) if bits <= _LONGEST_NUMBER else f"a number of {bits:,} bits"


def _word(run: Run) -> Term:
    return compose(Op.SEQ, [label for label, count in run.word() for _ in range(count)])


def _ending_text(run: Run) -> str:
    return f'outputs "{shortened(run.output)}"' if run.end == "accepted" else "is stuck"


class Refuter:
    def __init__(self, claim: MachineClaim, theory: Theory, expand: Callable[[Term], Term]) -> None:
        self._claim = claim
        self._theory = theory
        self._expand = expand

    def bad_run(self, path: Path, side: int = 0) -> Refuted:
        machine = self._claim.machines[side]
        run, witness = self._replayed(path, side)
        fault = self._fault(run, witness.record)
        self._confirm(fault is not None, path.input)
        headline = f"{self._on(path.input)}, a run of {machine.name} {fault} after {steps_text(path.steps)}"
        return Refuted(witness, "\n".join([headline, *trace(machine, path, _TRACE_ENDS)]))

    def disagreeing_runs(self, path: Path, other_path: Path) -> Refuted:
        machine, other = self._claim.machines
        one, witness = self._replayed(path, 0)
        another, other_witness = self._replayed(other_path, 1)
        differ = "running" not in (one.end, another.end) and ending(one) != ending(another)
        self._confirm(differ and one.text == another.text, one.text)
        lines = [
            f"{self._on(one.text)}, {machine.name} {_ending_text(one)} but {other.name} {_ending_text(another)}",
            f"{machine.name}:",
            *trace(machine, path, _TRACE_ENDS // 2),
            f"{other.name}:",
            *trace(other, other_path, _TRACE_ENDS // 2),
        ]
        return Refuted(DisagreementWitness(witness, other_witness), "\n".join(lines))

    def endless_run(self, text: str, finding: Finding, side: int) -> Refuted:
        """The finding has passed its own checker."""
        self._confirm(isinstance(self._claim.query, _Halting), text)
        name = self._claim.machines[side].name
        message = f"{self._on(text)}, a run of {name} never halts: {explained(finding)}"
        return Refuted(LoopWitness(text, finding, name), message)

    def hopeless_input(
        self, text: str, target: Target, bound: int, finding: Finding | None = None
    ) -> Refuted:
        """A finding has passed its own checker. Without one, every run is tried.

        Short of the claim's own bound, no run may be still going either.
        """
        machine, within = self._claim.machine, self._claim.within
        self._confirm(finding is not None or is_hopeless(machine, text, target, bound, bound != within), text)
        if target.state is not None:
            deed = f"reaches {machine.states[target.state]}"
        else:
            deed = "accepts with that word" if target.watcher else "accepts"
        message = f"{self._on(text)}, no run {deed}"
        if within is not None:
            message += f" within {steps_text(within)}"
        if finding is not None:
            message += f": {explained(finding)}"
        return Refuted(InputWitness(text, finding), message)

    def _on(self, text: str) -> str:
        values = numbers_in(text, self._claim.inputs)
        numbers = ", ".join(f"{name} = {_number_text(value)}" for name, value in values.items())
        return f'on "{shortened(text)}"' + (f" ({numbers})" if numbers else "")

    def _confirm(self, confirmed: bool, text: str) -> None:
        if not (confirmed and is_input(text, self._claim.inputs)):
            raise InternalError(f'the counterexample on "{shortened(text)}" failed its re-check')

    def _replayed(self, path: Path, side: int) -> tuple[Run, RunWitness]:
        machine, within = self._claim.machines[side], self._claim.within
        self._confirm(within is None or path.steps <= within, path.input)
        run = final_run(machine, path)
        return run, RunWitness(run_record(run), machine.name, list(path.choices))

    def _fault(self, run: Run, record: RunRecord) -> str | None:
        """What is wrong with this run, if anything."""
        accepts = f"accepts in state {record.state}" if run.end == "accepted" else None
        match query := self._claim.query:
            case model.Halts() | model.AgreesWith():
                return self._overdue(run)
            case model.AlwaysAccepts():
                return self._unaccepted(run, record)
            case model.Outputs(expected) | model.Computes(expected):
                return self._wrong_output(run, expected) if accepts else self._unaccepted(run, record)
            case model.NeverHalts():
                return f"halts in state {record.state}" if run.end == "stuck" else accepts
            case model.NeverAccepts():
                return accepts
            case model.NeverReaches(state):
                return f"reaches {record.state}" if run.state == state else None
            case model.Refines(term):
                if not accepts or self._language(term).has(_word(run)):
                    return None
                return f"accepts with the word {shortened(record.word)}, which the term lacks,"
            case model.Follows(term):
                if self._language(term).begins_word(_word(run)):
                    return None
                return f"performs {shortened(record.word)}, which begins no word of the term,"
            case model.Accepts() | model.Reaches() | model.Performs():
                return None  # another run may do what this one does not
            case _:
                assert_never(query)

    def _language(self, term: Term) -> Language:
        return Language(self._expand(term), self._theory)

    def _overdue(self, run: Run) -> str | None:
        return "is still going" if run.end == "running" and run.steps == self._claim.within else None

    def _unaccepted(self, run: Run, record: RunRecord) -> str | None:
        return f"is stuck in state {record.state}" if run.end == "stuck" else self._overdue(run)

    def _wrong_output(self, run: Run, expected: str | Expression) -> str | None:
        inputs = self._claim.inputs
        if has_output(run, expected, inputs):
            return None
        if isinstance(expected, str):
            return _ending_text(run)
        number = number_of(run.output, inputs.highest_first)
        value = value_of(expected, numbers_in(run.text, inputs))
        found = "no binary number" if number is None else _number_text(number)
        wanted = "has no value" if value is None else f"is {_number_text(value)}"
        return f"{_ending_text(run)}, which is {found}, but the expression {wanted},"

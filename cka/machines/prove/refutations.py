"""What an engine found becomes a refutation only after the interpreter has confirmed it.

A run is judged from the query's definition, and not from the goal, so a wrong goal cannot confirm its own run.
"""

from collections.abc import Callable, Sequence
from typing import assert_never

from cka.algebra.semantics.membership import Language
from cka.core.errors import InternalError
from cka.core.expressions.evaluation import value_of
from cka.core.outcomes import Refuted
from cka.core.terms import Op, Term, compose
from cka.kernel.axioms import Theory
from cka.machines.all_time.explanations import explained
from cka.machines.model import machines as model
from cka.machines.model.machines import FiniteClaim, Matching, Path
from cka.machines.model.witnesses import (
    CycleFinding,
    DisagreementWitness,
    Finding,
    InputWitness,
    LoopWitness,
    RunRecord,
    RunWitness,
)
from cka.machines.prove import trace_focus
from cka.machines.prove.phrases import on_input, output_text, wrong_output_text
from cka.machines.semantics.inputs import is_input, is_member, values_in
from cka.machines.semantics.interpreter import Run, final_run
from cka.machines.semantics.outputs import Expected, ending, has_output
from cka.machines.semantics.program import program_of
from cka.machines.semantics.runs import Target, all_runs_miss, runs
from cka.machines.simulate.chosen_run import continued
from cka.machines.simulate.traces import run_record, shortened, steps_text, trace

_TRACE_ENDS = 10
# The queries that a run which never halts refutes.
_Halting = (
    model.Halts | model.AlwaysAccepts | model.Rejects | model.Outputs | model.OutputsMatching | model.Computes
    | model.AgreesWith | model.Decides
)  # fmt: skip
_ACCEPTED = Target("accepted")
_START_OF_AN_ENDLESS_RUN = 20  # steps that are shown, if it has no cycle


def _word(run: Run) -> Term:
    return compose(Op.SEQ, [label for label, count in run.word() for _ in range(count)])


def _ending_text(run: Run) -> str:
    return output_text(run.output) if run.end == "accepted" else "is stuck"


class Refuter:
    def __init__(self, claim: FiniteClaim, theory: Theory, expand: Callable[[Term], Term]) -> None:
        self._claim = claim
        self._theory = theory
        self._expand = expand

    def bad_run(self, path: Path, side: int = 0) -> Refuted:
        machine = self._claim.machines[side]
        run, witness = self._replayed(path, side)
        fault = self._fault(run, witness.record)
        self._confirm(fault is not None, path.input)
        headline = f"{self._on(path.input)}, a run of {machine.name} {fault} after {steps_text(path.steps)}"
        return Refuted(
            witness, "\n".join([headline, *trace(machine, path, _TRACE_ENDS, self._focus(path, run))])
        )

    def _focus(self, path: Path, run: Run) -> int | None:
        """The step at fault, where that may come before the end of the run."""
        machine, query, inputs = run.program.machine, self._claim.query, self._claim.inputs
        if isinstance(query, model.Refines | model.Follows):
            language = self._language(query.term)
            return trace_focus.wrong_word_step(
                machine, path, lambda early: not language.begins_word(_word(early))
            )
        if run.end != "accepted":
            return None
        if isinstance(query, model.OutputsMatching):
            return trace_focus.unmatched_output_step(machine, path, query.pattern)
        if isinstance(query, model.Outputs):
            return trace_focus.wrong_output_step(machine, path, query.text)
        if isinstance(query, model.Computes):
            value = value_of(query.expression, values_in(run.text, inputs))
            if isinstance(value, str):
                return trace_focus.wrong_output_step(machine, path, value)
            if value is not None and value >= 0:
                return trace_focus.wrong_number_step(machine, path, value, inputs.highest_first)
        return None

    def disagreeing_runs(self, path: Path, other_path: Path) -> Refuted:
        machine, other = self._claim.machines
        one, witness = self._replayed(path, 0)
        another, other_witness = self._replayed(other_path, 1)
        differ = "running" not in (one.end, another.end) and ending(one) != ending(another)
        self._confirm(differ and one.text == another.text, one.text)
        focus = other_focus = None
        if one.end == another.end == "accepted":
            focus = trace_focus.wrong_output_step(machine, path, another.output)
            other_focus = trace_focus.wrong_output_step(other, other_path, one.output)
        lines = [
            f"{self._on(one.text)}, {machine.name} {_ending_text(one)} but {other.name} {_ending_text(another)}",
            f"{machine.name}:",
            *trace(machine, path, _TRACE_ENDS // 2, focus),
            f"{other.name}:",
            *trace(other, other_path, _TRACE_ENDS // 2, other_focus),
        ]
        return Refuted(DisagreementWitness(witness, other_witness), "\n".join(lines))

    def endless_run(self, text: str, finding: Finding, side: int) -> Refuted:
        """The finding has passed its own checker."""
        query = self._claim.query
        self._confirm(
            isinstance(query, _Halting) and (side == 0 or isinstance(query, model.AgreesWith)), text
        )
        name = self._claim.machines[side].name
        message = f"{self._on(text)}, a run of {name} never halts: {explained(finding)}"
        run, lines = self._only_run(text, 0, finding, side)
        return Refuted(LoopWitness(text, finding, name, run), "\n".join([message, *lines]))

    def _only_run(
        self, text: str, bound: int, finding: Finding | None, side: int = 0
    ) -> tuple[RunRecord | None, list[str]]:
        """That of a deterministic machine, with its trace. A finding says that it goes on for ever, or may."""
        machine = self._claim.machines[side]
        if not program_of(machine).deterministic:
            return None, []
        if finding is not None:
            bound = (
                finding.start + finding.period
                if isinstance(finding, CycleFinding)
                else _START_OF_AN_ENDLESS_RUN
            )
        path, run = continued(machine, Path(text, 0), bound)
        return run_record(run), list(trace(machine, path, _TRACE_ENDS))

    def wrong_word(self, text: str, bounds: Sequence[int], findings: Sequence[Finding | None]) -> Refuted:
        """The machine and the language answer differently. A finding shows that its machine never accepts."""
        machine, within = self._claim.machine, self._claim.within
        inside, accepting = (
            self._is_in_language(text, bounds[1], findings[1]),
            self._accepting(text, 0, bounds[0]),
        )
        if accepting is not None:
            self._confirm(inside is False, text)
            _, witness = self._replayed(accepting, 0)
            headline = f"{self._on(text)}, {machine.name} accepts a word outside the language:"
            lines = [headline, *trace(machine, accepting, _TRACE_ENDS)]
            return Refuted(witness._replace(problem="accepts a word outside the language"), "\n".join(lines))
        missed = findings[0] is not None or all_runs_miss(
            machine, text, _ACCEPTED, bounds[0], bounds[0] != within
        )
        self._confirm(inside is True and missed, text)
        run, lines = self._only_run(text, bounds[0], findings[0])
        if findings[0] is not None:
            why = f"no run ever accepts, since {explained(findings[0])}"
        elif run is not None and run.end == "stuck":
            why = f"it is stuck in state {run.state} after {steps_text(run.steps)}"
        else:
            why = "no run accepts" + ("" if within is None else f" within {steps_text(within)}")
        message = "\n".join(
            [f"{self._on(text)}, {machine.name} misses a word in the language: {why}", *lines]
        )
        if run is not None and findings[0] is None:
            return Refuted(RunWitness(run, machine.name, [], "misses a word in the language"), message)
        return Refuted(InputWitness(text, findings[0], run, "misses a word in the language"), message)

    def _accepting(self, text: str, side: int, bound: int) -> Path | None:
        return next((path for path, _ in runs(self._claim.machines[side], text, bound, _ACCEPTED)), None)

    def _is_in_language(self, text: str, bound: int, finding: Finding | None) -> bool | None:
        """None if that is not shown."""
        query = self._claim.query
        if not isinstance(query, model.Recognizes | model.Decides):
            return None
        if isinstance(query.language, Matching):
            return is_member(text, query.language, self._claim.inputs)
        if self._accepting(text, 1, bound) is not None:
            return True
        return (
            False
            if finding is not None or all_runs_miss(query.language, text, _ACCEPTED, bound, True)
            else None
        )

    def missing_run(self, text: str, target: Target, bound: int, finding: Finding | None = None) -> Refuted:
        """A finding has passed its own checker. Without one, every run is tried.

        Short of the claim's own bound, no run may be still going either.
        """
        machine, within = self._claim.machine, self._claim.within
        self._confirm(
            finding is not None or all_runs_miss(machine, text, target, bound, bound != within), text
        )
        if target.state is not None:
            deed = f"reaches {machine.states[target.state]}"
        else:
            deed = "accepts with that word" if target.monitor else "accepts"
        message = f"{self._on(text)}, no run {deed}"
        if within is not None:
            message += f" within {steps_text(within)}"
        if finding is not None:
            message += f": {explained(finding)}"
        run, lines = self._only_run(text, bound, finding)
        return Refuted(InputWitness(text, finding, run), "\n".join([message, *lines]))

    def _on(self, text: str) -> str:
        return on_input(text, self._claim.inputs)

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
            case model.Halts() | model.AgreesWith() | model.Decides():
                return self._overdue(run)
            case model.Rejects():
                return accepts or self._overdue(run)
            case model.AlwaysAccepts():
                return self._unaccepted(run, record)
            case model.Outputs(expected) | model.OutputsMatching(expected) | model.Computes(expected):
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
                return f"performs {shortened(record.word)}, which the term does not allow,"
            case model.Accepts() | model.Reaches() | model.Performs() | model.Recognizes():
                return None  # another run may do what this one does not
            case _:
                assert_never(query)

    def _language(self, term: Term) -> Language:
        return Language(self._expand(term), self._theory)

    def _overdue(self, run: Run) -> str | None:
        return "is still going" if run.end == "running" and run.steps == self._claim.within else None

    def _unaccepted(self, run: Run, record: RunRecord) -> str | None:
        return f"is stuck in state {record.state}" if run.end == "stuck" else self._overdue(run)

    def _wrong_output(self, run: Run, expected: Expected) -> str | None:
        inputs = self._claim.inputs
        if has_output(run, expected, inputs):
            return None
        return wrong_output_text(run.output, expected, run.text, inputs)

"""Judges one input from the query's definition and the evaluation. Nothing else makes a refutation, and it uses no gates."""

from collections.abc import Callable, Sequence
from typing import assert_never, cast

from cka.core.errors import InternalError
from cka.core.outcomes import Refuted
from cka.machines.model import machines as model
from cka.machines.model.machines import Inputs, Machine, Matching, Path
from cka.machines.model.witnesses import (
    DisagreementWitness,
    InputWitness,
    MachineWitness,
    Problem,
    RunRecord,
    RunWitness,
    input_of,
)
from cka.machines.prove.phrases import on_input, output_text, wrong_output_text
from cka.machines.prove.subclaims import bound_for
from cka.machines.semantics.inputs import is_input, is_member
from cka.machines.semantics.lengths import by_length
from cka.machines.semantics.outputs import is_expected
from cka.machines.simulate.traces import shortened, steps_text, trace
from cka.machines.transformers.model import Compared, Query, Transformer, TransformerClaim, TransformerWitness
from cka.machines.transformers.prove.subclaims import transformers_halt
from cka.machines.transformers.semantics.evaluation import Evaluation
from cka.machines.transformers.semantics.runs import run_record
from cka.machines.transformers.semantics.tables import table_lines

_TABLE_ENDS, _TRACE_ENDS = 12, 5
_MISSES: Problem = "misses a word in the language"
_Failure = tuple[MachineWitness, str]  # with what its machine does wrong


def refutation(
    claim: TransformerClaim, text: str, spend: Callable[[int], None] = lambda _: None
) -> Refuted | None:
    """None if the claim holds on the text, or is not about it. It must name no ordinary machine. Raises `TooBig`."""
    inputs = next((each for each in by_length(claim.inputs) if each.longest >= len(text)), None)
    if not text or inputs is None or not is_input(text, inputs):
        return None
    evaluations = [Evaluation(each, text, spend) for each in claim.transformers]
    bound = bound_for(claim.within, len(text))
    runs = [RunWitness(run_record(each, bound), each.transformer.name, []) for each in evaluations]
    for evaluation, run in zip(evaluations, runs, strict=True):
        if fault := evaluation.fault:
            headline = f"{on_input(text, inputs)}, {run.machine} has a fault: {fault.message}"
            return _with_tables(claim, run, [headline], [evaluation])
    if not (failure := _failure(claim.query, inputs, runs, evaluations[-1])):
        return None
    witness, what = failure
    return _with_tables(claim, witness, [f"{on_input(text, inputs)}, {what}"], evaluations)


def confirmed(claim: TransformerClaim, text: str) -> Refuted:
    """A search has found that the claim fails on this input."""
    if (refuted := refutation(claim, text)) is None:
        raise _unconfirmed(text)
    return refuted


def confirmed_against_machine(claim: TransformerClaim, inputs: Inputs, refuted: Refuted) -> Refuted:
    """The claim was refuted with a conversion for its transformer, and the ordinary machine's part is confirmed.

    The evaluation takes the place of the conversion's run.
    """
    witness = cast(MachineWitness, refuted.witness)
    text, (transformer,) = input_of(witness), claim.transformers
    evaluation, is_subject = Evaluation(transformer, text), isinstance(claim.subject, Transformer)
    own = RunWitness(run_record(evaluation, bound_for(claim.within, len(text))), transformer.name, [])
    problem = witness.problem if isinstance(witness, RunWitness | InputWitness) else None
    lines = [refuted.message]
    if evaluation.fault:
        raise _unconfirmed(text)
    if isinstance(witness, DisagreementWitness):
        (machine,) = (each for each in claim.machines if isinstance(each, Machine))
        run = witness.other if is_subject else witness.one
        if not (failure := _disagreement(own, run) if is_subject else _disagreement(run, own)):
            raise _unconfirmed(text)
        witness, what = failure
        steps = trace(machine, Path(text, run.record.steps, run.choices), _TRACE_ENDS)
        lines = [f"{on_input(text, inputs)}, {what}", f"{machine.name}:", *steps]
    elif is_subject and claim.query.verb != "agrees with":
        if not (problem and (failure := _wrong_word(own, problem == _MISSES, "recognizes"))):
            raise _unconfirmed(text)
        witness, what = failure
        lines = [f"{on_input(text, inputs)}, {what}"]
    elif problem and evaluation.accepts != (problem == _MISSES):  # the transformer stands for the language
        raise _unconfirmed(text)
    found = _with_tables(claim, witness, lines, [evaluation])
    return found._replace(complete=False) if refuted.complete is False else found


def _unconfirmed(text: str) -> InternalError:
    return InternalError(f'the counterexample on "{shortened(text)}" failed its re-check')


def _with_tables(
    claim: TransformerClaim, runs: MachineWitness, lines: list[str], evaluations: Sequence[Evaluation]
) -> Refuted:
    first, last = evaluations[0], evaluations[-1]
    columns = zip(first.output, last.output, strict=False)
    focus = next((at for at, (one, other) in enumerate(columns) if one != other), None)
    for each in evaluations:
        heading = [f"{each.transformer.name}:"] if isinstance(claim.query, Compared) else []
        lines = [*lines, *heading, *(f"  {line}" for line in table_lines(each, _TABLE_ENDS, focus))]
    witness = TransformerWitness(
        runs, {each.transformer.name: each.table for each in evaluations}, first.fault
    )
    return Refuted(witness, "\n".join(lines), None if transformers_halt(claim, len(first.text)) else False)


def _failure(query: Query, inputs: Inputs, runs: Sequence[RunWitness], other: Evaluation) -> _Failure | None:
    run, record = runs[0], runs[0].record
    match query:
        case model.Halts():
            return _if_it_ends(run, "running")
        case model.NeverHalts():
            return _if_it_ends(run, "accepted", "stuck")
        case model.NeverAccepts():
            return _if_it_ends(run, "accepted")
        case model.Rejects():
            return _if_it_ends(run, "accepted", "running")
        case model.AlwaysAccepts():
            return _if_it_ends(run, "stuck", "running")
        case model.Accepts():
            failure = _if_it_ends(run, "stuck", "running")
            return failure and (InputWitness(record.input, None, record), failure[1])
        case model.Outputs(expected) | model.OutputsMatching(expected) | model.Computes(expected):
            if record.end != "accepted" or is_expected(record.output, expected, record.input, inputs):
                return _if_it_ends(run, "stuck", "running")
            wrong = wrong_output_text(record.output, expected, record.input, inputs)
            return run, f"{run.machine} {wrong.removesuffix(',')}"
        case model.Recognizes(language) | model.Decides(language):
            assert isinstance(language, Matching)
            return _wrong_word(run, is_member(record.input, language, inputs), query.verb)
        case Compared("agrees with"):
            return _if_it_ends(run, "running") or _if_it_ends(runs[1], "running") or _disagreement(*runs)
        case Compared(verb):
            return _wrong_word(run, other.accepts, verb)  # a language has no bound
        case _:
            assert_never(query)


def _ending_text(record: RunRecord) -> str:
    if record.end == "running":
        return f"is still going after {steps_text(record.steps)}"
    if record.end == "stuck":
        return "rejects"
    return output_text(record.output) if record.output else "accepts"


def _if_it_ends(run: RunWitness, *ends: str) -> _Failure | None:
    return (run, f"{run.machine} {_ending_text(run.record)}") if run.record.end in ends else None


def _wrong_word(run: RunWitness, is_inside: bool, verb: str) -> _Failure | None:
    if is_inside == (run.record.end == "accepted"):
        return _if_it_ends(run, "running") if verb == "decides" else None
    problem: Problem = _MISSES if is_inside else "accepts a word outside the language"
    why = f": it {_ending_text(run.record)}" if is_inside else ""
    return run._replace(problem=problem), f"{run.machine} {problem}{why}"


def _disagreement(one: RunWitness, other: RunWitness) -> _Failure | None:
    if one.record.end == other.record.end and (
        one.record.end == "stuck" or one.record.output == other.record.output
    ):
        return None
    both = [f"{each.machine} {_ending_text(each.record)}" for each in (one, other)]
    return DisagreementWitness(one, other), " but ".join(both)

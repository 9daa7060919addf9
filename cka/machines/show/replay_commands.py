"""The `cka run` commands that show a witness in full. Only the parent knows paths, so they are never in an outcome."""

import shlex
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple, assert_never

from cka.core.claims import Entry
from cka.core.expressions import Expression
from cka.core.limits import RUN_STEPS
from cka.core.outcomes import Witness
from cka.machines.model.witnesses import (
    CycleFinding,
    DisagreementWitness,
    Finding,
    InputWitness,
    LoopWitness,
    MachineWitness,
    RunRecord,
    RunWitness,
)
from cka.machines.semantics.lengths import bound_at

_ENDLESS_STEPS = 1000  # how much to show of a run that may go on for ever without a cycle


class _Replay(NamedTuple):
    machine: str
    input: str
    steps: int | None  # None if the run halts before `cka run` would stop it
    choices: Sequence[int] = ()


def replay_commands(
    entry: Entry, witness: Witness, subject: str, within: int | Expression | None
) -> list[str]:
    """The subject is the name of the claim's own machine."""
    replays = _replays(witness, subject, within) if isinstance(witness, MachineWitness) else []
    return [_command(entry.files[each.machine], each) for each in replays if each.machine in entry.files]


def _replays(witness: MachineWitness, subject: str, within: int | Expression | None) -> list[_Replay]:
    match witness:
        case RunWitness(record, machine, choices):
            return [_of_record(machine, record, choices)]
        case DisagreementWitness(one, other):
            return [*_replays(one, subject, within), *_replays(other, subject, within)]
        case LoopWitness(text, finding, machine, run):
            return [_of_record(machine, run) if run else _endless(machine, text, finding)]
        case InputWitness(text, reason, run):
            if run:
                return [_of_record(subject, run)]
            if reason is not None:
                return [_endless(subject, text, reason)]
            return [
                _Replay(subject, text, bound_at(within, len(text)) if isinstance(within, tuple) else within)
            ]
        case _:
            assert_never(witness)


def _of_record(machine: str, record: RunRecord, choices: Sequence[int] = ()) -> _Replay:
    halts = record.end != "running" and record.steps <= RUN_STEPS
    return _Replay(machine, record.input, None if halts else record.steps, choices)


def _endless(machine: str, text: str, finding: Finding) -> _Replay:
    if isinstance(finding, CycleFinding):
        return _Replay(machine, text, finding.start + finding.period, finding.choices)
    return _Replay(machine, text, _ENDLESS_STEPS)


def _command(file: str, replay: _Replay) -> str:
    words = ["cka", "run", f"./{file}" if file.startswith("-") else file]
    words += ["--machine", replay.machine, "--input", replay.input]
    if replay.choices:
        repeats = ((rule, len(list(same))) for rule, same in groupby(replay.choices))
        words += [
            "--choices",
            ",".join(f"{rule}x{count}" if count > 1 else str(rule) for rule, count in repeats),
        ]
    if replay.steps is not None:
        words += ["--max-steps", str(replay.steps)]
    return shlex.join([*words, "--trace"])

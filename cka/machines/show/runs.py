"""One run of a machine, as `cka run` and the Python API make and report it."""

import unicodedata
from collections.abc import Iterator
from itertools import chain, repeat
from typing import Any, NamedTuple

from cka.core.names import printable
from cka.machines.model.deadlines import NEVER, Deadline
from cka.machines.model.machines import Machine, Path
from cka.machines.model.witnesses import RunRecord, run_json
from cka.machines.read.given import Given
from cka.machines.show.runnable import Choices, RunReport
from cka.machines.show.spacetime import spacetime_drawing
from cka.machines.simulate.chosen_run import chosen_run, continued
from cka.machines.simulate.traces import RunCost, run_cost, run_record, run_summary, trace


def report_json(run: RunReport) -> dict[str, Any]:
    return run_json(run.record) | run.cost._asdict() | {"timed_out": run.timed_out}


def report_text(run: RunReport, note: str) -> str:
    notes = filter(None, [note, "the time ran out; allow more --timeout" if run.timed_out else ""])
    return printable("\n".join([*run_summary(run.record, run.cost), *notes]))


class MachineRun(NamedTuple):
    machine: Machine
    path: Path
    record: RunRecord
    cost: RunCost
    timed_out: bool
    note: str  # on which run this is, if there are several

    def to_json(self) -> dict[str, Any]:
        return report_json(self)

    def __str__(self) -> str:
        return report_text(self, self.note)

    def trace(self, ends: int | None = None) -> Iterator[str]:
        return trace(self.machine, self.path, ends)

    def drawing(self) -> str:
        return spacetime_drawing(self.machine, self.path)


def run_of(
    given: Given, text: str | None, max_steps: int, timeout: float | None, choices: Choices | None
) -> MachineRun:
    """Without a text, on the file's own input."""
    if text is None:
        text = given.imported.input if given.imported else ""
    machine, tape, head = given.on(unicodedata.normalize("NFC", text))
    deadline = NEVER if timeout is None else Deadline(timeout)
    if choices is None:
        path, ended, note = chosen_run(machine, tape, max_steps, head, deadline)
    else:
        script = chain.from_iterable(repeat(*each) for each in choices)
        path, ended = continued(machine, Path(tape, 0, head=head), max_steps, script, deadline)
        note = _choices_note(sum(count for _, count in choices), len(path.choices))
    timed_out = ended.end == "running" and ended.steps < max_steps
    return MachineRun(machine, path, run_record(ended)._replace(input=text), run_cost(ended), timed_out, note)


def _choices_note(given: int, made: int) -> str:
    if made < given:
        return f"the run used only {made:,} of the {given:,} --choices"
    return "after the last of --choices, this run takes the first rule at each choice" if made > given else ""

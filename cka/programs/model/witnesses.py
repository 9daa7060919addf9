"""What shows that a claim about a program is false, and its JSON."""

from typing import Any, NamedTuple

from cka.programs.model.commands import Place
from cka.programs.model.runs import Fault

# A number, a truth value or an enum's name; or a list of values, for an array, a queue or a message of several fields.
Value = int | bool | str | list["Value"]


class Event(NamedTuple):
    """One thread's part in a step. In a protocol of plain actions, it has only the first four fields."""

    step: int  # counted from 0
    action: str  # or the text of a command, or `1` for a silent edge
    thread: str
    shown: bool
    place: Place | None = None
    changes: dict[str, Value] | None = None  # by the name of the variable, cell or queue
    sent_by: int | None = None  # the index of the event that sent the message that this one receives


class TraceWitness(NamedTuple):
    """A run of a program, with its hidden actions. A written automaton is one thread without a name."""

    word: str
    threads: list[str]
    events: list[Event]
    start: dict[str, Value] | None = None
    # The index of the event from which the run repeats. If it is their count, the last state repeats.
    loop: int | None = None
    fault: Fault | None = None  # of the last step, which then changes nothing, or of a test of the claim


def witness_json(witness: TraceWitness) -> dict[str, Any]:
    events = [_record_json(each) for each in witness.events]
    fault = {"fault": _record_json(witness.fault)} if witness.fault else {}
    return {"kind": "trace", **_record_json(witness), "events": events, **fault}


def _record_json(record: TraceWitness | Event | Fault) -> dict[str, Any]:
    """The fields that it has, with a place as `file` and `line`."""
    fields = {name: value for name, value in record._asdict().items() if value is not None}
    place = fields.pop("place", None)
    return fields | (place._asdict() if place else {})

"""What shows that a claim about a program is false, and its JSON."""

from typing import Any, NamedTuple


class Event(NamedTuple):
    step: int  # counted from 0
    action: str
    thread: str
    shown: bool


class TraceWitness(NamedTuple):
    """A run of an automaton, with its hidden actions. A written automaton is one thread without a name."""

    word: str
    threads: list[str]
    events: list[Event]


def witness_json(witness: TraceWitness) -> dict[str, Any]:
    return {"kind": "trace", **witness._asdict(), "events": [each._asdict() for each in witness.events]}

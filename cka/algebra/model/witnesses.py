"""What shows that a claim is false: a type for each kind, and its JSON."""

from typing import Any, Literal, NamedTuple

from cka.machines.model.witnesses import MachineWitness, machine_witness_json

Side = Literal["left", "right"]


class PomsetWitness(NamedTuple):
    pomset: str
    side: Side


class GuardedWitness(NamedTuple):
    """A run of a program with tests: what holds at the start, and then each action with what holds after it."""

    string: str
    side: Side


class SolutionWitness(NamedTuple):
    pomset: str
    side: Side
    variable: str
    problem: Literal["not a solution", "not least"]


class SubstitutionWitness(NamedTuple):
    """Terms for the names, under which the hypotheses hold and the pomset parts the sides."""

    pomset: str
    side: Side
    assignment: dict[str, str]


class AlgebraWitness(NamedTuple):
    size: int
    tables: dict[str, Any]
    assignment: dict[str, int]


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


Witness = (
    PomsetWitness | GuardedWitness | SolutionWitness | SubstitutionWitness | AlgebraWitness | TraceWitness
    | MachineWitness
)  # fmt: skip


def witness_json(witness: Witness) -> dict[str, Any]:
    match witness:
        case PomsetWitness() | SolutionWitness():
            return {"kind": "pomset", **witness._asdict()}
        case GuardedWitness():
            return {"kind": "guarded", **witness._asdict()}
        case SubstitutionWitness():
            return {"kind": "substitution", **witness._asdict()}
        case AlgebraWitness():
            return {"kind": "algebra", **witness._asdict()}
        case TraceWitness():
            return {
                "kind": "trace",
                **witness._asdict(),
                "events": [each._asdict() for each in witness.events],
            }
        case _:
            return machine_witness_json(witness)

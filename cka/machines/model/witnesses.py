"""What shows that a claim about a machine is false: a type for each kind, and its JSON.

The tables of a finding are nested lists of names and numbers. A *control* is a state, the input position (-1
past the end), and for `refines` and `follows` a state of the term's automaton.
"""

from typing import Any, Literal, NamedTuple, assert_never

End = Literal["accepted", "stuck", "running"]
Problem = Literal["accepts a word outside the language", "misses a word in the language"]


class CycleFinding(NamedTuple):
    """From step `start` one run repeats itself, `shift` columns further on each time."""

    start: int
    period: int
    shift: int
    choices: list[int]


class ClosedSetFinding(NamedTuple):
    configurations: int


class BackwardFinding(NamedTuple):
    """No start leads to a bad configuration. Each pattern is `[control, [[offset, column], ...]]`."""

    controls: list[Any]
    patterns: list[Any]


class NGramFinding(NamedTuple):
    """The windows of `radius` cells beside the head stay in the closed sets `left` and `right`.

    With `history`, a cell also records its last visits. Each context is `[control, left, head, right]`.
    """

    radius: int
    history: int
    controls: list[Any]
    left: list[Any]
    right: list[Any]
    contexts: list[Any]


class WordListFinding(NamedTuple):
    """The tape, cut into words of `width` cells, always fits a layout `[control, left, word, head, right]`.

    Each side lists `[word, count]`, nearest the head first. A count of `many` means that many or more.
    """

    width: int
    many: int
    controls: list[Any]
    layouts: list[Any]


class AutomataFinding(NamedTuple):
    """Two automata accept every configuration that leads to a bad one, and not the start.

    `before` has rows `[state, column, state]`, and reads one `side` of the tape from the far end to the head.
    From the node `[state, control]`, `after` reads the rest by rows `[node, column, [node, ...]]`, and accepts
    at `"met"`.
    """

    side: Literal["left", "right"]
    states: int
    controls: list[Any]
    before: list[Any]
    after: list[Any]


# The report of a proof for all time that its checker has confirmed.
Finding = CycleFinding | ClosedSetFinding | BackwardFinding | NGramFinding | WordListFinding | AutomataFinding


class RunRecord(NamedTuple):
    """`tape` has each row between the outermost marks, and `head` counts from the first of those columns."""

    input: str
    steps: int
    word: str
    output: str
    state: str
    tape: list[str]
    head: int
    end: End


class RunWitness(NamedTuple):
    record: RunRecord
    machine: str
    choices: list[int]
    problem: Problem | None = None


class DisagreementWitness(NamedTuple):
    one: RunWitness
    other: RunWitness


class LoopWitness(NamedTuple):
    """An input on which some run never halts."""

    input: str
    finding: Finding
    machine: str
    run: RunRecord | None = None  # its start, if the machine is deterministic


class InputWitness(NamedTuple):
    """An input with no good run. There is no finding if every run was tried."""

    input: str
    finding: Finding | None
    run: RunRecord | None = None  # the only one, if the machine is deterministic
    problem: Problem | None = None


MachineWitness = RunWitness | DisagreementWitness | LoopWitness | InputWitness


def run_json(record: RunRecord) -> dict[str, Any]:
    return {"kind": "run", **record._asdict()}


def input_of(witness: object) -> str:
    if isinstance(witness, DisagreementWitness):
        witness = witness.one
    if isinstance(witness, RunWitness):
        return witness.record.input
    if isinstance(witness, LoopWitness | InputWitness):
        return witness.input
    raise ValueError("only a witness about a machine has an input")


def witness_json(witness: MachineWitness) -> dict[str, Any]:
    match witness:
        case RunWitness(record, machine, choices, problem):
            return run_json(record) | {"machine": machine, "choices": choices} | _extras(None, problem)
        case DisagreementWitness(one, other):
            return witness_json(one) | {"other": witness_json(other)}
        case LoopWitness(text, finding, machine, run):
            return {"kind": "loop", "input": text, **_finding_json(finding), "machine": machine} | _extras(
                run
            )
        case InputWitness(text, reason, run, problem):
            found = {} if reason is None else _finding_json(reason)
            return {"kind": "input", "input": text, **found} | _extras(run, problem)
        case _:
            assert_never(witness)


def _extras(run: RunRecord | None, problem: Problem | None = None) -> dict[str, Any]:
    extras = {"run": run and run_json(run), "problem": problem}
    return {key: value for key, value in extras.items() if value is not None}


def _finding_json(finding: Finding) -> dict[str, Any]:
    return {"method": method_of(finding), **finding._asdict()}


def method_of(finding: Finding) -> str:
    match finding:
        case CycleFinding():
            return "translated cycle" if finding.shift else "cycle"
        case ClosedSetFinding():
            return "closed set of configurations"
        case BackwardFinding():
            return "backward reasoning"
        case NGramFinding():
            return "n-gram"
        case WordListFinding():
            return "repeated word list"
        case AutomataFinding():
            return "finite automata reduction"
        case _:
            assert_never(finding)

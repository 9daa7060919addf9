"""What reading a claim needs to know of its machine, worked out once so that no claim reads all the rules."""

from typing import NamedTuple, Protocol

from cka.language import syntax
from cka.language.source import SourceError
from cka.language.spelling import suggestion
from cka.machines.model.machines import Machine
from cka.machines.model.per_machine import per_machine


class Alphabetic(Protocol):
    """All that inputs and patterns need to know of what a claim is about."""

    @property
    def name(self) -> str: ...

    @property
    def alphabet(self) -> str: ...


class MachineIndex(NamedTuple):
    name: str
    states: dict[str, int]
    alphabet: str
    characters: frozenset[str]  # those of all its symbols
    reads_input: bool
    is_stuck_at_once: bool  # it has rules, but none leaves its start, which is not final


def _index(machine: Machine) -> MachineIndex:
    has_input = machine.classical or any(rule.kind == "read" for rule in machine.rules)
    sources = {rule.source for rule in machine.rules}
    return MachineIndex(
        name=machine.name,
        states={name: number for number, name in enumerate(machine.states)},
        alphabet=machine.spell(machine.alphabet),
        characters=frozenset("".join(machine.symbols)),
        reads_input=has_input and bool(machine.alphabet),
        is_stuck_at_once=bool(sources) and 0 not in sources and 0 not in machine.finals,
    )


index_of = per_machine(_index, most=256)


def state_number(word: syntax.Word, machine: Machine) -> int:
    states = index_of(machine).states
    if word.text not in states:
        hint = suggestion(word.text, machine.states)
        raise SourceError(word.start, f"`{machine.name}` has no state `{word.text}`{hint}")
    return states[word.text]

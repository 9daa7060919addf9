"""What reading a claim needs to know of its machine, worked out once so that no claim reads all the rules."""

from typing import NamedTuple

from cka.model.machines import Machine
from cka.model.per_machine import per_machine


class MachineIndex(NamedTuple):
    states: dict[str, int]
    alphabet: str
    characters: frozenset[str]  # those of all its symbols
    reads_input: bool


def _index(machine: Machine) -> MachineIndex:
    has_input = machine.classical or any(rule.kind == "read" for rule in machine.rules)
    return MachineIndex(
        states={name: number for number, name in enumerate(machine.states)},
        alphabet=machine.spell(machine.alphabet),
        characters=frozenset("".join(machine.symbols)),
        reads_input=has_input and bool(machine.alphabet),
    )


index_of = per_machine(_index, most=256)

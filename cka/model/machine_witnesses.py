"""What shows that a claim about a machine is false, and its JSON."""

from typing import Any, NamedTuple


class MachineWitness(NamedTuple):
    fields: dict[str, Any]


def machine_witness_json(witness: MachineWitness) -> dict[str, Any]:
    return witness.fields

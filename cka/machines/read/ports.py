"""What a claim about a circuit needs: inputs of its length, and its ports paired with those of another."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from cka.language import syntax
from cka.language.source import SourceError
from cka.language.spelling import listed
from cka.machines.model.machines import EveryLength, Inputs, Machine
from cka.machines.read.formats.circuits import ImportedCircuit
from cka.machines.read.index import index_of
from cka.machines.read.named import NamedMachine
from cka.machines.semantics.lengths import by_length


def require_circuit_length(named: NamedMachine, inputs: Inputs | EveryLength, place: int) -> None:
    if not isinstance(named.imported, ImportedCircuit):
        return
    for piece in by_length(inputs):
        if problem := named.imported.wrong_length(piece.longest):
            fix = f"write `on length {len(named.imported.inputs)}`, or leave out `on`"
            raise SourceError(place, f"`{named.machine.name}`: {problem}; {fix}")


def paired(rival: NamedMachine, subject: NamedMachine, place: syntax.Name) -> Machine:
    """The rival's machine. If both are circuits that name their ports alike, it has them in the subject's order."""
    mine, theirs = subject.imported, rival.imported
    if not (isinstance(mine, ImportedCircuit) and isinstance(theirs, ImportedCircuit)):
        return rival.machine
    both = f"`{subject.machine.name}` and `{rival.machine.name}`"
    if len(mine.inputs) != len(theirs.inputs):
        counts = f"{len(mine.inputs):,} and {len(theirs.inputs):,}"
        raise SourceError(place.start, f"{both} have {counts} inputs; compare circuits with the same number")
    if mine.names == theirs.names or _folded_names(mine).isdisjoint(_folded_names(theirs)):
        return rival.machine
    ports, other_ports = _ports(mine), _ports(theirs)
    by_position = "or remove the names from one file to pair them by position"
    if unpaired := [*(ports - other_ports), *(other_ports - ports)]:
        names = listed(list(dict.fromkeys(name for _, name in unpaired)))
        problem = f"{both} share only some names of ports, and not {names}"
        raise SourceError(place.start, f"{problem}; give both the same names, {by_position}")
    if repeated := [name for (_, name), times in ports.items() if times > 1]:
        raise SourceError(
            place.start, f"{both} have several ports named `{repeated[0]}`; rename them, {by_position}"
        )
    if len(mine.outputs) != len(theirs.outputs):
        return rival.machine  # they disagree in any order
    inputs = _in_order("i", theirs.inputs, theirs.names, mine.names)
    outputs = _in_order("o", theirs.outputs, theirs.names, mine.names)
    reordered = replace(theirs, inputs=inputs, outputs=outputs)
    return reordered.machine(rival.machine.name, index_of(rival.machine).alphabet)


def _folded_names(circuit: ImportedCircuit) -> set[str]:
    """Ports `a` and `A` are likely one port, so they must not be paired by position."""
    return {name.casefold() for name in circuit.names.values()}


def _ports(circuit: ImportedCircuit) -> Counter[tuple[str, str]]:
    return Counter((kind, name) for (kind, _), name in circuit.names.items())


def _in_order(
    kind: str, signals: list[int], names: Mapping[tuple[str, int], str], wanted: Mapping[tuple[str, int], str]
) -> list[int]:
    """The signals, each at the position where its name is wanted. Those without a name keep their order."""
    named = {names[kind, at]: signal for at, signal in enumerate(signals) if (kind, at) in names}
    unnamed = (signal for at, signal in enumerate(signals) if (kind, at) not in names)
    return [named[wanted[kind, at]] if (kind, at) in wanted else next(unnamed) for at in range(len(signals))]

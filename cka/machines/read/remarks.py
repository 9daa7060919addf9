"""The warnings and notes on the machines of a claim."""

from collections.abc import Iterable, Iterator

from cka.language import syntax
from cka.language.elaboration.scope import Scope
from cka.machines.model.machines import Machine
from cka.machines.read.index import index_of
from cka.machines.read.named import NamedMachine
from cka.machines.read.state_notes import state_notes


class MachineRemarks:
    def __init__(self, used: Iterable[tuple[syntax.Name, Machine]], needs_finals: bool, scope: Scope) -> None:
        """Each name comes with its machine as the claim has it."""
        self._machines: dict[str, NamedMachine] = {}
        self._reordered: list[str] = []  # circuits whose ports the claim has in another order than their file
        self._needs_finals = needs_finals
        for name, machine in used:
            if isinstance(named := scope.lookup(name), NamedMachine):
                self._machines[machine.name] = named
                if named.machine != machine:
                    self._reordered.append(machine.name)

    def warnings(self) -> Iterator[str]:
        for named in self._machines.values():
            machine, imported = named.machine, named.imported
            if imported:
                yield from imported.warnings
            elif index_of(machine).is_stuck_at_once:
                start = f"no rule leaves `{machine.states[0]}`, the start of `{machine.name}`"
                yield f"{start}, so no run ever moves; check its spelling"
            if self._needs_finals and not machine.finals and not (imported and imported.is_standard):
                yield f"`{machine.name}` has no final state, so no run of it can accept; say which states are final"

    def notes(self) -> Iterator[str]:
        for name in self._reordered:
            yield f"ports are paired by name, so `{name}` reads and writes its bits in the other circuit's order"
        for named in self._machines.values():
            machine, imported = named.machine, named.imported
            yield from imported.notes if imported else ()
            if not imported or (
                machine.classical and not imported.is_standard
            ):  # the others' states are generated
                yield from state_notes(machine)

    def files(self) -> dict[str, str]:
        """The proof file with which `cka run` replays each machine."""
        return {
            name: named.file
            for name, named in self._machines.items()
            if named.file is not None and name not in self._reordered
        }

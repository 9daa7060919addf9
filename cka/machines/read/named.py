"""What the name of a machine stands for."""

from dataclasses import dataclass

from cka.language.elaboration.scope import Scope, Subject
from cka.machines.model.machines import Machine
from cka.machines.read.formats.imported import ImportedMachine


class TakesInputs(Subject):
    """What a claim may compare with a machine."""


@dataclass(frozen=True)
class NamedMachine(TakesInputs):
    machine: Machine
    imported: ImportedMachine | None = None  # if it came from another tool's format
    file: str | None = None  # the proof file that defines it

    def not_a_term(self, name: str) -> str:
        return f"`{name}` is a machine, not a term; compare them with `{name} refines TERM`"


def machines_in(scope: Scope) -> dict[str, NamedMachine]:
    return {name: meaning for name, meaning in scope.terms.visible() if isinstance(meaning, NamedMachine)}

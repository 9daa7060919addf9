"""A machine as `cka run`, `cka measure` and `cka convert` take it, with their inputs and patterns."""

from typing import NamedTuple

from cka.core.errors import InputError
from cka.language import syntax
from cka.language.source import Source, SourceError
from cka.machines.model.machines import GAP, Machine
from cka.machines.model.patterns import Pattern
from cka.machines.read.formats.circuits import ImportedCircuit
from cka.machines.read.formats.imported import ImportedMachine
from cka.machines.read.index import Alphabetic
from cka.machines.read.patterns import read_pattern


class Start(NamedTuple):
    machine: Machine
    tape: str
    head: int = 0


class Given(NamedTuple):
    machine: Machine
    imported: ImportedMachine | None  # if it came from another tool's format

    def on(self, text: str) -> Start:
        """The machine, its input and the head's place in that. An imported machine takes any characters."""
        machine, imported = self
        alphabet = machine.spell(machine.alphabet)
        if isinstance(imported, ImportedCircuit) and (problem := imported.wrong_length(len(text))):
            raise InputError(f"{problem}; give one bit for each of its inputs")
        if imported is not None:
            has_mark = imported.head_mark and imported.head_mark not in alphabet
            before, *marked = text.split(imported.head_mark) if has_mark else [text]
            if len(marked) > 1:
                raise InputError(
                    f"the input has {len(marked)} head marks `{imported.head_mark}`; keep the one before the head's symbol"
                )
            tape = "".join(GAP if char in imported.blanks else char for char in "".join([before, *marked]))
            machine = imported.machine(machine.name, alphabet, tape.replace(GAP, ""))
            return Start(machine, tape, len(before) if marked else 0)
        require_symbols(text, machine.name, alphabet, blanks="_ " if machine.classical else "")
        return Start(machine, "".join(char if char in alphabet else GAP for char in text))

    def lengths(self, wanted: range, is_default: bool) -> range:
        """The lengths of input to measure. A circuit has only one."""
        if not isinstance(self.imported, ImportedCircuit):
            return wanted
        length = len(self.imported.inputs)
        if not is_default and length not in wanted:
            raise InputError(f"{self.imported.wrong_length(wanted.start)}; leave out --lengths")
        return range(length, length + 1)

    def warnings(self) -> list[str]:
        if self.imported is None:
            return []
        if not self.imported.unclear_finals:
            return self.imported.warnings
        fix = 'to choose, write `machine M = file "FILE" final STATE` in a proof file, and give that'
        return [
            *self.imported.warnings,
            f"no state is taken as final, since {self.imported.unclear_finals}; {fix}",
        ]


def require_symbols(text: str, name: str, alphabet: str, blanks: str = "") -> None:
    for char in sorted(set(text) - set(alphabet) - set(blanks)):
        known = ", ".join(alphabet) or "empty"
        raise InputError(f"`{char}` in --input is not in the alphabet of `{name}`, which is {known}")


def pattern_from(text: str, machine: Alphabetic) -> Pattern:
    """The pattern of `--matching`."""
    source = Source(text, "--matching")
    written = syntax.String(-1, len(source.text) + 1, source.text)  # as if in quotes
    try:
        return read_pattern(written, machine)
    except SourceError as error:
        raise source.error(error.offset, error.message) from None

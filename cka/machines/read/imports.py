"""`machine M = "1RB1LB_1LA1RZ"` and `machine M = file "m.jff"`."""

import re
from dataclasses import replace

from cka.language import syntax
from cka.language.source import Source, SourceError
from cka.machines.model.machines import Machine
from cka.machines.read.formats import import_machine
from cka.machines.read.formats.imported import ImportedMachine
from cka.machines.read.formats.standard import read_standard
from cka.machines.read.index import state_number
from cka.machines.read.named import NamedMachine


def read_machine_file(written: syntax.MachineImport, file: Source) -> NamedMachine:
    imported = import_machine(file)
    if imported is None:
        problem = f"`{file.name}` is not a JFLAP, turingmachine.io or Morphett machine, nor an AIGER circuit"
        raise SourceError(written.text.start, f"{problem}; a proof file needs `import`")
    return _named(written, imported)


def read_standard_machine(written: syntax.MachineImport, source: Source) -> NamedMachine:
    text, start = written.text.text, written.text.start
    if re.search(r"[./]", text):
        raise SourceError(start, f'this is not the standard format; for a file, write `= file "{text}"`')
    imported = ImportedMachine(source)
    read_standard(text, imported, start + 1)
    return _named(written, imported)


def _named(written: syntax.MachineImport, imported: ImportedMachine) -> NamedMachine:
    for symbol in written.alphabet or ():
        blank = symbol.text in imported.blanks or (
            symbol.text == "_" and not isinstance(symbol, syntax.String)
        )
        if len(symbol.text) != 1 or blank:
            raise SourceError(symbol.start, "an input symbol is one character, and not the blank")
    alphabet = None if written.alphabet is None else [symbol.text for symbol in written.alphabet]
    machine = imported.machine(written.name.text, alphabet)
    if written.finals is not None:
        finals = _finals(written.finals, machine, written.name)
        imported = replace(imported, finals=finals, unclear_finals="")
        machine = imported.machine(written.name.text, alphabet)
    return NamedMachine(machine, imported)


def _finals(written: list[syntax.Word], machine: Machine, name: syntax.Name) -> list[str]:
    if not written:
        raise SourceError(name.start, "this family of final states is empty; give at least one")
    if not machine.classical:
        problem = "`final` is for Turing machines, and this file is an automaton, an expression or a circuit"
        raise SourceError(
            written[0].start, f"{problem}, which says itself what is accepted; leave `final` out"
        )
    return [machine.states[state_number(word, machine)] for word in written]

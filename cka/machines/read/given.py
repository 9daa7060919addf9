"""The machine that `cka run`, `cka measure` or `cka convert` is given."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from cka.language import syntax
from cka.machines.read.patterns import read_pattern
from cka.language.files import Files
from cka.machines.read.formats import read_draft
from cka.machines.read.formats.circuits import CircuitDraft
from cka.machines.read.formats.draft import Draft
from cka.machines.read.formats.standard import looks_standard
from cka.run.loader import Loader
from cka.language.source import Misread, Source
from cka.core.errors import InputError
from cka.machines.model.machines import GAP, Machine
from cka.machines.model.patterns import Pattern

_FORMATS = (
    "JFLAP, turingmachine.io, turingmachinesimulator.com, AIGER, "
    "Morphett (`0 1 x r halt`), or the standard one on one line (`1RB1LB_1LA1RZ`)"
)


class Start(NamedTuple):
    machine: Machine
    tape: str
    head: int = 0


class Given(NamedTuple):
    machine: Machine
    draft: Draft | None  # if it came from another tool's format

    def on(self, text: str) -> Start:
        """The machine, its input and the head's place in that. An imported machine takes any characters."""
        machine, draft = self
        alphabet = machine.spell(machine.alphabet)
        if isinstance(draft, CircuitDraft) and (problem := draft.wrong_length(len(text))):
            raise InputError(f"{problem}; give one bit for each of its inputs")
        if draft is not None:
            has_mark = draft.head_mark and draft.head_mark not in alphabet
            before, *marked = text.split(draft.head_mark) if has_mark else [text]
            if len(marked) > 1:
                raise InputError(
                    f"the input has {len(marked)} head marks `{draft.head_mark}`; keep the one before the head's symbol"
                )
            tape = "".join(GAP if char in draft.blanks else char for char in "".join([before, *marked]))
            machine = draft.machine(machine.name, alphabet, tape.replace(GAP, ""))
            return Start(machine, tape, len(before) if marked else 0)
        for char in sorted(set(text) - set(alphabet) - set("_ " if machine.classical else "")):
            known = ", ".join(alphabet) or "empty"
            raise InputError(
                f"`{char}` in --input is not in the alphabet of `{machine.name}`, which is {known}"
            )
        return Start(machine, "".join(char if char in alphabet else GAP for char in text))

    def lengths(self, wanted: range, is_default: bool) -> range:
        """The lengths of input to measure. A circuit has only one."""
        if not isinstance(self.draft, CircuitDraft):
            return wanted
        length = len(self.draft.inputs)
        if not is_default and length not in wanted:
            raise InputError(f"{self.draft.wrong_length(wanted.start)}; leave out --lengths")
        return range(length, length + 1)

    def warnings(self) -> list[str]:
        if self.draft is None:
            return []
        if not self.draft.unclear_finals:
            return self.draft.warnings
        mend = 'to choose, write `machine M = file "FILE" final STATE` in a proof file, and give that'
        return [
            *self.draft.warnings,
            f"no state is taken as final, since {self.draft.unclear_finals}; {mend}",
        ]


def machine_from(text: str, name: str | None) -> Given:
    files = Files()
    standard = looks_standard(text) and not os.path.exists(text)
    source = Source(text) if standard else files.source(Path(text))
    if draft := read_draft(source):
        return Given(draft.machine("M"), draft)
    if not re.search(r"\b(machine|import)\b", source.text):
        raise InputError(
            f"this file has no machine block, and is in none of the other formats: {_FORMATS}", text
        )
    module = Loader(files).read(Path(text))
    scope, machines = module.scope, module.scope.machines()
    # A claim is checked in spite of errors that it does not rest on, so its witness must run in spite of them too.
    if module.first_error and not (name in machines and name in scope.terms.own):
        raise module.first_error
    own = [key for key in machines if key in scope.terms.own] or list(machines)
    if not machines:
        raise InputError("this file has no machine", text)
    if name is None and len(own) == 1:
        name = own[0]
    if name not in machines:
        problem = "say which machine with --machine" if name is None else f"there is no machine `{name}`"
        raise InputError(f"{problem}; the file has {', '.join(machines)}", text)
    return Given(machines[name].machine, machines[name].draft)


def pattern_from(text: str, machine: Machine) -> Pattern:
    """The pattern of `--matching`."""
    source = Source(text, "--matching")
    try:
        return read_pattern(syntax.String(-1, len(source.text) + 1, source.text), machine)  # as if in quotes
    except Misread as error:
        raise source.error(error.offset, error.message) from None

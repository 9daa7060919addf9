"""Finds the machine that `cka run`, `cka measure` or `cka convert` is given, in a file of any format."""

import os
import re
from pathlib import Path

from cka.core.errors import InputError
from cka.domains import DOMAINS
from cka.language.elaboration.scope import Scope, Subject
from cka.language.files import Files
from cka.language.source import Source
from cka.machines.read.formats import import_machine
from cka.machines.read.formats.standard import looks_standard
from cka.machines.show.runnable import Runnable
from cka.machines.show.runnable_machines import RunnableMachine
from cka.run.loader import Loader

_NAME = r"\w(?:[\w'’′]|(?<=_)\{[^{}\n]*+\})*+"  # with any indices
# `KIND NAME {` and then a header, a definition or a `for`. A line of a block may look like a rule of another format.
_BLOCK = re.compile(
    rf"^[ \t]*+\w++[ \t]++{_NAME}(?:\s|#.*+)*+\{{(?:\s|#.*+)*+(?:{_NAME}[ \t]*+[:=]|for\s++\w++\s++in\b)",
    re.MULTILINE,
)
_FORMATS = (
    "JFLAP, turingmachine.io, turingmachinesimulator.com, AIGER, "
    "Morphett (`0 1 x r halt`), or the standard one on one line (`1RB1LB_1LA1RZ`)"
)


def runnables_in(scope: Scope) -> dict[str, Runnable]:
    return {
        name: runnable
        for name, meaning in scope.terms.visible()
        if isinstance(meaning, Subject)
        for domain in DOMAINS
        if (runnable := domain.runnable(meaning)) is not None
    }


def machine_from(text: str, name: str | None) -> Runnable:
    files = Files()
    standard = looks_standard(text) and not os.path.exists(text)
    source = Source(text) if standard else files.source(Path(text))
    has_block = _BLOCK.search(source.text)
    if not has_block and (imported := import_machine(source)):
        return RunnableMachine(imported.machine("M"), imported)
    if not (has_block or text.endswith(".cka") or re.search(r"\b(machine|import)\b", source.text)):
        raise InputError(
            f"this file has no machine block, and is in none of the other formats: {_FORMATS}", text
        )
    module = Loader(files).read(Path(text))
    scope, machines = module.scope, runnables_in(module.scope)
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
    return machines[name]

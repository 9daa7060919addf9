"""Reads proof files with their imports. Each file is read once, in a scope of its own."""

import os
import re
from collections.abc import Generator
from dataclasses import dataclass, field
from pathlib import Path

from cka.kernel.axioms import THEORIES, Theory
from cka.language import syntax
from cka.language.files import Files, Link, standard_file
from cka.language.formats import read_draft
from cka.language.formats.draft import Draft
from cka.language.formats.standard import read_standard
from cka.language.lexer import Token
from cka.language.machines import read_machine
from cka.language.parser import parse_text
from cka.language.scope import Scope, require_small
from cka.language.source import DefinedTwice, Misread, Source
from cka.language.systems import read_automaton, read_system
from cka.language.theorems import TheoremReader, require_free_name
from cka.model.claims import Entry
from cka.model.errors import InputError
from cka.terms import Term


@dataclass
class Module:
    scope: Scope = field(default_factory=Scope)
    entries: list[Entry] = field(default_factory=list)
    fingerprint: str = ""
    links: list[Link] = field(default_factory=list)


def as_theory(name: str) -> Theory:
    for theory in THEORIES:
        if name == theory:
            return theory
    raise InputError(f"there is no theory `{name}`; the theories are cka, pomset and lockstep")


def read_term(text: str, module: Module | None = None) -> Term:
    source = Source(text)
    try:
        name, term, mentions = parse_text(source.text, "lone_term")
        resolved = _scope_over(module).resolver(mentions)(term)
        require_small([resolved], name)
    except Misread as error:
        raise source.error(error.offset, error.message) from None
    return resolved


def read_claim(text: str, theory: Theory, module: Module | None = None) -> Entry:
    source = Source(text)
    try:
        return TheoremReader(
            parse_text(source.text, "lone_claim"), _scope_over(module), theory, source
        ).entry()
    except Misread as error:
        raise source.error(error.offset, error.message) from None


def _scope_over(module: Module | None) -> Scope:
    scope = Scope()
    if module is not None:
        scope.include(module.scope)
    return scope


# Reading a file pauses at each import, asking for that file's module.
_Reading = Generator[Path, Module, Module]


class Loader:
    def __init__(self, files: Files | None = None) -> None:
        self._files = files or Files()
        self._done: dict[str, Module | InputError] = {}

    @property
    def modules(self) -> list[Module]:
        """Those of all the files that were read without error."""
        return [each for each in self._done.values() if isinstance(each, Module)]

    def load(self, path: Path, source: Source | None = None) -> Module:
        """The file's module, from its `source` if that is already read. An error in an import is an error here."""
        active: dict[str, tuple[Path, _Reading]] = {}
        wanted = (
            standard_file(str(path)) if str(path).startswith("std:") and not os.path.exists(path) else path
        )
        try:
            while True:
                key = self._files.identity(wanted)
                answer = self._done.get(key)
                if isinstance(answer, InputError):
                    raise answer
                if key in active:
                    names = [str(each) for each, _ in active.values()][list(active).index(key) :]
                    cycle = " -> ".join([*names, str(wanted)])
                    active[next(reversed(active))][1].throw(_Cycle(cycle))
                if answer is None:
                    active[key] = (
                        wanted,
                        _read_file(self._files, wanted, source if wanted is path else None),
                    )
                while active:
                    key, (_, reading) = next(reversed(active.items()))
                    try:
                        wanted = next(reading) if answer is None else reading.send(answer)
                        break
                    except StopIteration as finished:
                        answer = self._done[key] = finished.value
                        del active[key]
                if not active and answer is not None:
                    return answer
        except InputError as error:
            self._done.update(dict.fromkeys(active, error))
            raise


class _Cycle(Exception):
    pass


def _read_file(files: Files, path: Path, source: Source | None) -> _Reading:
    source = source or files.source(path)
    module = Module(fingerprint=source.fingerprint)
    scope = module.scope
    theory: Theory = "cka"
    try:
        for declaration in parse_text(source.text, "file"):
            match declaration:
                case syntax.Theorem():
                    require_free_name(declaration.name)
                    entry = TheoremReader(declaration, scope, theory, source).entry()
                    scope.facts.define(declaration.name, entry)
                    module.entries.append(entry)
                case syntax.Let(name, term, mentions):
                    scope.define(name, scope.resolver(mentions)(term))
                case syntax.SystemBlock(name):
                    scope.define(name, read_system(declaration, scope))
                case syntax.GraphBlock("automaton", name):
                    scope.define(name, read_automaton(declaration, scope))
                case syntax.GraphBlock("machine", name):
                    scope.define(name, read_machine(declaration, scope))
                case syntax.ImportedMachine():
                    _import_machine(files, module, declaration, source, path)
                case syntax.Actions(names):
                    scope.declare_actions(names)
                case syntax.SetTheory(name):
                    try:
                        theory = as_theory(name.value)
                    except InputError as error:
                        raise Misread(name.start_pos, error.message) from None
                case syntax.Import(target):
                    yield from _import(files, module, target, path)
    except DefinedTwice as error:
        message = f"`{error.message}` is defined twice in this file, first on line {source.line(error.first)}; rename one"
        raise source.error(error.offset, message) from None
    except Misread as error:
        raise source.error(error.offset, error.message) from None
    return module


def _import(files: Files, into: Module, target: Token, importer: Path) -> Generator[Path, Module, None]:
    found = _follow(files, into, importer, target, imports=True)
    try:
        module = yield found
    except _Cycle as cycle:
        message = f"import cycle: {cycle}; move what they share to a file of its own"
        raise Misread(target.start_pos, message) from None
    if (name := into.scope.clashes_with(module.scope)) is not None:
        message = f"this import defines `{name}` after its use as an action; move the import up"
        raise Misread(target.start_pos, message)
    into.scope.include(module.scope, into.links[-1].standard)


def _import_machine(
    files: Files, into: Module, written: syntax.ImportedMachine, source: Source, importer: Path
) -> None:
    name, text, in_file, alphabet = written
    draft: Draft | None
    if in_file:
        file = files.source(found := _follow(files, into, importer, text, imports=False))
        if (draft := read_draft(file)) is None:
            message = (
                f"`{found}` is not a JFLAP, turingmachine.io or Morphett machine; a proof file needs `import`"
            )
            raise Misread(text.start_pos, message)
    elif re.search(r"[./]", text):
        raise Misread(text.start_pos, f'this is not the standard format; for a file, write `= file "{text}"`')
    else:
        read_standard(text.value, draft := Draft(source), text.start_pos + 1)
    for symbol in alphabet or ():
        if len(symbol) != 1 or symbol.value in draft.blanks or (symbol == "_" and symbol.type != "STRING"):
            raise Misread(symbol.start_pos, "an input symbol is one character, and not the blank")
    machine = draft.machine(name.value, alphabet and [symbol.value for symbol in alphabet])
    into.scope.define(name, machine)
    into.scope.drafts[machine] = draft


def _follow(files: Files, into: Module, origin: Path, target: Token, imports: bool) -> Path:
    into.links.append(link := Link(target.value, imports))
    try:
        return files.follow(origin, link)
    except InputError as error:
        raise Misread(target.start_pos, error.message) from None

"""Reads proof files with their imports. Each file is read once, in a scope of its own."""

import os
import re
from collections.abc import Generator
from dataclasses import dataclass, field
from pathlib import Path

from cka.kernel.axioms import THEORIES, Theory
from cka.language import syntax
from cka.language.formats import read_draft
from cka.language.formats.draft import Draft
from cka.language.formats.standard import read_standard
from cka.language.lexer import Token
from cka.language.machines import read_machine
from cka.language.parser import parse_text
from cka.language.scope import Scope, require_small, suggestion
from cka.language.source import Misread, Source, read_source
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
    sources: dict[str, str] = field(default_factory=dict)  # of the other files that it was read from


def as_theory(name: str) -> Theory:
    for theory in THEORIES:
        if name == theory:
            return theory
    raise InputError(f"there is no theory `{name}`; the theories are cka, pomset and lockstep")


def standard_library() -> Path:
    """A wheel carries the library inside the package; a source tree has it in proofs/std."""
    package = Path(__file__).resolve().parent.parent
    return package / "std" if (package / "std").is_dir() else package.parent / "proofs" / "std"


def _standard_file(name: str) -> Path:
    files = {f"std:{file.stem}": file for file in sorted(standard_library().glob("*.cka"))}
    if (found := files.get(name.removesuffix(".cka"))) is None:
        hint = suggestion(name, files) or f"; it has {', '.join(files)}"
        raise InputError(f"the standard library has no `{name}`{hint}")
    return found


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
    def __init__(self) -> None:
        self._done: dict[str, Module | InputError] = {}

    def load(self, path: Path, source: Source | None = None) -> Module:
        """The file's module, from its `source` if that is already read. An error in an import is an error here."""
        active: dict[str, tuple[Path, _Reading]] = {}
        wanted = (
            _standard_file(str(path)) if str(path).startswith("std:") and not os.path.exists(path) else path
        )
        try:
            while True:
                key = os.path.realpath(wanted)
                answer = self._done.get(key)
                if isinstance(answer, InputError):
                    raise answer
                if key in active:
                    names = [str(each) for each, _ in active.values()][list(active).index(key) :]
                    cycle = " -> ".join([*names, str(wanted)])
                    active[next(reversed(active))][1].throw(_Cycle(cycle))
                if answer is None:
                    active[key] = (wanted, _read_file(wanted, source if wanted is path else None))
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


def _read_file(path: Path, source: Source | None) -> _Reading:
    source = source or read_source(path)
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
                    _import_machine(module, declaration, source, path)
                case syntax.Actions(names):
                    scope.declare_actions(names)
                case syntax.SetTheory(name):
                    try:
                        theory = as_theory(name.value)
                    except InputError as error:
                        raise Misread(name.start_pos, error.message) from None
                case syntax.Import(target):
                    yield from _import(module, target, path)
    except Misread as error:
        raise source.error(error.offset, error.message) from None
    return module


def _import(into: Module, target: Token, importer: Path) -> Generator[Path, Module, None]:
    standard = target.startswith("std:")
    try:
        found = _standard_file(target.value) if standard else neighbour(importer, target)
    except InputError as error:
        raise Misread(target.start_pos, error.message) from None
    try:
        module = yield found
    except _Cycle as cycle:
        message = f"import cycle: {cycle}; move what they share to a file of its own"
        raise Misread(target.start_pos, message) from None
    if (name := into.scope.clashes_with(module.scope)) is not None:
        message = f"this import defines `{name}` after its use as an action; move the import up"
        raise Misread(target.start_pos, message)
    into.scope.include(module.scope, standard)
    into.sources |= {**module.sources, str(found): module.fingerprint}


def _import_machine(into: Module, written: syntax.ImportedMachine, source: Source, importer: Path) -> None:
    name, text, in_file, alphabet = written
    draft: Draft | None
    if in_file:
        file = read_source(found := neighbour(importer, text))
        into.sources[str(found)] = file.fingerprint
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


def neighbour(importer: Path, target: Token) -> Path:
    """The file that a string in `importer` names."""
    folder = importer.resolve().parent if importer.is_symlink() else importer.parent
    path = folder / target.replace("\\", "/")
    if os.path.realpath(tidy := os.path.normpath(path)) == os.path.realpath(path):
        path = Path(tidy)
    if not os.path.isfile(path):
        hint = (
            f"did you mean `{target}.cka`?" if os.path.isfile(f"{path}.cka") else "paths start at this file"
        )
        raise Misread(target.start_pos, f"there is no file `{path}`; {hint}")
    return path

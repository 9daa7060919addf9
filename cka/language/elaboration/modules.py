"""A file's declarations, in order, become a module.

An error spoils what its declaration would have defined: a name, the theory, or for an import every name that the
file does not define itself. Whatever uses that is spoilt in turn, without an error of its own, so no theorem is
ever checked with a meaning that it would not have once the error is mended.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import assert_never

from cka.kernel.axioms import THEORIES, Theory
from cka.language import syntax
from cka.language.elaboration.machine_imports import read_machine_file, read_standard_machine
from cka.language.elaboration.machines import read_machine
from cka.language.elaboration.namespaces import RestsOnError
from cka.language.elaboration.proofs import require_free_name
from cka.language.elaboration.scope import NamedMachine, Scope
from cka.language.elaboration.systems import read_automaton, read_system
from cka.language.elaboration.terms import TermReader
from cka.language.elaboration.theorems import read_theorem
from cka.language.files import Files, Link
from cka.language.printing import claim_text
from cka.language.source import Misread
from cka.model.claims import Blocked, Entry
from cka.model.errors import InputError


@dataclass(eq=False)
class Module:
    scope: Scope
    entries: list[Entry | Blocked] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)  # its own, in order
    first_error: InputError | None = None  # its own or an import's


def as_theory(name: str) -> Theory:
    for theory in THEORIES:
        if name == theory:
            return theory
    raise InputError(f"there is no theory `{name}`; the theories are cka, pomset and lockstep")


class ModuleReader:
    """The loader follows the imports, and hands every other declaration to `declare`."""

    def __init__(self, module: Module, path: Path, files: Files) -> None:
        self._module = module
        self._scope = module.scope
        self._path = path
        self._files = files
        self._theory: Theory = "cka"
        self._theory_error: InputError | None = None

    def follow(self, target: syntax.String, imports: bool) -> Path:
        """The file that the string names. Raises `Misread`."""
        self._module.links.append(link := Link(target.text, imports))
        try:
            return self._files.follow(self._path, link)
        except InputError as error:
            raise Misread(target.start, error.message) from None

    def include(self, written: syntax.Import, other: Module) -> None:
        self._module.first_error = self._module.first_error or other.first_error
        for name in self._scope.redefined_actions(other.scope):
            message = f"this import defines `{name}` after its use as an action; move the import up"
            self._scope.terms.define(name, self.report(Misread(written.path.start, message)))
        self._scope.include(other.scope, Link(written.path.text, True).standard)

    def report(self, error: Misread | InputError) -> InputError:
        placed = (
            self._scope.source.error(error.offset, error.message) if isinstance(error, Misread) else error
        )
        self._module.errors.append(placed)
        self._module.first_error = self._module.first_error or placed
        return placed

    def lose_import(self, cause: InputError) -> None:
        self._scope.terms.missing = self._scope.facts.missing = cause

    def declare(self, written: syntax.Local) -> None:
        try:
            self._declare(written)
        except (Misread, InputError) as error:
            self._spoil(written, self.report(error))
        except RestsOnError as rests:
            self._spoil(written, rests.cause)
            if isinstance(written, syntax.TheoremDeclaration):
                source, text = self._scope.source, claim_text(written.claim)
                place = source.name, source.line(written.start)
                blocked = Blocked(
                    written.name.text, *place, text, written.expected, self._theory, rests.cause
                )
                self._module.entries.append(blocked)

    def _declare(self, written: syntax.Local) -> None:
        scope = self._scope
        match written:
            case syntax.TheoremDeclaration():
                require_free_name(written.name)
                if self._theory_error:
                    raise RestsOnError(self._theory_error)
                entry = read_theorem(written, scope, self._theory)
                scope.define_fact(written.name, entry)
                self._module.entries.append(entry)
            case syntax.Let():
                scope.define(written.name, TermReader(scope).term(written.term))
            case syntax.SystemBlock():
                scope.define(written.name, read_system(written, scope))
            case syntax.AutomatonBlock():
                scope.define(written.name, read_automaton(written, scope))
            case syntax.MachineBlock():
                scope.define(written.name, NamedMachine(read_machine(written, scope)))
            case syntax.MachineImport() if written.in_file:
                file = self._files.source(self.follow(written.text, imports=False))
                scope.define(written.name, read_machine_file(written, file))
            case syntax.MachineImport():
                scope.define(written.name, read_standard_machine(written, scope.source))
            case syntax.Actions():
                for name in written.names:
                    scope.declare_action(name)
            case syntax.TheoryLine():
                try:
                    self._theory, self._theory_error = as_theory(written.name.text), None
                except InputError as error:
                    raise Misread(written.name.start, error.message) from None
            case syntax.Unreadable():
                raise Misread(written.offset, written.message)
            case _:
                assert_never(written)

    def _spoil(self, written: syntax.Local, cause: InputError) -> None:
        keyword, names = _declared(written)
        if keyword == "import":
            self.lose_import(cause)
        elif keyword == "theory":
            self._theory_error = cause
        else:
            namespace = self._scope.facts if keyword in ("theorem", "refute") else self._scope.terms
            for name in names:
                namespace.define(name.text, cause)


def _declared(written: syntax.Local) -> tuple[str | None, list[syntax.Name]]:
    """A declaration's kind, as far as it bears on what is spoilt, and its names."""
    match written:
        case syntax.Unreadable():
            return written.keyword, written.names
        case syntax.Actions():
            return "actions", written.names
        case syntax.TheoryLine():
            return "theory", []
        case syntax.TheoremDeclaration():
            return "theorem", [written.name]
        case _:
            return "let", [written.name]

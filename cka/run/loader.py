"""Reads proof files with their imports, and lone claims. Each file is read once, in a scope of its own."""

import gc
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from cka.core.claims import Entry
from cka.core.errors import InputError
from cka.core.limits import DEFAULT_TIMEOUT
from cka.core.terms.recursion import Walk, recurse
from cka.core.theories import ClaimTheory
from cka.domains import DOMAINS
from cka.language import syntax
from cka.language.elaboration.modules import Module, ModuleReader
from cka.language.elaboration.scope import Scope
from cka.language.elaboration.symbols import SymbolTable
from cka.language.elaboration.theorems import read_theorem
from cka.language.files import Files, standard_file, standard_files
from cka.language.parsing.declarations import parse_claim, parse_file
from cka.language.snippets import scope_for
from cka.language.source import Source, SourceError

_READERS = [domain.reader() for domain in DOMAINS]
Parse = Callable[[str], Iterable[syntax.Declaration]]


class Loader:
    def __init__(
        self,
        files: Files | None = None,
        parse: Parse = parse_file,
        around: Scope | None = None,
        timeout: float = DEFAULT_TIMEOUT,
        record_symbols: bool = False,
    ) -> None:
        """An editor gives a `parse` that keeps the syntax trees, which are otherwise dropped as they are read.

        A notebook gives the names `around` a cell, which the files that it imports do not see.
        """
        self._files = files or Files()
        self._parse = parse
        self._timeout = timeout
        self._around = around
        self._record_symbols = record_symbols
        self._first_scope = around or Scope(Source(""))
        self._reading: dict[str, Path] = {}  # the chain of imports that leads to the file in hand
        self.modules: dict[str, Module] = {}  # of every file so far, by its identity

    def load(self, path: Path) -> Module:
        """The file's module. Raises the first `InputError` in it or its imports."""
        module = self.read(path)
        if module.first_error:
            raise module.first_error
        return module

    def read(self, path: Path) -> Module:
        """The file's module, with whatever does not rest on its errors."""
        with _collector_paused():
            return recurse(path, self._read)

    def _read(self, path: Path) -> Walk[Path, Module]:
        try:
            if str(path).startswith("std:") and not os.path.exists(path):
                path = standard_file(str(path))
            source, unreadable = self._files.source(path), None
        except InputError as error:
            source, unreadable = Source("", str(path)), error
        identity = self._files.identity(path)
        if identity in self.modules:
            return self.modules[identity]
        module = self.modules[identity] = Module(Scope(source, self._first_scope, self._timeout))
        if self._around and not self._reading:
            module.scope.include(self._around)
        if self._record_symbols:
            module.scope.symbols = SymbolTable()
        module.scope.templates.checkpoint = self._files.checkpoint
        reader = ModuleReader(module, path, self._files, _READERS)
        if unreadable:
            reader.lose_names(reader.report(unreadable))
        self._reading[identity] = path
        for declaration in self._parse(source.text):
            if not isinstance(declaration, syntax.Import):
                reader.declare(declaration)
                continue
            try:
                target = reader.follow(declaration.path, imports=True)
                self._refuse_cycle(target, declaration)
            except SourceError as error:
                reader.lose_names(reader.report(error))
            else:
                reader.include(declaration, (yield target))
        del self._reading[identity]
        if module.scope.has_tests and identity in map(self._files.identity, standard_files().values()):
            module.scope.hide_terms()
        return module

    def _refuse_cycle(self, target: Path, written: syntax.Import) -> None:
        identity = self._files.identity(target)
        if identity in self._reading:
            paths = list(self._reading.values())[list(self._reading).index(identity) :]
            cycle = " -> ".join(map(str, [*paths, target]))
            raise SourceError(
                written.path.start, f"import cycle: {cycle}; move what they share to a file of its own"
            )


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A syntax tree is many objects and no cycle, so looking for garbage while it grows only costs time."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


@_collector_paused()
def read_claim(
    text: str,
    theory: ClaimTheory,
    module: Module | None = None,
    tests: Iterable[str] = (),
    timeout: float = DEFAULT_TIMEOUT,
) -> Entry:
    with scope_for(text, module, tests, timeout) as scope:
        written = parse_claim(scope.source.text, scope.has_tests)
        return read_theorem(scope.templates.plain(written, scope.numbers()), scope, theory, _READERS)

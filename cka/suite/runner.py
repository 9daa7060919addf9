"""From paths to a report."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from cka.language.loader import Loader, Module
from cka.language.source import read_source
from cka.model.errors import InputError
from cka.model.results import Report, Result, as_json
from cka.suite.cache import digest
from cka.suite.checker import Checker


def proof_files(paths: Iterable[Path], errors: list[InputError]) -> Iterator[Path]:
    """Each file once: those named, and the `.cka` files below each folder, leaving out hidden ones."""
    seen = set()

    def first_visit(path: str | Path) -> bool:
        """Links are followed, and may lead round in a circle."""
        fresh = (real := os.path.realpath(path)) not in seen
        seen.add(real)
        return fresh

    def unreadable(error: OSError) -> None:
        errors.append(InputError(f"cannot read this folder: {error.strerror}", error.filename))

    for path in paths:
        found = [] if os.path.isdir(path) else [path]
        for folder, subfolders, names in () if found else os.walk(path, onerror=unreadable, followlinks=True):
            if not first_visit(folder):
                subfolders.clear()
                continue
            subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
            found += [
                Path(folder, name) for name in names if name.lower().endswith(".cka") and name[0] != "."
            ]
        yield from filter(first_visit, sorted(found))


class _WholeFiles:
    """The results of whole files, kept with a fingerprint of each file read, so that a rerun need not parse."""

    def __init__(self, checker: Checker) -> None:
        self._cache = checker.cache
        self._options = repr(checker.options)
        self._fingerprint = cache(self._read_fingerprint)

    @staticmethod
    def _read_fingerprint(name: str) -> str | None:
        with suppress(InputError):
            return read_source(Path(name)).fingerprint if os.path.isfile(name) else None
        return None

    def recall(self, file: Path) -> list[Result] | None:
        stored = self._cache and self._cache.get(digest("file", str(file), self._options))
        if not stored or any(self._fingerprint(name) != known for name, known in stored["sources"].items()):
            return None
        return [Result(**fields) for fields in stored["results"]]

    def keep(self, file: Path, module: Module, results: list[Result]) -> None:
        if self._cache and all(result.verdict != "unknown" for result in results):
            stored = [as_json(replace(result, cached=True, seconds=0.0)) for result in results]
            sources = {**module.sources, str(file): module.fingerprint}
            self._cache.put(digest("file", str(file), self._options), {"sources": sources, "results": stored})


def check_paths(paths: Iterable[Path], checker: Checker, strict: bool = False, keyword: str = "") -> Report:
    """`keyword` keeps the claims whose names contain it."""
    loader, whole_files = Loader(), _WholeFiles(checker)
    errors: list[InputError] = []
    results: dict[Path, list[Result]] = {}
    modules: dict[Path, Module] = {}
    for file in proof_files(paths, errors):
        recalled = whole_files.recall(file)
        results[file] = [result for result in recalled or () if keyword in result.name]
        if recalled is None:
            try:
                modules[file] = loader.load(file)
            except InputError as error:
                errors.append(error)
    wanted = {
        file: [entry for entry in module.entries if keyword in entry.name] for file, module in modules.items()
    }
    for file, module in modules.items():
        for entry in module.entries:
            entry.file = str(file)  # an import may have reached it by another path
    checked = iter(checker.check([entry for entries in wanted.values() for entry in entries]))
    for file, entries in wanted.items():
        results[file] = [next(checked) for _ in entries]
        if len(entries) == len(modules[file].entries) and checker.finished(entries):
            whole_files.keep(file, modules[file], results[file])
    if not errors and not any(results.values()):
        problem = (
            f"no claim's name contains `{keyword}`"
            if keyword
            else "these paths hold no `theorem` or `refute`"
        )
        errors.append(InputError(f"nothing was checked: {problem}"))
    return Report(
        [result for each in results.values() for result in each], list(dict.fromkeys(errors)), strict
    )

"""From paths to a report."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from cka.core.errors import InputError, in_file_order
from cka.core.results import Report, Result
from cka.language.elaboration.modules import Module
from cka.language.files import Files
from cka.run.checker import Checker
from cka.run.file_cache import FileCache
from cka.run.loader import Loader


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


def check_paths(paths: Iterable[Path], checker: Checker, strict: bool = False, keyword: str = "") -> Report:
    """`keyword` keeps the claims whose names contain it."""
    files = checker.watch.files if checker.watch else Files()
    loader = Loader(files, timeout=checker.options.timeout)
    # A whole file's results are taken on trust, so they never count as certified.
    cache = None if checker.options.certified else checker.cache
    file_cache = FileCache(cache, files, checker.options) if cache else None
    errors: list[InputError] = []
    results: dict[Path, list[Result]] = {}
    modules: dict[Path, Module] = {}
    for file in proof_files(paths, errors):
        recalled = file_cache.recall(file) if file_cache else None
        results[file] = [result for result in recalled or () if keyword in result.name]
        if recalled is None:
            modules[file] = loader.read(file)
    for module in loader.modules.values():
        errors += module.errors
        if file_cache and not module.first_error:
            file_cache.learn(module)
    for file, module in modules.items():
        for entry in module.entries:
            entry.file = str(file)  # an import may have reached it by another path
    wanted = {
        file: [entry for entry in module.entries if keyword in entry.name] for file, module in modules.items()
    }
    if checker.watch:
        checker.watch.so_far.errors.extend(dict.fromkeys(errors))
    checked = iter(checker.check([entry for entries in wanted.values() for entry in entries]))
    for file, entries in wanted.items():
        results[file] = [next(checked) for _ in entries]
        whole = len(entries) == len(modules[file].entries) and not modules[file].first_error
        if file_cache and whole and checker.finished(entries):
            file_cache.keep(file, results[file])
        errors += (checker.errors[entry] for entry in entries if entry in checker.errors)
        results[file] = [
            result
            for entry, result in zip(entries, results[file], strict=True)
            if entry not in checker.errors
        ]
    if not errors and not any(results.values()):
        problem = (
            f"no claim's name contains `{keyword}`"
            if keyword
            else "these paths hold no `theorem` or `refute`"
        )
        errors.append(InputError(f"nothing was checked: {problem}"))
    return Report([result for each in results.values() for result in each], in_file_order(errors), strict)

"""From paths to a report.

A worker checks a theorem on the assumption that what it cites is true, so all tasks can run at once.
The verdicts are then joined in citation order.
"""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path

from cka.language.loader import Loader
from cka.model import wire
from cka.model.claims import Entry, Options, Request
from cka.model.errors import InputError
from cka.model.results import Report, Result
from cka.suite.pool import run_requests
from cka.suite.verdicts import Ledger
from cka.terms import postorder


def proof_files(path: Path) -> Iterator[Path]:
    """The file itself, or the `.cka` files below a folder, leaving out hidden ones."""
    if not os.path.isdir(path):
        yield path
        return
    found = []
    for folder, subfolders, names in os.walk(path):
        subfolders[:] = [name for name in subfolders if not name.startswith(".")]
        found += [Path(folder, name) for name in names if name.lower().endswith(".cka") and name[0] != "."]
    yield from sorted(found)


def collect(paths: Iterable[Path]) -> tuple[list[Entry], list[InputError]]:
    loader = Loader()
    entries: dict[Entry, None] = {}
    errors: dict[InputError, None] = {}
    for path in paths:
        for file in proof_files(path):
            try:
                for entry in loader.load(file).entries:
                    if entry not in entries:
                        entry.file = str(file)  # an import may have reached it by another path
                        entries[entry] = None
            except InputError as error:
                errors[error] = None
    return list(entries), list(errors)


def check_entries(entries: Sequence[Entry], options: Options, jobs: int = 1) -> list[Result]:
    """The entries' results. What they cite is checked too, but not reported."""
    order = list(postorder(entries, lambda entry: entry.cites))
    requests = ((number, wire.encode(Request(entry.task, options))) for number, entry in enumerate(order))
    with closing(run_requests(requests, options, jobs)) as answered:
        answers = dict(answered)
    ledger = Ledger(options)
    for number, entry in enumerate(order):
        ledger.record(entry, answers[number])
    return [ledger.results[entry] for entry in entries]


def document(request: Request) -> str:
    """The text that a worker writes about a task, under the usual limits."""
    with closing(run_requests([(0, wire.encode(request))], request.options, 1)) as answered:
        outcome = dict(answered)[0].outcome
    if outcome.reason:
        raise InputError(f"the file was not written: {outcome.message}")
    return outcome.message


def check_paths(paths: Iterable[Path], options: Options, strict: bool = False) -> Report:
    entries, errors = collect(paths)
    if not entries and not errors:
        errors.append(InputError("nothing was checked: these paths hold no `theorem` or `refute`"))
    return Report(check_entries(entries, options), errors, strict)

"""Notices when a run would now read something else.

The files are polled, which works alike on every system, on network folders and for a file that does not exist yet.
"""

import os
from collections.abc import Callable
from pathlib import Path

from cka.language.files import Files
from cka.language.source import Source
from cka.model.claims import Entry
from cka.model.outcomes import Proved
from cka.model.results import Report, status
from cka.suite.answers import Answer
from cka.suite.verdicts import result_of

_Stamp = tuple[int, int, int, int] | None


def _stamp(path: Path) -> _Stamp:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


class WatchedFiles(Files):
    """Each path is stamped before it is looked at, so a change during the run counts too."""

    def __init__(self) -> None:
        super().__init__()
        self._stamps: dict[Path, _Stamp] = {}

    def exists(self, path: Path) -> bool:
        self._stamps.setdefault(path, _stamp(path))
        return super().exists(path)

    def read(self, path: Path) -> Source:
        self._stamps.setdefault(path, _stamp(path))
        return super().read(path)

    def have_changed(self) -> bool:
        return any(_stamp(path) != stamp for path, stamp in self._stamps.items())


class Watch:
    """What a series of runs shares. It remembers even the answers that the cache never keeps, such as `unknown`."""

    def __init__(self, checkpoint: Callable[[], None]) -> None:
        """`checkpoint` is called often while claims run, and may end the run by raising."""
        self.checkpoint = checkpoint
        self._answers: dict[str, Answer] = {}
        self.begin_run()

    def begin_run(self) -> None:
        self.files = WatchedFiles()
        self.so_far = Report([])  # the errors, and the claims that have failed whatever they cite

    def recall(self, key: str) -> Answer | None:
        return self._answers[key]._replace(cached=True) if key in self._answers else None

    def learn(self, entry: Entry, key: str, answer: Answer) -> None:
        if not answer.is_lost:
            self._answers[key] = answer
        if not isinstance(answer.outcome, Proved):
            result = result_of(entry, answer.outcome)
            if status(result, strict=False) == "failed":
                self.so_far.results.append(result)

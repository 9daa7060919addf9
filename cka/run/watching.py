"""Notices when a run would now read something else.

The files are polled, which works alike on every system, on network folders and for a file that does not exist yet.
"""

import os
import time
from collections.abc import Callable
from pathlib import Path

from cka.core.claims import Entry
from cka.core.outcomes import Proved
from cka.core.results import Report, status
from cka.language.files import Files
from cka.language.source import MAX_FILE_BYTES, Source
from cka.run.answers import Answer
from cka.run.verdicts import result_of

_Stamp = tuple[int, int, int, int] | None
_CLOCK_TICK_SECONDS = 2  # of the coarsest file systems


def _stamp(path: Path) -> _Stamp:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _is_recent(stamp: _Stamp) -> bool:
    return stamp is not None and abs(time.time() - max(stamp[2:]) / 1e9) <= _CLOCK_TICK_SECONDS


def _content(path: Path) -> bytes | None:
    try:
        with path.open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except OSError:
        return None


class WatchedFiles(Files):
    """Each path is stamped before it is looked at, so a change during the run counts too.

    Two writes in one tick of the clock can leave one stamp. So a file that was just written is also compared
    by its content, until that tick is surely over.
    """

    def __init__(self) -> None:
        super().__init__()
        self._stamps: dict[Path, _Stamp] = {}
        self._recent: dict[Path, bytes | None] = {}

    def exists(self, path: Path) -> bool:
        self._stamps.setdefault(path, _stamp(path))
        return super().exists(path)

    def read(self, path: Path) -> Source:
        if _is_recent(self._stamps.setdefault(path, _stamp(path))) and os.path.isfile(path):
            self._recent.setdefault(path, _content(path))
        return super().read(path)

    def have_changed(self) -> bool:
        if any(_stamp(path) != stamp for path, stamp in self._stamps.items()):
            return True
        still_recent = {path: data for path, data in self._recent.items() if _is_recent(self._stamps[path])}
        if any(_content(path) != data for path, data in self._recent.items()):
            return True
        self._recent = still_recent
        return False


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

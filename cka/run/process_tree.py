"""A process with all its descendants, measured and ended as one.

The process that we start need not be the one that works: `sys.executable` may be a launcher, with the interpreter
as its child.
"""

import os
import signal
import time
from contextlib import suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import psutil

_SEARCH_SHARE = 0.01  # of our time, since a search for descendants reads the whole process table


class ProcessTree:
    def __init__(self, leader: int) -> None:
        """The process must lead a session of its own."""
        self._leader = leader
        self._members: list[psutil.Process] = []
        self._next_search = 0.0

    def _search(self) -> None:
        import psutil

        started = time.thread_time()
        with suppress(psutil.Error):
            leader = psutil.Process(self._leader)
            self._members = [leader, *leader.children(recursive=True)]
        self._next_search = time.monotonic() + (time.thread_time() - started) / _SEARCH_SHARE

    def megabytes(self) -> float:
        import psutil

        if time.monotonic() >= self._next_search:
            self._search()
        total = 0
        for member in self._members:
            with suppress(psutil.Error):
                total += member.memory_info().rss
        return total / 2**20

    def kill(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._leader, signal.SIGKILL)

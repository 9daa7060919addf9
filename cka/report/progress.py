"""One line of progress on standard error, shown only on a terminal."""

import os
import shutil
import sys
import time

from cka.core.names import printable

_BAR = 24
_REDRAW_SECONDS = 0.1


class ProgressLine:
    def __init__(self) -> None:
        self._enabled = (
            sys.stderr.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
        )
        self._drawn = time.monotonic()
        self._width = 0

    def __call__(self, done: int, total: int, note: str) -> None:
        if self._enabled and (time.monotonic() > self._drawn + _REDRAW_SECONDS or (note and total == 1)):
            bar = f"[{'#' * (_BAR * done // total):<{_BAR}}] {done}/{total} " if total > 1 else ""
            self._draw(printable(bar + note.partition("\n")[0])[: shutil.get_terminal_size().columns - 1])

    def _draw(self, line: str) -> None:
        sys.stderr.write(f"\r{line:<{self._width}}\r")
        sys.stderr.flush()
        self._drawn, self._width = time.monotonic(), len(line)

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            self._draw("")

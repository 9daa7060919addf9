"""`cka check --watch`: a run after each change to a file that the last one read, or to the files of its folders."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

import click

from cka.core.results import Report
from cka.report import terminal
from cka.run.runner import proof_files
from cka.run.watching import Watch

_POLL_SECONDS = 0.2
_POLL_SHARE = 0.1  # of our time, in a large tree
_PATIENCE_SECONDS = 1  # after which a run shows its failures as it finds them


class _Changed(Exception):
    """The run in hand is stale."""


class Monitor:
    def __init__(
        self,
        paths: Sequence[Path],
        run: Callable[[Watch], Report],
        show: Callable[[Report, bool], None],
        clears: bool,
    ) -> None:
        """`show` is told whether the report is whole. `clears` is whether a terminal keeps only the latest."""
        self._paths = paths
        self._run = run
        self._show = show
        self._clears = clears
        self._watch = Watch(self._checkpoint)
        self._listed: list[Path] = []
        self._started = self._next_poll = 0.0

    def keep_checking(self) -> NoReturn:
        while True:
            self._watch.begin_run()
            self._listed, self._started = self._listing(), time.monotonic()
            self._clear()
            with suppress(_Changed):
                report = self._run(self._watch)
                self._clear()
                self._show(report, True)
                terminal.echo(
                    f"checked at {time.strftime('%H:%M:%S')}; watching for changes, until Ctrl-C", error=True
                )
                while True:
                    time.sleep(_POLL_SECONDS)
                    self._poll()

    def _clear(self) -> None:
        if self._clears:
            click.clear()

    def _listing(self) -> list[Path]:
        return list(proof_files(self._paths, []))

    def _poll(self) -> None:
        if (now := time.monotonic()) >= self._next_poll:
            if self._watch.files.have_changed() or self._listing() != self._listed:
                raise _Changed
            self._next_poll = now + max(_POLL_SECONDS, (time.monotonic() - now) / _POLL_SHARE)

    def _checkpoint(self) -> None:
        self._poll()
        if time.monotonic() > self._started + _PATIENCE_SECONDS:
            self._show(self._watch.so_far, False)
            self._watch.so_far = Report([])

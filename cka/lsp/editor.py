"""What the server tells the editor of its own accord: diagnostics, progress and faults."""

import time
import traceback
from concurrent.futures import Future
from itertools import count

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from cka.core.names import printable

_QUIET_SECONDS = 0.5  # checking that ends sooner shows no progress


class Editor:
    def __init__(self, server: LanguageServer) -> None:
        self._server = server
        self._numbers = count(1)
        self._busy_since: float | None = None
        self._token: str | None = None  # once the editor has agreed to show it
        self._may_create = True  # not while a request is open, and never again after one has failed
        self._counts = (0, 0)

    def publish(self, uri: str, version: int | None, found: list[types.Diagnostic]) -> None:
        self._server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, found, version))

    def say(self, message: str, kind: types.MessageType) -> None:
        self._server.window_show_message(types.ShowMessageParams(kind, printable(message)))

    def fault(self, error: Exception) -> None:
        detail = "".join(traceback.format_exception(error, limit=-12))
        self._server.window_log_message(types.LogMessageParams(types.MessageType.Error, detail))

    def progress(self, done: int, total: int) -> None:
        """A claim that is still running has no diagnostic, so this is what tells it from one that passed."""
        window = self._server.client_capabilities.window
        if not (window and window.work_done_progress):
            return
        has_changed, self._counts = self._counts != (done, total), (done, total)
        if done == total:
            self._report(types.WorkDoneProgressEnd())
            self._busy_since = self._token = None
            return
        self._busy_since = self._busy_since or time.monotonic()
        if self._token is None:
            if self._may_create and time.monotonic() > self._busy_since + _QUIET_SECONDS:
                self._create(f"checking {next(self._numbers)}")
        elif has_changed:
            self._report(types.WorkDoneProgressReport(message=self._message, percentage=self._percentage))

    @property
    def _message(self) -> str:
        done, total = self._counts
        return f"{done} of {total} claims checked"

    @property
    def _percentage(self) -> int:
        done, total = self._counts
        return 100 * done // total if total else 100

    def _create(self, token: str) -> None:
        def begin(reply: Future[None]) -> None:
            if reply.cancelled() or reply.exception():
                return
            self._may_create, self._token = True, token
            self._report(
                types.WorkDoneProgressBegin("cka", message=self._message, percentage=self._percentage)
            )
            self.progress(*self._counts)  # which ends it, if the checking has ended meanwhile

        self._may_create = False
        request = types.WorkDoneProgressCreateParams(token)
        self._server.window_work_done_progress_create(request).add_done_callback(begin)

    def _report(self, value: object) -> None:
        if self._token is not None:
            self._server.progress(types.ProgressParams(self._token, value))

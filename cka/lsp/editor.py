"""What the server tells the editor of its own accord: diagnostics, progress and faults."""

import time
import traceback
from itertools import count

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from cka.report.terminal import printable

_QUIET_SECONDS = 0.5  # checking that ends sooner shows no progress


class Editor:
    def __init__(self, server: LanguageServer) -> None:
        self._server = server
        self._numbers = count(1)
        self._busy_since: float | None = None
        self._token: str | None = None
        self._shown = ""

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
        if done == total:
            self._report(types.WorkDoneProgressEnd())
            self._busy_since = self._token = None
            return
        self._busy_since = self._busy_since or time.monotonic()
        message, percentage = f"{done} of {total} claims checked", 100 * done // total
        if self._token is None and time.monotonic() > self._busy_since + _QUIET_SECONDS:
            self._token = f"checking {next(self._numbers)}"
            self._server.window_work_done_progress_create(types.WorkDoneProgressCreateParams(self._token))
            self._report(types.WorkDoneProgressBegin("cka", message=message, percentage=percentage))
        elif message != self._shown:
            self._report(types.WorkDoneProgressReport(message=message, percentage=percentage))
        self._shown = message

    def _report(self, value: object) -> None:
        if self._token is not None:
            self._server.progress(types.ProgressParams(self._token, value))

"""The open documents, each followed from its latest edit to its last verdict.

All of this runs on the event loop. Reading runs in threads, and checking in worker processes, so neither holds up a
reply. An edit cancels the following of its document, and of each that has read it, and starts them anew.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from lsprotocol import types

from cka.core.claims import Options, Request, Task
from cka.core.outcomes import Outcome
from cka.language.files import real_path
from cka.lsp.analysis import Analysis
from cka.lsp.diagnostics import diagnostics, fault_diagnostic
from cka.lsp.editor import Editor
from cka.lsp.faults import Marks, fault_marks
from cka.lsp.positions import EditorText
from cka.lsp.reading import Buffer, Keyed, LoadedDocument, OpenFiles, Trees, keyed
from cka.run.live import LiveChecker

_PUBLISH_SECONDS = 0.1  # between two lists of diagnostics while claims are still running
_POLL_SECONDS = 1  # between two looks at the files on disk


@dataclass(eq=False)
class Document:
    path: Path
    identity: str  # of its file, at the last look
    buffer: Buffer
    version: int
    analysis: Analysis | None = None  # the latest, which is of an older text unless it `is_read`
    is_read: bool = False
    following: "asyncio.Task[None] | None" = None
    published: list[types.Diagnostic] = field(default_factory=list)
    published_version: int | None = None
    marks: Marks = field(default_factory=dict)  # the faults that its claims have met, here and in its imports
    # One thread, so that quick edits to a text that is slow to read do not pile up readings.
    reader: ThreadPoolExecutor = field(default_factory=lambda: ThreadPoolExecutor(1))


class Workspace:
    def __init__(self, options: Options, editor: Editor) -> None:
        self.encoding: str = types.PositionEncodingKind.Utf16
        self.documents: dict[str, Document] = {}  # by URI, the latest to be edited last
        self._options = options
        self._editor = editor
        self._updated = asyncio.Event()
        self._asked: list[Keyed] = []  # besides the documents' claims
        loop = asyncio.get_running_loop()
        self._checker = LiveChecker(options, lambda: self._notify_threadsafe(loop))
        self._polling = loop.create_task(self._poll())

    def open(self, uri: str, path: Path, text: str, version: int) -> None:
        self.close(uri)
        buffer = Buffer(uri, EditorText(text, self.encoding))
        self.documents[uri] = Document(path, real_path(path), buffer, version)
        self._changed(self.documents[uri])

    def change(self, uri: str, changes: list[types.TextDocumentContentChangeEvent], version: int) -> None:
        if (document := self.documents.pop(uri, None)) is None:
            return
        self.documents[uri], written = document, document.buffer.written
        for change in changes:
            written = written.changed(change)
        document.buffer, document.version = Buffer(uri, written), version
        self._changed(document)

    def close(self, uri: str) -> None:
        if (document := self.documents.pop(uri, None)) is None:
            return
        if document.following:
            document.following.cancel()
        for each in dict.fromkeys([uri, *document.marks]):
            self._send(each)
        self._changed(document)
        self._want()

    def check_disk(self) -> None:
        for document in self.documents.values():
            if (identity := real_path(document.path)) != document.identity:
                self._changed(document)  # for those that read it under its old identity, and then its new one
                document.identity = identity
                self._changed(document)
            self._refresh(document)

    def _refresh(self, document: Document) -> None:
        if document.is_read and document.analysis and document.analysis.reading.files.have_changed():
            self._restart(document)

    def stop(self) -> None:
        """No worker is left afterwards."""
        for task in (self._polling, *(each.following for each in self.documents.values())):
            if task:
                task.cancel()
        self._checker.close()

    async def analysis(self, uri: str) -> Analysis | None:
        """Of the document's text and its imports as they are now. None if the text changes before it is read."""
        if (document := self.documents.get(uri)) is None:
            return None
        asked = document.buffer

        def is_stale() -> bool:
            return document.buffer is not asked or self.documents.get(uri) is not document

        await self.until(lambda: document.is_read or is_stale())
        if not is_stale():  # an import may have changed since that reading began
            self._refresh(document)
            await self.until(lambda: document.is_read or is_stale())
        if is_stale() or document.analysis is None:
            return None
        document.analysis.absorb(self._checker.answers)
        return document.analysis

    async def outcome(self, task: Task, proof: bool = False) -> Outcome:
        """Cancelling this stops the worker."""
        request = keyed(Request(task, self._options._replace(proof=proof)))
        self._asked.append(request)
        self._want()
        try:
            while (answer := self._checker.answers.get(request.key)) is None:
                await self._updated.wait()
            return answer.outcome
        finally:
            self._asked.remove(request)
            self._want()

    async def until(self, condition: Callable[[], bool], seconds: float | None = None) -> bool:
        """Whether the condition, which is tried after each reading and each answer, came to hold in that time."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while not condition():
                    await self._updated.wait()
        return condition()

    def absorbed(self, analysis: Analysis) -> bool:
        return analysis.absorb(self._checker.answers)

    def _notify(self) -> None:
        self._updated.set()
        self._updated.clear()

    def _notify_threadsafe(self, loop: asyncio.AbstractEventLoop) -> None:
        with suppress(RuntimeError):  # the loop has closed
            loop.call_soon_threadsafe(self._notify)

    async def _poll(self) -> None:
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            self.check_disk()

    def _changed(self, changed: Document) -> None:
        """What a document that is still being read will import is not known yet."""
        for document in reversed(self.documents.values()):
            known = document.analysis if document.is_read else None
            if (
                document is changed
                or known is None
                or changed.identity in known.reading.files.sought.values()
            ):
                self._restart(document)
        self._notify()

    def _restart(self, document: Document) -> None:
        if document.following:
            document.following.cancel()
        document.is_read = False
        document.following = asyncio.create_task(self._follow(document))

    def _want(self) -> None:
        analyses = [each.analysis for each in reversed(self.documents.values()) if each.analysis]
        self._checker.want(
            dict([*self._asked, *(each for one in analyses for each in one.requests.values())])
        )
        self._show_progress()

    def _show_progress(self) -> None:
        analyses = [each.analysis for each in self.documents.values() if each.analysis]
        total = sum(len(each.requests) for each in analyses)
        self._editor.progress(total - sum(len(each.waiting) for each in analyses), total)

    async def _follow(self, document: Document) -> None:
        try:
            slow = document.analysis.waiting_keys() if document.analysis else set()
            analysis = document.analysis = await self._read(document)
            document.is_read = True
            self.absorbed(analysis)
            self._want()
            self._notify()
            # Most edits are checked at once, and then their diagnostics need not go and come back.
            await self.until(
                lambda: self.absorbed(analysis) or analysis.waiting_keys() <= slow, _PUBLISH_SECONDS
            )
            await self._publish_as_claims_finish(document, analysis)
        except Exception as error:
            document.analysis, document.is_read = None, True
            self._notify()
            self._want()
            self._editor.fault(error)
            self._publish(document, [fault_diagnostic()], {})

    async def _read(self, document: Document) -> Analysis:
        buffers = {each.identity: each.buffer for each in self.documents.values()}
        files = OpenFiles(buffers, self.encoding)
        buffers[files.identity(document.path)] = document.buffer  # its file may be open twice
        earlier: Trees = document.analysis.reading.trees if document.analysis else {}
        try:
            return await asyncio.get_running_loop().run_in_executor(
                document.reader,
                lambda: Analysis(LoadedDocument(document.path, files, earlier), self._options),
            )
        finally:
            files.abandoned.set()

    def _publish(self, document: Document, found: list[types.Diagnostic], marks: Marks) -> None:
        changed = [uri for uri in document.marks | marks if document.marks.get(uri) != marks.get(uri)]
        document.published, document.published_version, document.marks = found, document.version, marks
        for uri in dict.fromkeys([document.buffer.uri, *changed]):
            self._send(uri)

    def _send(self, uri: str) -> None:
        """A file has one list: its own diagnostics, if it is open, and the faults that any document has met in it."""
        marks = [mark for each in self.documents.values() for mark in each.marks.get(uri, ())]
        if (document := self.documents.get(uri)) is None:
            self._editor.publish(uri, None, marks)
        elif document.published_version == document.version:  # or else the marks go with its next list
            self._editor.publish(uri, document.version, [*document.published, *marks])

    async def _publish_as_claims_finish(self, document: Document, analysis: Analysis) -> None:
        """An empty list is not sent early unless it takes something back, as it would look like success."""
        settled = -1
        while True:
            finished = self.absorbed(analysis)
            if settled != len(analysis.outcomes):
                found, marks, is_first = diagnostics(analysis), fault_marks(analysis), settled < 0
                settled = len(analysis.outcomes)
                if finished or (found, marks) != (document.published, document.marks) or (found and is_first):
                    self._publish(document, found, marks)
            self._show_progress()
            if finished:
                return
            await self.until(lambda: self.absorbed(analysis), _PUBLISH_SECONDS)

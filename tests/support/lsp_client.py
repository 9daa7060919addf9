"""An editor for the tests and benchmarks of `cka lsp`: pygls' client, driven one call at a time over real pipes."""

import asyncio
import re
import sys
import time
from pathlib import Path

import psutil
from lsprotocol import types
from pygls.lsp.client import LanguageClient

PATIENCE = 60  # only keeps a failure from hanging
CAPABLE = types.ClientCapabilities(
    window=types.WindowClientCapabilities(work_done_progress=True),
    text_document=types.TextDocumentClientCapabilities(
        document_symbol=types.DocumentSymbolClientCapabilities(hierarchical_document_symbol_support=True),
        code_action=types.CodeActionClientCapabilities(
            code_action_literal_support=types.ClientCodeActionLiteralOptions(
                types.ClientCodeActionKindOptions(list(types.CodeActionKind))
            )
        ),
    ),
)


def position_of(text, index):
    """Counted naively, in UTF-16."""
    lines = re.split("\r\n|\r|\n", text[:index])
    return types.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le", "surrogatepass")) // 2)


def index_of(text, position):
    lines = re.findall("[^\r\n]*(?:\r\n|\r|\n|$)", text)
    before = lines[position.line].encode("utf-16-le", "surrogatepass")[: 2 * position.character]
    return sum(map(len, lines[: position.line])) + len(before.decode("utf-16-le", "surrogatepass"))


def applied(text, edits):
    spans = [
        (index_of(text, each.range.start), index_of(text, each.range.end), each.new_text) for each in edits
    ]
    for start, end, new in reversed(sorted(spans, key=lambda span: span[:2])):  # noqa: C413
        text = text[:start] + new + text[end:]
    return text


class Editor:
    def __init__(self, *flags, capabilities=CAPABLE):
        self.loop = asyncio.new_event_loop()
        self.client = client = LanguageClient("tests", "1")
        self.documents, self.messages, self.logs, self.progress = {}, [], [], []
        self.news = asyncio.Event()

        @client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def published(params):
            if document := self.documents.get(params.uri):
                document.published.append(params)
                del document.published[:-50]
            self.news.set()

        @client.feature(types.WORKSPACE_APPLY_EDIT)
        def apply(params):
            for uri, edits in params.edit.changes.items():
                self.documents[uri].write(applied(self.documents[uri].text, edits))
            return types.ApplyWorkspaceEditResult(True)

        client.feature(types.WINDOW_SHOW_MESSAGE)(lambda params: self.messages.append(params.message))
        client.feature(types.WINDOW_LOG_MESSAGE)(lambda params: self.logs.append(params.message))
        client.feature(types.WINDOW_WORK_DONE_PROGRESS_CREATE)(lambda params: None)
        client.feature(types.PROGRESS)(lambda params: self.progress.append(params.value))
        self.run(client.start_io(sys.executable, "-m", "cka", "lsp", *map(str, flags)))
        self.process = psutil.Process(client._server.pid)
        root = Path.cwd().as_uri()
        self.initialized = self.ask("initialize", types.InitializeParams(capabilities, root_uri=root))
        client.initialized(types.InitializedParams())

    def run(self, awaitable):
        return self.loop.run_until_complete(asyncio.wait_for(awaitable, PATIENCE))

    def ask(self, method, params):
        return self.run(getattr(self.client, f"{method}_async")(params))

    def until(self, condition):
        async def wait():
            while not (value := condition()):
                self.news.clear()
                await asyncio.wait([waiting := asyncio.create_task(self.news.wait())], timeout=0.05)
                waiting.cancel()
            return value

        return self.run(wait())

    def open(self, text, name="main.cka", uri=None):
        document = Document(self, uri or Path(name).absolute().as_uri(), text)
        self.documents[document.uri] = document
        item = types.TextDocumentItem(document.uri, "cka", document.version, text)
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        return document

    def workers(self):
        return [each for each in self.process.children() if each.is_running()]

    def busy_workers(self, seconds):
        """Those that have used more processor time than a worker needs to load, by so much."""
        found = []
        for each in self.workers():
            try:
                if sum(each.cpu_times()[:2]) > seconds:
                    found.append(each)
            except psutil.NoSuchProcess:
                pass
        return found

    def close(self):
        """Gives the exit code."""
        if self.client._server.returncode is None:
            self.ask("shutdown", None)
            self.client.exit(None)
        self.run(self.client.stop())
        self.loop.close()
        return self.client._server.returncode


class Document:
    """A place is given as the text that starts there, perhaps with a `‸` for the cursor."""

    def __init__(self, editor, uri, text):
        self.editor, self.uri, self.text = editor, uri, text
        self.version = time.monotonic_ns() // 10**6 % 10**9  # so that no earlier document of this name had it
        self.published = []
        self.identifier = types.TextDocumentIdentifier(uri)

    def _change(self, change):
        self.version += 1
        identifier = types.VersionedTextDocumentIdentifier(self.version, self.uri)
        self.editor.client.text_document_did_change(types.DidChangeTextDocumentParams(identifier, [change]))

    def write(self, text):
        self.text = text
        self._change(types.TextDocumentContentChangeWholeDocument(text))

    def replace(self, old, new):
        start = self.text.index(old)
        span = types.Range(position_of(self.text, start), position_of(self.text, start + len(old)))
        self.text = self.text.replace(old, new, 1)
        self._change(types.TextDocumentContentChangePartial(span, new))

    def close(self):
        self.editor.client.text_document_did_close(types.DidCloseTextDocumentParams(self.identifier))
        del self.editor.documents[self.uri]

    def diagnostics(self, wanted=lambda found: True):
        """The latest list for the text as it is, once it is as wanted."""

        def latest():
            last = self.published[-1] if self.published else None
            return last and last.version == self.version and wanted(list(last.diagnostics)) and last

        try:
            return list(self.editor.until(latest).diagnostics)
        except TimeoutError:
            raise AssertionError(
                f"the last diagnostics were {self.published[-1:]}; {self.editor.logs}"
            ) from None

    def cut(self, span):
        return self.text[index_of(self.text, span.start) : index_of(self.text, span.end)]

    def at(self, place):
        before, cursor, after = place.partition("‸")
        return position_of(self.text, self.text.index(before + after) + (len(before) if cursor else 0))

    def hover(self, place):
        return self.hover_at(self.at(place))

    def hover_at(self, position):
        found = self.editor.ask("text_document_hover", types.HoverParams(self.identifier, position))
        return found and found.contents.value

    def verdict(self, place):
        """The hover, once the claim has been checked."""
        deadline = time.monotonic() + PATIENCE
        while "being checked" in (shown := self.hover(place)):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        return shown

    def definition(self, place):
        return self.editor.ask(
            "text_document_definition", types.DefinitionParams(self.identifier, self.at(place))
        )

    def completions(self, place):
        found = self.editor.ask(
            "text_document_completion", types.CompletionParams(self.identifier, self.at(place))
        )
        return {each.label: each for each in found.items}

    def symbols(self):
        return self.editor.ask("text_document_document_symbol", types.DocumentSymbolParams(self.identifier))

    def actions(self, place, **context):
        where = types.Range(self.at(place), self.at(place))
        params = types.CodeActionParams(self.identifier, where, types.CodeActionContext([], **context))
        return {each.title: each for each in self.editor.ask("text_document_code_action", params)}

    def apply(self, action):
        if isinstance(action, types.CodeAction):
            self.write(applied(self.text, action.edit.changes[self.uri]))
        else:
            params = types.ExecuteCommandParams(action.command, action.arguments)
            self.editor.ask("workspace_execute_command", params)

"""The protocol's requests and notifications, each handed to the module that answers it."""

import asyncio
import gc
import logging
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from enum import Enum
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO, NoReturn
from urllib.parse import quote

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.protocol import default_converter
from pygls.uris import to_fs_path

from cka import __version__
from cka.core.claims import Options
from cka.lsp import actions, navigation
from cka.lsp.completion import completions
from cka.lsp.editor import Editor
from cka.lsp.found_proofs import NoProof
from cka.lsp.hover import hover
from cka.lsp.workspace import Workspace

_LONGEST_NAME = 200  # that every file system takes
_LOST_MESSAGE = (
    "cka could not read a message from the editor, so its verdicts may be of an older text; reopen the file"
)


def _enum_member(value: object, kind: type[Enum]) -> object:
    return next((member for member in kind if member.value == value), value)


def _converter() -> Any:
    """The protocol lets an editor send values that a server does not know. Such a value stays as it came."""
    converter = default_converter()  # type: ignore[no-untyped-call]
    for kind in vars(types).values():
        if isinstance(kind, type) and issubclass(kind, Enum):
            converter.register_structure_hook(kind, _enum_member)
    partial_change = converter.get_structure_hook(types.TextDocumentContentChangePartial)

    def change(data: dict[str, Any], kind: type) -> object:
        """Some editors send a whole new text with a null range, in place of none."""
        if data["range"] is None:
            return types.TextDocumentContentChangeWholeDocument(data["text"])
        return partial_change(data, kind)

    converter.register_structure_hook(types.TextDocumentContentChangePartial, change)
    return converter


class Server(LanguageServer):
    def __init__(self, options: Options) -> None:
        super().__init__("cka", __version__, converter_factory=_converter)
        self.editor = Editor(self)
        self.folder = Path()  # where a document that is no file finds its imports
        self.is_running = False  # from `initialize` to `shutdown`
        self._options = options

    @cached_property
    def documents(self) -> Workspace:
        """Made on first use, since it needs the event loop."""
        return Workspace(self._options, self.editor)

    def end(self, code: int) -> NoReturn:
        """Leaves no worker. It does not wait for threads, which may be waiting for input or reading a stale text."""
        if self.is_running:
            self.documents.stop()
        sys.stderr.flush()
        os._exit(code)

    def report_server_error(self, error: Exception, source: object) -> None:
        if source is JsonRpcException:
            self.editor.say(_LOST_MESSAGE, types.MessageType.Warning)
        else:
            self.window_log_message(types.LogMessageParams(types.MessageType.Error, str(error)))

    def path_of(self, uri: str) -> Path:
        """A document that is no file gets a name in the workspace's folder."""
        with suppress(ValueError):
            path = to_fs_path(uri.replace("file://localhost/", "file:///", 1))
            if path and b"\0" not in os.fsencode(path):
                return Path(path)
        return self.folder / quote(uri, safe="", errors="replace")[-_LONGEST_NAME:]

    @property
    def text_capabilities(self) -> types.TextDocumentClientCapabilities:
        return self.client_capabilities.text_document or types.TextDocumentClientCapabilities()

    @property
    def takes_action_literals(self) -> bool:
        wishes = self.text_capabilities.code_action
        return bool(wishes and wishes.code_action_literal_support)


def _initialize(ls: Server, _params: types.InitializeParams) -> None:
    ls.is_running = True
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, ls.end, 128 + number)
    ls.documents.encoding = ls.workspace.position_encoding or ls.documents.encoding
    ls.folder = Path(os.path.abspath(ls.workspace.root_path or "."))
    kinds = types.CodeActionOptions(actions.KINDS) if ls.takes_action_literals else None
    ls.feature(types.TEXT_DOCUMENT_CODE_ACTION, kinds)(_code_actions)


def _shutdown(ls: Server, _params: None) -> None:
    ls.is_running = False
    ls.documents.stop()


def _exit(ls: Server, _params: None) -> None:
    ls.end(1 if ls.is_running else 0)


def _did_open(ls: Server, params: types.DidOpenTextDocumentParams) -> None:
    item = params.text_document
    ls.documents.open(item.uri, ls.path_of(item.uri), item.text, item.version)


def _did_change(ls: Server, params: types.DidChangeTextDocumentParams) -> None:
    ls.documents.change(params.text_document.uri, list(params.content_changes), params.text_document.version)


def _did_close(ls: Server, params: types.DidCloseTextDocumentParams) -> None:
    ls.documents.close(params.text_document.uri)


def _disk_changed(ls: Server, _params: object) -> None:
    ls.documents.check_disk()


async def _hover(ls: Server, params: types.HoverParams) -> types.Hover | None:
    if (analysis := await ls.documents.analysis(params.text_document.uri)) is None:
        return None
    formats = ls.text_capabilities.hover.content_format if ls.text_capabilities.hover else None
    markdown = not formats or types.MarkupKind.Markdown in formats
    return hover(analysis, analysis.page.positions.offset(params.position), markdown)


async def _definition(ls: Server, params: types.DefinitionParams) -> types.Location | None:
    if (analysis := await ls.documents.analysis(params.text_document.uri)) is None:
        return None
    return navigation.definition(analysis.reading, analysis.page.positions.offset(params.position))


async def _document_symbols(
    ls: Server, params: types.DocumentSymbolParams
) -> list[types.DocumentSymbol] | list[types.SymbolInformation] | None:
    if (analysis := await ls.documents.analysis(params.text_document.uri)) is None:
        return None
    wishes = ls.text_capabilities.document_symbol
    if wishes and wishes.hierarchical_document_symbol_support:
        return navigation.document_symbols(analysis.page)
    return list(navigation.listed_symbols([analysis.page]))


async def _workspace_symbols(
    ls: Server, params: types.WorkspaceSymbolParams
) -> list[types.SymbolInformation]:
    analyses = [await ls.documents.analysis(uri) for uri in list(ls.documents.documents)]
    pages = [page for each in analyses if each for page in each.page.with_imports()]
    return list(navigation.listed_symbols(pages, params.query))


async def _completion(ls: Server, params: types.CompletionParams) -> types.CompletionList:
    if (analysis := await ls.documents.analysis(params.text_document.uri)) is None:
        return types.CompletionList(True, [])
    return types.CompletionList(
        False, completions(analysis.page, analysis.page.positions.offset(params.position))
    )


async def _code_actions(ls: Server, params: types.CodeActionParams) -> list[actions.Action]:
    if (analysis := await ls.documents.analysis(uri := params.text_document.uri)) is None:
        return []
    offered = await actions.code_actions(ls.documents, analysis, params, ls.takes_action_literals)
    latest = await ls.documents.analysis(uri)  # edits that were made for an older text would damage this one
    return offered if latest and latest.page.source.written == analysis.page.source.written else []


async def _insert_proof(ls: Server, uri: str, fingerprint: str, offset: int) -> None:
    try:
        edit = await actions.proof_edit(ls.documents, uri, fingerprint, offset)
    except NoProof as why:
        ls.editor.say(f"no proof was inserted: {why}", types.MessageType.Warning)
    else:
        await ls.workspace_apply_edit_async(types.ApplyWorkspaceEditParams(edit, "Insert the found proof"))


async def _apply_edits(ls: Server, uri: str, fingerprint: str, edits: list[tuple[int, int, str]]) -> None:
    if edit := await actions.offered_edit(ls.documents, uri, fingerprint, edits):
        await ls.workspace_apply_edit_async(types.ApplyWorkspaceEditParams(edit))
    else:
        ls.editor.say("no edit was made: the text has changed; ask again", types.MessageType.Warning)


def _register(server: Server) -> None:
    # `Workspace` keeps the texts, since pygls' copy takes a form feed and the like for a line end.
    for method in (
        types.TEXT_DOCUMENT_DID_OPEN,
        types.TEXT_DOCUMENT_DID_CHANGE,
        types.TEXT_DOCUMENT_DID_CLOSE,
    ):
        del server.protocol.fm.builtin_features[method]
    handlers: dict[str, Callable[..., object]] = {
        types.INITIALIZE: _initialize,
        types.SHUTDOWN: _shutdown,
        types.EXIT: _exit,
        types.TEXT_DOCUMENT_DID_OPEN: _did_open,
        types.TEXT_DOCUMENT_DID_CHANGE: _did_change,
        types.TEXT_DOCUMENT_DID_CLOSE: _did_close,
        types.TEXT_DOCUMENT_DID_SAVE: _disk_changed,
        types.WORKSPACE_DID_CHANGE_WATCHED_FILES: _disk_changed,
        types.TEXT_DOCUMENT_HOVER: _hover,
        types.TEXT_DOCUMENT_DEFINITION: _definition,
        types.TEXT_DOCUMENT_DOCUMENT_SYMBOL: _document_symbols,
        types.WORKSPACE_SYMBOL: _workspace_symbols,
    }
    for method, handler in handlers.items():
        server.feature(method)(handler)
    server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(['"', "/"]))(_completion)
    server.command(actions.APPLY_EDITS)(_apply_edits)
    server.command(actions.INSERT_PROOF)(_insert_proof)


def serve(options: Options, incoming: BinaryIO, outgoing: BinaryIO) -> NoReturn:
    """Until the editor says `exit` or goes away, or a signal comes."""
    logging.disable()  # pygls would print a traceback for each malformed message
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # after `KeyboardInterrupt`, pygls waits for more input
    server = Server(options)
    _register(server)
    gc.freeze()  # so that a collection, which holds up a reply, need not look at the protocol's many classes
    server.start_io(incoming, outgoing)
    server.end(1 if server.is_running else 0)

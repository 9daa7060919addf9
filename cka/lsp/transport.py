"""Messages on standard input and output, read so that no malformed one ends the server or costs a later one.

pygls' own reader loses its place for good after a wrong `Content-Length`, and leaves a malformed request unanswered.
"""

import json
import re
from collections.abc import Iterator
from io import BufferedIOBase
from typing import Any

from lsprotocol import types
from pygls.exceptions import (
    JsonRpcException,
    JsonRpcInvalidParams,
    JsonRpcInvalidRequest,
    JsonRpcParseError,
    JsonRpcServerNotInitialized,
)
from pygls.protocol import LanguageServerProtocol

# No JSON text has a raw line end in a string, or this word outside one. So a header never lies inside a message.
_HEADER = re.compile(
    rb"content-length:[ \t]*(\d{1,12})[ \t]*\r?\n(?:(?!content-length)[\w-]+:[^\r\n]*\r?\n)*\r?\n",
    re.IGNORECASE,
)
_LONGEST_HEADER = 1000
_CHUNK = 1 << 16
_LOST_EDIT = types.ShowMessageParams(
    types.MessageType.Warning,
    "the editor sent an edit that cka could not read, so its verdicts may be of an older text; reopen the file",
)


def bodies(stream: BufferedIOBase) -> Iterator[bytes]:
    """A body ends where its header says, or at the next header if that comes sooner. Other text is passed over."""
    held = bytearray()
    length: int | None = None  # of the body that `held` begins with
    searched = 0
    while True:
        header = _HEADER.search(held, searched)
        start, end, next_length = (
            (header.start(), header.end(), int(header[1])) if header else (len(held), 0, None)
        )
        if length is not None and (header or length <= len(held)):
            yield bytes(held[: min(length, start)])
            length = None
        if header:
            del held[:end]
            length, searched = next_length, 0
            continue
        if length is None:
            del held[:-_LONGEST_HEADER]
        searched = max(len(held) - _LONGEST_HEADER, 0)
        if not (chunk := stream.read1(_CHUNK)):
            return
        held += chunk


def _without_null_ranges(edit: dict[str, Any]) -> dict[str, Any]:
    """Some editors send a whole new text with a null range, in place of none."""
    match edit:
        case {"params": {"contentChanges": list(changes)}}:
            for change in changes:
                if isinstance(change, dict) and change.get("range") is None:
                    change.pop("range", None)
    return edit


class Protocol(LanguageServerProtocol):
    """The workspace keeps the texts, since pygls' copy takes a form feed and the like for a line end."""

    is_initialized = False

    def _register_builtin_features(self) -> None:
        super()._register_builtin_features()  # type: ignore[no-untyped-call]
        for method in (
            types.TEXT_DOCUMENT_DID_OPEN,
            types.TEXT_DOCUMENT_DID_CHANGE,
            types.TEXT_DOCUMENT_DID_CLOSE,
        ):
            del self.fm.builtin_features[method]

    def receive(self, body: bytes) -> None:
        try:
            data = json.loads(body)
        except (ValueError, RecursionError):
            self._refuse(None, JsonRpcParseError())
            return
        identity = data.get("id") if isinstance(data, dict) else None
        identity = identity if type(identity) in (int, str) else None
        try:
            self._admit(data)
            self.handle_message(self._structured(data))
        except JsonRpcException as error:
            is_notification = (
                isinstance(data, dict) and "id" not in data and isinstance(data.get("method"), str)
            )
            is_response = isinstance(data, dict) and ("result" in data or "error" in data)
            if not is_notification and not is_response:
                self._refuse(identity, error)

    def _admit(self, data: Any) -> None:
        if not isinstance(data, dict) or data.get("jsonrpc") != self.VERSION:
            raise JsonRpcInvalidRequest()
        method = data.get("method")
        is_response = method is None and ("result" in data or "error" in data)
        if not isinstance(method, str) and not is_response:
            raise JsonRpcInvalidRequest()
        if not self.is_initialized and method not in (types.INITIALIZE, types.EXIT):
            raise JsonRpcServerNotInitialized()
        if (self._shutdown and method != types.EXIT) or (self.is_initialized and method == types.INITIALIZE):
            raise JsonRpcInvalidRequest()
        if method is not None and method != types.CANCEL_REQUEST:
            self._get_handler(method)  # it raises if there is none

    def _structured(self, data: dict[str, Any]) -> Any:
        if data.get("method") in (types.SHUTDOWN, types.EXIT):
            data.pop("params", None)  # some clients send an empty object
        is_edit = data.get("method") == types.TEXT_DOCUMENT_DID_CHANGE
        try:
            return self.structure_message(_without_null_ranges(data) if is_edit else data)
        except JsonRpcException:
            if is_edit:
                self.notify(types.WINDOW_SHOW_MESSAGE, _LOST_EDIT)
            raise JsonRpcInvalidParams() from None

    def _refuse(self, identity: int | str | None, error: JsonRpcException) -> None:
        self._send_data({"jsonrpc": self.VERSION, "id": identity, "error": error.to_response_error()})

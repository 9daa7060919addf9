"""`cka lsp` with editors that can do more, or less, than usual."""

import json
import subprocess
import sys
from concurrent.futures import Future
from enum import Enum
from typing import get_args
from unittest.mock import Mock

import attrs
import psutil
import pytest
from lsprotocol import types

from cka.lsp import editor as reporting
from support.lsp_client import Editor


def with_unknown_values(kind):
    """A value of this type in which every enum has a value from the future."""
    if isinstance(kind, type) and issubclass(kind, Enum):
        return 999 if issubclass(kind, int) else "compact"
    if attrs.has(kind):
        fields = attrs.fields(attrs.resolve_types(kind, vars(types)))
        return {camel(each.name): with_unknown_values(each.type) for each in fields}
    if inner := get_args(kind):
        value = with_unknown_values(inner[0])
        return [value] if "Sequence" in str(kind).partition("[")[0] else value
    return {bool: True, int: 1, str: "x"}.get(kind)


def camel(name):
    first, *rest = name.split("_")
    return first + "".join(map(str.title, rest))


def messages(stream):
    """Fails on any output that is not the protocol."""
    while header := stream.readline():
        length = int(header.removeprefix(b"Content-Length: "))
        while stream.readline().strip():
            pass
        yield json.loads(stream.read(length))


def test_unknown_enum_values_do_no_harm_and_the_server_ends_with_its_input():
    capabilities = with_unknown_values(types.ClientCapabilities)
    assert capabilities["textDocument"]["hover"]["contentFormat"] == ["compact"]
    file, start = {"uri": "untitled:a"}, {"line": 0, "character": 9}
    place, span = {"textDocument": file, "position": start}, {"start": start, "end": start}
    context = {"diagnostics": [{"range": span, "message": "", "severity": 9, "tags": [9]}], "triggerKind": 9}
    text = {**file, "languageId": "cka", "version": 1, "text": "theorem t: a = a"}
    sent = [
        {"id": 1, "method": "initialize", "params": {"capabilities": capabilities, "trace": "compact"}},
        {"method": "textDocument/didOpen", "params": {"textDocument": text}},
        {"id": 2, "method": "textDocument/completion", "params": {**place, "context": {"triggerKind": 9}}},
        {"id": 3, "method": "textDocument/hover", "params": place},
        {
            "id": 4,
            "method": "textDocument/codeAction",
            "params": {"textDocument": file, "range": span, "context": context},
        },
    ]
    command = [sys.executable, "-m", "cka", "lsp"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        for message in sent:
            body = json.dumps({"jsonrpc": "2.0", **message}).encode()
            server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        server.stdin.flush()
        replies = (each for each in messages(server.stdout) if "method" not in each)
        assert [next(replies).get("error") for _ in range(4)] == [None] * 4
        workers = psutil.Process(server.pid).children()
        server.stdin.close()
        assert list(replies) == [] and server.wait(60) == 1
        assert workers and not any(map(psutil.Process.is_running, workers))


def test_an_editor_without_literals_gets_commands_that_work():
    editor = Editor(capabilities=types.ClientCapabilities())
    assert editor.initialized.capabilities.code_action_provider is True
    document = editor.open("theorem unit: a + 0 = a by A3\ntheorem open: b.1 = b")
    document.verdict("unit")
    document.verdict("open")
    fixes, proofs = document.actions("A3"), document.actions("open")
    assert proofs and {type(each) for each in (*fixes.values(), *proofs.values())} == {types.Command}
    document.apply(fixes["Cite A7 instead"])
    assert (fixed := document.text).startswith("theorem unit: a + 0 = a by A7\n")
    document.apply(fixes["Cite A7 instead"])
    assert document.text == fixed and "the text has changed" in editor.messages[-1]
    assert (editor.logs, editor.close()) == ([], 0)


@pytest.fixture
def progress(monkeypatch):
    """What reports progress, the editor's reply to its first request, and the server."""
    monkeypatch.setattr(reporting, "_QUIET_SECONDS", -1)
    server, reply = Mock(), Future()
    server.window_work_done_progress_create.return_value = reply
    return reporting.Editor(server).progress, reply, server


def kinds(server):
    return [call.args[0].value.kind for call in server.progress.call_args_list]


def test_progress_begins_only_once_the_editor_has_agreed(progress):
    report, reply, server = progress
    report(0, 3)
    report(1, 3)
    assert kinds(server) == []
    reply.set_result(None)
    report(2, 3)
    report(3, 3)
    assert kinds(server) == ["begin", "report", "end"]


def test_progress_that_is_agreed_too_late_ends_at_once(progress):
    report, reply, server = progress
    report(0, 1)
    report(0, 0)
    reply.set_result(None)
    assert kinds(server) == ["begin", "end"]


def test_no_progress_follows_a_refusal(progress):
    report, reply, server = progress
    report(0, 2)
    reply.set_exception(RuntimeError("refused"))
    for done in (1, 2, 0, 1):
        report(done, 2)
    assert (kinds(server), server.window_work_done_progress_create.call_count) == ([], 1)

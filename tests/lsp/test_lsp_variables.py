"""Programs over variables in `cka lsp`."""

from pathlib import Path

import pytest
from lsprotocol import types

from support.lsp_client import Document, Editor

DECLARATIONS = """const n = 2
enum Phase = idle, busy
var phase[n]: Phase = idle
channel jobs: Phase holding n
actions go
"""
PROGRAM = f"""{DECLARATIONS}let worker_{{i}} = [jobs?phase[i]; phase[i] == busy].go
let All = [len(jobs) < n; jobs!busy] || worker_0
theorem fine: All satisfies always (go -> [phase[0] != idle])
"""
FAULTY = "var x: 0..3 = 0\nlet P = [x := 1].\n  [assert x == 0]  # wrong\n"


@pytest.fixture(scope="module")
def _server():
    editor = Editor()
    yield editor
    assert (editor.logs, editor.close()) == ([], 0)


@pytest.fixture
def editor(_server):
    yield _server
    for document in list(_server.documents.values()):
        document.close()


@pytest.mark.parametrize(
    ("place", "name", "line"),
    [
        ("< ‸n;", "n", 0),
        ("phase[‸n]", "n", 0),
        ("jobs: ‸Phase", "Phase", 1),
        ("== ‸busy", "busy", 1),
        ("Phase = ‸idle\n", "idle", 1),
        ("?‸phase", "phase", 2),
        ("‸phase[0]", "phase", 2),
        ("len(‸jobs", "jobs", 3),
        ("‸jobs!", "jobs", 3),
    ],
)
def test_a_name_leads_to_its_declaration(editor, place, name, line):
    document = editor.open(PROGRAM)
    assert DECLARATIONS.splitlines()[line] in document.hover(place)
    target = document.definition(place).range
    assert (document.cut(target), target.start.line) == (name, line)


def test_the_outline_has_each_kind(editor):
    kinds = {each.name: types.SymbolKind(each.kind).name for each in editor.open(PROGRAM).symbols()}
    wanted = {
        "n": "Constant",
        "Phase": "Enum",
        "busy": "EnumMember",
        "phase": "Variable",
        "jobs": "Interface",
    }
    assert wanted.items() <= kinds.items()


@pytest.mark.parametrize(
    "typed",
    [
        "let p = [",
        "let p = go.[phase[",
        "let p = go.[phase[0] := busy; ph",
        "let p = while [",
        "theorem t: {[true]} [",
        "theorem t: {1} [",
        "theorem t: p satisfies always [",
    ],
)
def test_a_command_is_completed_with_variables(editor, typed):
    offered = set(editor.open(DECLARATIONS + typed).completions(f"{typed}‸"))
    assert {"n", "idle", "phase", "jobs", "assert", "len"} <= offered
    assert not {"go", "Phase", "theorem", "always"} & offered


@pytest.mark.parametrize("typed", ["let p = [n > 0].", "let p = (go.go)[", "let p = go[", "let p = q_{1}["])
def test_a_term_is_not_completed_with_variables(editor, typed):
    offered = set(editor.open(DECLARATIONS + typed).completions(f"{typed}‸"))
    assert "go" in offered
    assert not {"phase", "jobs", "assert"} & offered


def test_a_formula_is_completed_with_its_words_and_actions(editor):
    document = editor.open(f"{DECLARATIONS}theorem t: p satisfies always [n > 0] \nva")
    offered = set(document.completions("0] ‸"))
    assert offered == {"go", "always", "and", "eventually", "fairly", "not", "or", "until"}
    assert "var" in document.completions("0] \nva‸")


def test_a_fault_is_marked_once_at_its_line(editor):
    document = editor.open(f"{FAULTY}theorem a: P never deadlocks\ntheorem b: P satisfies always [true]\n")
    *claims, mark = document.diagnostics(lambda found: len(found) == 3)
    assert [each.range.start.line for each in claims] == [3, 4]
    assert document.cut(mark.range) == "[assert x == 0]"
    assert mark.message.endswith("this fault refutes `a` and 1 more")
    document.write(f"{FAULTY}refute a: P never deadlocks\n")
    assert "refuted" in document.verdict("a: P")
    document.diagnostics(lambda found: not found)


def test_a_fault_is_marked_in_an_imported_file(editor):
    Path("faulty.cka").write_text(FAULTY)
    uri = Path("faulty.cka").absolute().as_uri()
    closed = editor.documents[uri] = Document(editor, uri, FAULTY)  # only to hear what is published
    main = editor.open('import "faulty.cka"\ntheorem a: P never deadlocks\n')
    (mark,) = editor.until(lambda: closed.published)[-1].diagnostics
    assert closed.cut(mark.range) == "[assert x == 0]"
    assert mark.message.endswith("refutes `a` in main.cka")

    opened = editor.open(f"\n{FAULTY}theorem own: a = b\n", "faulty.cka")
    opened.diagnostics(lambda found: [each.range.start.line for each in found] == [4, 3])
    main.close()
    opened.diagnostics(lambda found: [each.code for each in found] == ["refuted"])

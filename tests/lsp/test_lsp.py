"""`cka lsp`, driven over its pipes."""

import os
import re
import signal
from pathlib import Path

import psutil
import pytest
from lsprotocol import types

import cka
from support import SLOW, eventually
from support.lsp_client import Editor

ERROR, WARNING, NOTE = map(types.DiagnosticSeverity, (1, 2, 3))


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


def shown(document, count):
    found = document.diagnostics(lambda found: len(found) == count)
    return [(document.cut(each.range), each.severity, each.message.split("\n")[0]) for each in found]


def test_every_kind_of_diagnostic_is_at_its_text(editor):
    document = editor.open(
        """let broken = a +)
theorem waits: broken = a
theorem false: a.b = b.a
refute true: a = a
refute fine: a = b
theorem steps: a + 0 = a
proof
     a + 0
   = a + a    by A7
   = a.1      by A3, A10, A12
   = b        by A10
qed
theorem open: a = a.1 by sorry
theorem rests: b = b.1 by open
machine M { start: s final: s  lost -> s : read 0 into 1 }
theorem noted: M halts on ""
"""
    )
    found = shown(document, 10)
    assert [each[:2] for each in found] == [
        (")", ERROR),
        ("waits", NOTE),
        ("false: a.b = b.a", ERROR),
        ("true: a = a", ERROR),
        ("= a + a    by A7", ERROR),
        ("= a.1      by A3, A10, A12", WARNING),
        ("= b        by A10", ERROR),
        ("= a.1 by sorry", WARNING),
        ("rests: b = b.1", WARNING),
        ('noted: M halts on ""', NOTE),
    ]
    assert found[2][2] == "refuted: the left side has the pomset a.b, and the right side does not"
    assert found[8][2].startswith("unknown (dependency): rests on `open`")
    assert not Path("main.cka").exists()


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"], ids=repr)
def test_places_are_right_whatever_the_text_has(editor, end):
    lines = [
        "\ufeff# 𝔸\f😀\u2028# é",
        "let 𝑥 = e\u0301 ∥ 𝑦  theorem t: 𝑥 · e\u0301 ≤ 𝑥 ) ",
        "theorem u: 𝑥 = 𝑥",
        "",
    ]
    document = editor.open(end.join(lines))
    assert [each[0] for each in shown(document, 1)] == [")"]
    document.replace(" ) ", "")
    assert [each[0] for each in shown(document, 1)] == ["t: 𝑥 · e\u0301 ≤ 𝑥"]
    assert document.definition("= ‸𝑥").range.start == document.at("𝑥 = e")
    document.replace("· e\u0301 ≤", "≤ 1 +")
    assert shown(document, 0) == []


def test_an_import_is_read_from_the_editor_before_the_disk(editor):
    main = editor.open('import "lib.cka"\ntheorem t: w = a.b')
    assert "there is no file" in main.diagnostics(bool)[0].message
    library = editor.open("let w = a.b", "lib.cka")
    assert shown(main, 0) == []
    assert main.definition("w =").uri == main.definition("lib.cka").uri == library.uri
    library.replace("a.b", "b.a")
    assert shown(main, 1)[0][0] == "t: w = a.b"
    library.replace("b.a", "b.")
    assert shown(main, 2)[0][:2] == ('"lib.cka"', ERROR)
    Path("lib.cka").write_text("let w = a.b")
    library.close()
    assert shown(main, 0) == []
    Path("lib.cka").write_text("let w = c")  # and the editor does not say so
    assert shown(main, 1)[0][0] == "t: w = a.b"


def test_a_link_that_leads_elsewhere_now_is_followed(editor):
    Path("a.cka").write_text("let w = a")
    Path("b.cka").write_text("let w = b")
    Path("link.cka").symlink_to("a.cka")
    editor.open("let w = a", "a.cka")
    main = editor.open('import "link.cka"\ntheorem t: w = a')
    assert shown(main, 0) == []
    Path("link.cka").unlink()
    Path("link.cka").symlink_to("b.cka")
    assert shown(main, 1)[0][0] == "t: w = a"
    editor.open("let w = a", "link.cka")
    main.replace("link.cka", "b.cka")
    assert shown(main, 0) == []
    Path("link.cka").unlink()  # so the open text is no longer that of b.cka
    assert shown(main, 1)[0][0] == "t: w = a"


def test_a_hover_never_shows_the_verdict_of_an_older_import(editor):
    Path("lib.cka").write_text("let w = a")
    main = editor.open('import "lib.cka"\ntheorem t: w = a')
    assert "proved" in main.verdict("t:")
    Path("lib.cka").write_text("let w = b.b")
    assert "refuted" in main.verdict("t:")


@pytest.mark.parametrize("text", ["theorem t: a = a # \0", 'import "\0"', 'import "\ud800"'], ids=ascii)
def test_text_that_cka_check_would_refuse_is_refused(editor, text):
    document = editor.open(text)
    ((_, severity, message),) = shown(document, 1)
    assert severity == ERROR and "main.cka:1:" in message and "not UTF-8 text" in message


def test_an_edit_is_taken_with_a_null_range_and_is_never_lost_in_silence(editor):
    document = editor.open("theorem t: a = a")

    def send(change):
        params = {
            "textDocument": {"uri": document.uri, "version": document.version},
            "contentChanges": [change],
        }
        editor.client.protocol._send_data(
            {"jsonrpc": "2.0", "method": "textDocument/didChange", "params": params}
        )

    send({"range": None, "rangeLength": None, "text": "theorem t: a = b"})
    assert "refuted" in document.verdict("t:")
    send({"range": {"start": {"line": -1}}, "text": "c"})
    editor.until(lambda: editor.messages)
    assert "reopen the file" in editor.messages.pop()


def test_an_error_in_a_machines_file_is_shown_where_it_is_named(editor):
    Path("m.jff").write_text("<structure><type>turing</type><automaton>")
    document = editor.open('let x = a\nmachine M = file "m.jff"')
    ((text, _, message),) = shown(document, 1)
    assert text == '"m.jff"' and "m.jff:1:" in message


@pytest.mark.parametrize(
    "uri", ["untitled:Untitled-1", "git:/x?" + "y" * 300, "file://[x/", "file://localhost{}/x"]
)
def test_a_document_is_checked_whatever_its_uri(editor, uri):
    Path("lib.cka").write_text("")
    library = Path("lib.cka") if "localhost" in uri else Path("lib.cka").absolute()
    document = editor.open(f'import "{library}" theorem t: a = b', uri=uri.format(Path.cwd()))
    assert shown(document, 1)[0][0] == "t: a = b"


def test_each_theorem_of_a_family_is_named(editor):
    document = editor.open("for n in 0..2 { theorem t_{n}: a^{n} <= a }  theorem u: b <= b by t_1")
    document.verdict("u:")
    assert [each[2][:12] for each in shown(document, 3)[:2]] == ["t_0: refuted", "t_2: refuted"]
    assert "t_1: proved" in document.hover("t_1") and "t_0" not in document.hover("t_1")


def test_hover(editor):
    document = editor.open(
        """import "std:star"
let twice(x) = x.x
let x = b + c   # ``` <b>
theorem t: small: a <= 1 => twice(a) + (x*)* <= 1 + x*
proof
  have h: twice(a) <= 1 by small, simp
     twice(a) + (x*)*
  <= 1 + x*    by h, star_of_star, exchange
qed
machine M { start: x  final: f  x -> f : read _ into 1 }
theorem m: M halts on "" # ```
 within 2
"""
    )
    assert "(x || y).(z || h) <= x.z || y.h" in document.hover("exchange")
    assert "(x*)* = x*" in document.hover("star_of_star") and "from star.cka" in document.hover(
        "star_of_star"
    )
    assert document.hover("(‸x*)* <=") == "```cka\nlet x = b + c\n```"
    assert "let twice(x)" in document.hover("= ‸x.x")
    assert document.hover("by ‸h") == "```cka\nhave h: twice(a) <= 1\n```"
    assert document.hover("by ‸small") == "```cka\nsmall: a <= 1\n```"
    assert "proved (kernel) in 0." in document.verdict("t: small")
    assert document.hover("x -> f") is None and document.hover("<b>") is None
    assert document.hover("m: M").startswith('````cka\ntheorem m: M halts on "" # ```\n within 2\n````\n')


def test_definitions_lead_across_imports_and_into_families(editor):
    Path("deep.cka").write_bytes("# é\r\nlet fork_{k} = a_{k}\r\ntheorem one: a = a".encode("utf-16"))
    Path("lib.cka").write_text('import "deep.cka"  import "std:star"')
    document = editor.open(
        'import "lib.cka"\ntheorem t: fork_3 = fork_{1 + 2} by one, star_of_star\ntheorem one: b = b\n'
        "theorem u: b = b by one"
    )
    for place, line, character in [("fork_3", 1, 4), ("fork_{1", 1, 4), ("one,", 2, 8)]:
        found = document.definition(place)
        assert (found.uri, found.range.start) == (
            Path("deep.cka").absolute().as_uri(),
            types.Position(line, character),
        )
    assert document.definition("star_of_star").uri.endswith("/std/star.cka")
    assert document.definition("b by ‸one").range.start == document.at("one: b")
    assert document.definition("b = b") is None
    found = editor.ask("workspace_symbol", types.WorkspaceSymbolParams("FRK"))
    assert [each.name for each in found] == ["fork_{k}"]


def test_symbols(editor):
    document = editor.open(
        "actions a, b  system S { X >= a.X }  for i in 1..2 { let w_{i} = a }\n"
        "theorem t: a = a proof have h: b = b by simp a = a qed\ntheorem unfinished: a ="
    )
    found = {each.name: [child.name for child in each.children or ()] for each in document.symbols()}
    assert found == {"a": [], "b": [], "S": ["X"], "w_{i}": [], "t": ["h"], "unfinished": []}


def test_completion_offers_what_is_in_scope_even_in_half_typed_text(editor):
    Path("lib.cka").write_text("let w = a  theory pomset  theorem imported: a = a")
    document = editor.open(
        """import "lib.cka"  import "std:star"  import "std:kat"
theorem in_cka: a = a
theory pomset
refute no: a = b
for i in 1..2 { theorem member_{i}: a = a }
assume outer: c <= 1 {
theorem t: given: a <= 1 => a = a
proof
  have done: a = a proof have hidden: a = a by simp a = a qed
  have own: a = a by done,
  have later: a = a by simp
qed
}
theorem below: w. # by
import "st
"""
    )
    facts = document.completions("by done,‸")
    assert {"done", "given", "outer", "member_2", "imported", "star_of_star", "A3", "hyp", "decide"} <= set(
        facts
    )
    assert not {"hidden", "own", "later", "t", "below", "no", "in_cka", "exchange", "w", "theorem"} & set(
        facts
    )
    assert facts["A3"].detail.endswith("x + x = x")
    terms = document.completions("w.‸")
    assert {"w", "theorem"} <= set(terms) and not {"A3", "imported", "p"} & set(terms)
    assert document.completions("# by‸") == {}
    assert set(document.completions("theory pom‸")) >= {"pomset", "kat"}
    files = document.completions('import "st‸\n')
    assert "lib.cka" in files and document.cut(files["std:star"].text_edit.range) == "st"


ACTIONS = [
    ("theorem t: a + 0 = a by ‸A3", "Cite A7 instead", "theorem t: a + 0 = a by A7"),
    ("theorem t: a.1 = a proof a.1 ‸= a # c\nqed", "Cite A10", "theorem t: a.1 = a proof a.1 = a    by A10 # c\nqed"),
    ("theorem t: 1 + a.b <= b => a*.1 <= b ‸by A14", "Cite hyp too", "theorem t: 1 + a.b <= b => a*.1 <= b by A14, hyp"),
    ("theorem t: a.1 = a by ‸A10[x := b]", "Drop the pinned values", "theorem t: a.1 = a by A10"),
    ("theorem t: a.1 = a by ‸A3, # why\n A10, A3", "Drop A3, which is not needed", "theorem t: a.1 = a by  # why\n A10"),
    ("theorem t: a + b = b + a ‸by A3\n", "Drop A3, which is not needed", "theorem t: a + b = b + a\n"),
    ("theorem t: a.1 = a proof have h: a = a ‸by A3\n a.1 = a by A10 qed", "Drop A3, which is not needed", None),
    (
        "# Title\n\n# About t\ntheorem t: (a*)* = a* by ‸star_of_star",
        'Add import "std:star"',
        '# Title\n\nimport "std:star"\n# About t\ntheorem t: (a*)* = a* by star_of_star',
    ),
    (
        'import "std:star" # c\r\ntheorem t: b.1 = b by ‸mine',
        'Add import "lib.cka"',
        'import "std:star" # c\r\nimport "lib.cka"\r\ntheorem t: b.1 = b by mine',
    ),
    ("theorem t: (a*)* = a* by ‸star_of_stra", 'Cite star_of_star, and add import "std:star"', None),
    ("theorem t: a.1 = a by ‸then_skp", "Cite then_skip in place of then_skp", "theorem t: a.1 = a by then_skip"),
    ("for i in 1..3 { theorem t_{i}: a_{i}.1 = a_{i} by ‸A3 }", "Cite A10 instead", None),
]  # fmt: skip
PROOFS = [
    "theorem ‸t: a.1 = a",
    "theorem ‸t: a.b <= a || b  theorem u: a.1 = a by A10",
    "let h1 = a\r\ntheorem h2: a.1 = a by A10\r\ntheorem ‸t: (h1 + b)* = (h1*.b*)*   # kept\r\n",
    "tests p\ntheorem ‸t: {1} while p do a od {!p}",
    "assume h1: a <= b {\n  theorem ‸t: a* <= b*\n}",
    "system S { X >= a.X + b }\ntheorem ‸t: S[X] = b + a.a*.b",
    "let t1 = (a.b + c.d + e)*.(f + g.h)\ntheorem ‸t: (t1 + i.t1)*.t1 = (t1*.(i.t1)*)*.t1",
    "theorem t: a* >= a.a ‸by decide",
    "theorem t: a* + 0 = a*.a*\nproof\n  have h1: a* = a*.a* ‸by decide\n  a* + 0 = a* by A7 = a*.a* by h1\nqed",
    "theorem t: (a || b + c) >= a.b\nproof\n     (a || b + c)\n  >= (a || b)\n  >= (a.b) ‸by decide # kept\nqed",
    "theorem t: (a + b)* <= (a*.b*)* + c proof ((a + b))* = (a*.b*)* ‸by decide <= (a*.b*)* + c qed",
    "theorem t: a.b = 0 => a*.b + 0 = b\nproof\n a*.b + 0\n= a*.b by A7\n= b ‸by decide, hyp\nqed",
    "theorem t: a.b = 0 => a*.b = b proof have h: a.b = 0 by hyp a*.b = b ‸by decide, h qed",
    "theorem t: a*.a* = a* proof a*.a* = a* ‸by # kept\n decide # kept too\n qed",
    "theorem t: a*.a* = a* # kept\n ‸by # kept too\n decide # and this\n",
    "theorem t: a <= b => a* <= b* # kept\n ‸by decide, # kept too\n hyp",
    "theorem t: a <= b => a*.c <= b*.c ‸by sorry",
    "theorem t: a*.a* + 0 = a* proof a*.a* + 0 = a*.a* by A7 = a* ‸by sorry qed",
    "theorem t: (a.b)*.a <= a.(b.a)*\nproof\n     (a.b)*.a\n  ‸<= a.(b.a)* # kept\nqed",
    "theorem t: (a.b)*.a <= a.(b.a)* ‸by A3",
]


def after_action(editor, marked, title, **context):
    Path("lib.cka").write_text("theorem mine: x.1 = x by A10")
    Path("cycle.cka").write_text('import "main.cka"  theorem mine: x.1 = x by A10')
    document = editor.open(marked.replace("‸", ""))
    document.diagnostics()

    def with_title():
        offered = document.actions(marked, **context)
        return any(each.startswith(title) for each in offered) and offered

    offered = eventually(with_title)
    assert 'Add import "cycle.cka"' not in offered
    document.apply(next(action for name, action in offered.items() if name.startswith(title)))
    Path("main.cka").write_bytes(document.text.encode())
    report = cka.check("main.cka", strict=True)
    assert report, (document.text, report)
    assert shown(document, 0) == []
    return document.text, report


@pytest.mark.parametrize(("marked", "title", "fixed"), ACTIONS)
def test_the_file_checks_after_a_quick_fix(editor, marked, title, fixed):
    text, _ = after_action(editor, marked, title)
    assert text == (fixed or text) != marked.replace("‸", "")


@pytest.mark.parametrize("marked", PROOFS)
def test_a_found_proof_gives_kernel_evidence(editor, marked):
    text, report = after_action(editor, marked, ("Insert a proof", "Put the found proof"))
    assert {each.evidence for each in report.results} == {"kernel"} and "decide" not in text
    assert re.findall("#[^\r\n]*", text) == re.findall("#[^\r\n]*", marked)
    assert "\r" not in marked or text.count("\r\n") == text.count("\n")


def test_a_moving_cursor_is_offered_a_command_which_searches_when_chosen(editor):
    automatic = types.CodeActionTriggerKind.Automatic
    _, report = after_action(editor, "theorem ‸t: a.b <= a || b", "Insert", trigger_kind=automatic)
    assert report.results[0].evidence == "kernel"
    document = editor.open("theorem t: a.b <= a || b", "other.cka")
    (action,) = document.actions("t:", trigger_kind=automatic).values()
    document.replace("theorem", "# moved\ntheorem")
    document.apply(action)
    assert isinstance(action, types.Command) and "proof" not in document.text
    assert editor.messages.pop() == "no proof was inserted: the text has changed; ask again"
    assert document.actions("t:", only=["quickfix"]) == {}


@pytest.mark.parametrize(
    "marked",
    [
        "theorem ‸t: a = b",
        "refute ‸t: a = a",
        "theorem t: a = b ‸by sorry",
        "theorem t: a = b ‸by A3",
        "for n in 1..2 { theorem ‸t_{n}: a^{n} <= a* }",
        'import "lib.cka"\nlet a = c\ntheorem ‸t: w <= w*.w*',  # the proof has the action that `a` hides
        "for n in 0..1 { theorem t_{n}: (a + 0)^{n}.1 = a^{n} by ‸A3 }",
    ],
)
def test_no_action_is_offered_that_would_not_work(editor, marked):
    Path("lib.cka").write_text("let w = a.b")
    document = editor.open(marked.replace("‸", ""))
    document.verdict("theorem" if "theorem" in marked else "refute")
    assert document.actions(marked) == {}


def test_slow_claims_hold_up_nothing_and_run_only_while_they_are_wanted():
    editor = Editor()
    slow = "".join(
        f"theorem slow{n}: {SLOW.replace('a', 'a' * (n + 1))}\n" for n in range(min(os.cpu_count(), 8) + 1)
    )
    document = editor.open(f"{slow}theorem quick: a = b")
    assert shown(document, 1)[0][0] == "quick: a = b"
    assert "being checked" in document.hover("slow0")
    assert editor.until(lambda: editor.progress)[0]["kind"] == "begin"

    def busy():
        return set(editor.busy_workers(1.5))

    running = eventually(busy)
    document.replace("quick: a = b", "quick: a = c")
    assert shown(document, 1)[0][0] == "quick: a = c"
    assert running & busy()
    document.write("theorem quick: a = a")
    assert shown(document, 0) == []
    eventually(lambda: not busy())
    editor.until(lambda: editor.progress[-1]["kind"] == "end")
    workers = editor.workers()
    assert workers and editor.close() == 0
    assert not any(map(psutil.Process.is_running, workers))


def test_a_claim_over_its_limit_is_unknown_and_a_lost_worker_costs_one_claim():
    editor = Editor("--stdio", "--timeout", 2, capabilities=types.ClientCapabilities())
    document = editor.open(f"theorem slow: {SLOW}")
    assert shown(document, 1)[0][2].startswith("unknown (time)")
    for worker in editor.workers():
        worker.kill()
    eventually(lambda: all(each.status() == psutil.STATUS_ZOMBIE for each in editor.workers()))
    document.write("theorem t: a = b")
    assert shown(document, 1)[0][2].startswith("refuted")
    assert [each.location.uri for each in document.symbols()] == [document.uri] and editor.progress == []
    editor.close()


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_no_worker_outlives_a_server_that_is_ended(number):
    editor = Editor()
    editor.open(f"theorem slow: {SLOW}").hover("slow")
    eventually(lambda: editor.busy_workers(0.6))
    workers = editor.workers()
    editor.process.send_signal(number)
    editor.run(editor.client.stop())

    def is_gone(worker):
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    eventually(lambda: all(map(is_gone, workers)))
    assert editor.close() == {signal.SIGTERM: 143, signal.SIGKILL: -9}[number]

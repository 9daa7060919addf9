"""Pictures and tables, the `%%cka` cell, and the example notebook in a real kernel."""

import sys
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import nbformat
import psutil
import pytest
from IPython.core.error import UsageError
from IPython.core.interactiveshell import InteractiveShell
from nbclient import NotebookClient
from traitlets.config import Config

import cka
from support import ROOT, SLOW, eventually
from support.kernels import kernel_manager

MARKUP = "<script>x</script>&lt;"
SHOWN = f"""
automaton A {{ start: "{MARKUP}"  final: done  "{MARKUP}" -> done : <a,b> }}
automaton P = (a.b)* || c under (a.c)*
machine M {{ kind: classical  symbols: "<"  start: "{MARKUP}"  final: f  "{MARKUP}" -> stop : do a [_] / ["<"] R }}
theorem accepts: M halts on "" within 0
theorem blocks: A = a.b
"""


class ParsedHtml(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, _attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("draws", [True, False])
def test_everything_shows_and_users_text_stays_text(draws, monkeypatch):
    if not draws:
        monkeypatch.setitem(sys.modules, "pygraphviz", None)
    file = cka.loads(SHOWN)
    shown = [
        (file.definitions["A"], MARKUP),
        (file.definitions["P"], "q0"),
        (file.run("M"), MARKUP),
        (file.check(), MARKUP),
        (cka.prove("a<*> <= a*"), "a<*> <= a*"),
        (cka.prove("p.a <= a.p", tests="p"), "!p"),
        (cka.Pomset(cka.parse("a.(b || c)")), "a.(b || c)"),
    ]
    for value, text in shown:
        page = ParsedHtml(value._repr_html_())
        assert text in page.text and "script" not in page.tags
        assert ("svg" in page.tags) == draws and (draws or page.tags & {"table", "pre"})
    assert "script" not in ParsedHtml(cka.check(f"{MARKUP}.cka")._repr_html_()).tags


def test_a_pomset_is_an_svg_and_what_is_large_or_plain_is_text():
    assert ElementTree.fromstring(cka.Pomset(cka.parse("a || b"))._repr_svg_()).tag.endswith("svg")
    assert cka.Pomset(cka.parse("a^5000"))._repr_html_() is None
    assert cka.parse("a + b")._repr_html_() is None
    many = cka.loads("automaton Many = par((a_{i}.b_{i}.c_{i})* for i in 1..14) under (a_1.b_1)*")
    assert many.definitions["Many"]._repr_html_() is None


@pytest.fixture
def shell(tmp_path):
    config = Config({"HistoryManager": {"enabled": False}})
    made = InteractiveShell.instance(config=config, ipython_dir=str(tmp_path))
    made.run_line_magic("load_ext", "cka")
    yield made
    made.cleanup()
    InteractiveShell.clear_instance()


@pytest.fixture
def cell(shell):
    def run(text, cell_id=None, options=""):
        ran = shell.run_cell(f"%%cka {options}\n{text}", store_history=True, cell_id=cell_id)
        ran.raise_error()
        return ran.result

    return run


def verdicts(report):
    return [result.verdict for result in report.results]


def test_cells_keep_names_and_show_their_own_lines(cell, shell):
    assert cell('import "std:star"\ntests p\nlet x = a.b\nlet f(u) = u.x\nlet g_{i} = c_{i}') is None
    assert cell("theorem t: f(g_1) = c_1.a.b\ntheorem k: p.p = p\ntheorem s: (a*)* = a* by star_of_star")
    report = cell("theorem fine: (b*)* = b* by s\nlet y = +")
    assert verdicts(report) == ["proved"] and report.results[0].line == 2
    assert (report.errors[0].file, report.errors[0].line, report.errors[0].column) == ("<cell 3>", 3, 9)
    assert shell.display_formatter.format(report)[0]["text/plain"] == str(report)
    assert cell('import "std:star"\ntheorem again: (a*)* = a* by star_of_star')
    assert cell("theorem later: (c*)* = c* by s")


@pytest.mark.parametrize("cell_id", [None, "first"])
def test_a_failed_theorem_is_never_cited_as_proved(cell, cell_id):
    citing = "theorem u: b.b <= b* by t"
    assert cell("theorem t: a.a <= a*", cell_id) and cell(citing, "second")
    for broken in ("theorem t: a.a <= a* by sorry", "theorem t: a.a <= a* by A3", "theorem t: a.a <= +"):
        assert not cell(broken, cell_id)
        assert verdicts(cell("theorem v: c.c <= c* by u")) == verdicts(cell(citing, "second")) == ["unknown"]
    assert cell("theorem t: a.a <= a*", cell_id) and cell(citing, "second")


@pytest.mark.parametrize("cell_id", [None, "first"])
@pytest.mark.parametrize(
    ("old", "new", "user", "use"),
    [
        ("let x = a", "let x = b", "let y = x.x", "y = a.a"),
        ("let x = a", "let x = b", "let f(u) = u.x", "f(a) = a.a"),
        ("let x = a", "let x = b", "theorem x: x = a", "c = c by x"),
        ("let x = a\nlet f(u) = u.x", "let x = b\nlet f(u) = u.x", "let y = f(a)", "y = a.a"),
        ("let x_{i} = a", "let x_{i} = b", "let y = x_1", "y = a"),
        ("let x_{i} = a", "let x_1 = b", "let y = sum(x_{k} for k in 1..2)", "y = a"),
        ("let x_1 = a", "let x_{i} = b", "let y = x_1", "y = a"),
        ("let w = a", "let x = b", "let y = x.x", "y = y"),
        ("tests p", "let p = a", "let y = p", "y <= 1"),
    ],
)
def test_a_redefinition_leaves_no_stale_meaning(cell, capsys, cell_id, old, new, user, use):
    cell(old, cell_id), cell(user, "second"), cell("let other = d"), cell(old, cell_id)
    assert cell(f"theorem t: {use}")
    cell(new, cell_id)
    assert "run the cells of these names again" in capsys.readouterr().out
    report = cell(f"theorem t: {use}\ntheorem unrelated: other = d")
    assert verdicts(report) == ["unknown", "proved"] and "run its cell again" in report.errors[0].message


def test_a_cell_cannot_use_what_it_makes_stale_nor_its_old_self(cell):
    cell("let x = a"), cell("let y = x")
    assert verdicts(cell("let x = b\ntheorem t: y = a")) == ["unknown"]
    assert "after its use as an action" in cell("let x = x.a").errors[0].message


def test_an_edit_drops_a_name_but_an_error_does_not_make_it_an_action(cell):
    cell("let x = a\nlet w = b", "first"), cell("let x = a", "first")
    assert verdicts(cell("theorem t: w = b")) == ["refuted"]
    cell('import "missing.cka"', "first")
    assert verdicts(cell("theorem t: x = a\ntheorem u: b = b")) == ["unknown", "proved"]


def test_an_import_is_read_again_and_does_not_see_the_cells(cell):
    cell("let a = c")
    for value in "ab":
        Path("base.cka").write_text(f"let x = {value}")
        assert cell('import "base.cka"\nrefute t: x = c').results[0].witness["pomset"] == value


def test_python_follows_the_cells(cell, shell):
    cells = shell.run_line_magic("cka", "")
    cell("let x = a\nlet y = x\ntheorem t: x = a")
    assert cells.prove("y = a") and cells.check()
    cell("let x = b")
    assert cells.definitions == {"x": cka.parse("b")} and not cells.check()
    with pytest.raises(cka.InputError, match="run its cell again"):
        cells.prove("y = a")
    shell.run_line_magic("cka", "--reset")
    assert cells.definitions == {}


@pytest.mark.parametrize("cell_id", [None, "first"])
@pytest.mark.parametrize(
    "broken", ['import "missing.cka"', "for i in 1..2 { theorem t_{i}: a = b + }", "let y = +"]
)
def test_the_cells_do_not_pass_while_one_has_an_error(cell, shell, cell_id, broken):
    cells = shell.run_line_magic("cka", "")
    assert len(cell(f"let x = a\n{broken}", cell_id).errors) == 1
    assert cell("theorem fine: b = b", "second") and cells.check().exit_code == 2
    cell("let x = a\nfor i in 1..2 { theorem t_{i}: a = a }", cell_id)
    assert cells.check()


@pytest.mark.parametrize("edited", ["first", "second"])
def test_a_name_that_two_cells_agree_on_outlasts_an_edit_to_either(cell, edited):
    cell("let x = a", "first"), cell("let x = a", "second"), cell("let y = x", "third")
    cell("let z = a", edited)
    assert cell("theorem t: x.y = a.a")


def test_a_name_that_was_hidden_does_not_come_back_as_an_action(cell):
    cell("let x = a", "first"), cell("let x = b", "second"), cell("let y = x", "third")
    assert verdicts(cell("refute r: x = a\ntheorem t: y = b", "second")) == ["unknown", "unknown"]
    cell("let x = a", "first")
    assert cell("theorem t: x = a", "second")


def test_a_second_definition_after_a_broken_one_is_not_kept(cell):
    cell("let x = a"), cell("let y = +\nlet y = x"), cell("let x = b")
    assert verdicts(cell("theorem t: y = a")) == ["unknown"]


def test_importing_a_file_again_makes_stale_only_what_changed(cell):
    Path("base.cka").write_text("let x = a")
    Path("lib.cka").write_text('import "base.cka"\nlet f(u) = u.x')
    again = 'import "lib.cka"\nimport "std:star"\ntheorem t: y = b.a'
    cell('import "lib.cka"', "first"), cell("let y = f(b)", "second")
    assert cell(again, "third")
    Path("base.cka").write_text("let x = c")
    assert verdicts(cell(again, "third")) == ["unknown"]


def test_python_follows_the_cells_after_a_reload(cell, shell):
    cells = shell.run_line_magic("cka", "")
    cell("theorem t: a = a")
    shell.run_line_magic("reload_ext", "cka")
    assert not cell("theorem u: a = b") and not cells.check()


def test_a_cell_takes_options(cell):
    assert cell(f"theorem slow: {SLOW}", options="--timeout 0.2").results[0].reason == "time"
    assert cell("theorem t: a.b + ab = ab + a.b") and not cell(
        "theorem t: a.b + ab = ab + a.b", options="--strict"
    )
    for options in ("--timeout 0", "--fast", "'"):
        with pytest.raises(UsageError, match="usage: %%cka"):
            cell("let x = a", options=options)


def test_the_example_notebook_gives_the_results_that_it_shows():
    def texts(notebook):
        outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
        return [
            each.get("text") or each.data["text/plain"] for each in outputs if each.get("name") != "stderr"
        ]

    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", 4)
    shown = texts(notebook)
    manager = kernel_manager(asynchronous=True)
    # A kernel sends printed text in chunks of any size.
    NotebookClient(notebook, km=manager, timeout=120, coalesce_streams=True).execute(cleanup_kc=True)
    # Which engine settles a machine's claim, and with which input, may differ. The last cell asserts that they pass.
    assert texts(notebook)[:-1] == shown[:-1]
    pages = [
        each.data.get("text/html", "")
        for cell in notebook.cells
        for each in cell.get("outputs", ())
        if "data" in each
    ]
    pictured = "".join(ParsedHtml(page).text for page in pages if "<svg" in page)
    assert all(text in pictured for text in ("a.c || b.d", "waits for take_1_2", "after 15 steps"))


def test_interrupting_a_cell_leaves_no_worker_busy():
    manager = kernel_manager()
    manager.start_kernel()
    client = manager.client()
    try:
        client.start_channels()
        client.wait_for_ready(60)
        client.execute_interactive("%load_ext cka", timeout=60)
        client.execute(f"%%cka --timeout 100\nlet x = a\ntheorem slow: {SLOW}", stop_on_error=False)
        kernel = psutil.Process(manager.provisioner.pid)
        eventually(lambda: any(child.cpu_times().user > 0.5 for child in kernel.children()))
        manager.interrupt_kernel()
        assert client.get_shell_msg(timeout=60)["content"]["ename"] == "KeyboardInterrupt"
        assert not kernel.children()
        reply = client.execute_interactive("cells = %cka\nassert cells.prove('x = a')", timeout=60)
        assert reply["content"]["status"] == "ok"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)

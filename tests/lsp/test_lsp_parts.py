"""The parts of the language server against naive ones, and on damaged input."""

import asyncio
import os
import random
import re
from itertools import count
from pathlib import Path
from unittest.mock import Mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lsprotocol import types

from cka.core.claims import ByHave, ByTheorem, Options, Refused
from cka.core.outcomes import Proved, Unknown
from cka.language import syntax
from cka.language.elaboration.symbols import Symbol
from cka.language.parsing.tokens import END, tokenize
from cka.language.source import Source
from cka.lsp import navigation
from cka.lsp.analysis import Analysis
from cka.lsp.completion import completions, facts
from cka.lsp.diagnostics import diagnostics
from cka.lsp.hover import hover
from cka.lsp.names import meaning_of, word_at
from cka.lsp.positions import EditorText, Positions, Span
from cka.lsp.quick_fixes import fixes
from cka.lsp.reading import Abandoned, Buffer, LoadedDocument, OpenFiles
from cka.lsp.workspace import Workspace
from cka.run.answers import Answer
from support import ROOT, cli, mutated, settle
from support.lsp_client import index_of, position_of

PIECES = [
    "a",
    "é",
    "e\u0301",
    "𝑥",
    "\u212b",
    "\u1100\u1161",
    " ",
    "+",
    "∥",
    "\n",
    "\r",
    "\r\n",
    "\u2028",
    "\x85",
    "\f",
]
texts = st.builds(
    str.__add__, st.sampled_from(["", "\ufeff"]), st.lists(st.sampled_from(PIECES)).map("".join)
)


def read(text, path=Path("main.cka")):
    files = OpenFiles({}, "utf-16")
    files.buffers = {files.identity(path): Buffer("file:///main.cka", EditorText(text, "utf-16"))}
    return LoadedDocument(path, files, {})


@given(texts)
def test_each_token_is_found_in_the_editors_text_and_back(text):
    source = Source(text)
    positions = Positions(EditorText(text, "utf-16"), source)
    for kind, _, start, end in zip(*tokenize(source.text), strict=True):
        if kind != END:
            found = positions.range(Span(start, end))
            written = text[index_of(text, found.start) : index_of(text, found.end)]
            assert Source(written).text == source.text[start:end]
            assert (positions.offset(found.start), positions.offset(found.end)) == (start, end)


@given(texts, st.data(), st.sampled_from(["utf-8", "utf-16", "utf-32"]))
def test_a_change_replaces_what_its_range_covers_in_each_encoding(text, data, encoding):
    places = [n for n in range(len(text) + 1) if not (n and text[n - 1 : n + 1] == "\r\n")]
    start, end = sorted(data.draw(st.sampled_from(places)) for _ in range(2))

    def position(index):
        units = len(
            re.split("\r\n|\r|\n", text[:index])[-1].encode(
                encoding.replace("6", "6-le").replace("2", "2-le")
            )
        )
        return types.Position(position_of(text, index).line, units * 8 // int(encoding[4:]))

    change = types.TextDocumentContentChangePartial(types.Range(position(start), position(end)), "new")
    assert EditorText(text, encoding).changed(change).text == text[:start] + "new" + text[end:]
    assert EditorText(text, encoding).position(end) == position(end)


def test_only_that_command_imports_the_protocol():
    run = cli("prove", "a = a", env={"PYTHONPROFILEIMPORTTIME": "1", "PYTHONPATH": str(ROOT)})
    assert (
        run.returncode == 0 and "cka.cli.lsp" in run.stderr and not re.search("pygls|lsprotocol", run.stderr)
    )


FILES = sorted((ROOT / "proofs").rglob("*.cka"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_each_reason_means_what_the_checker_takes_it_to(path):
    page = read(path.read_text(encoding="utf-8"), path).page
    for written, (entry, *others) in page.theorems():
        for step in (step for chain in entry.task.proof for step in chain.steps if not others):
            words = page.step_at(written, entry.step_offsets[step.place]).written.reasons
            if not all(isinstance(each, syntax.Reason) for each in words):
                continue
            for word, reason in zip(words, step.reasons, strict=True):
                meaning = meaning_of(page, word.name)
                assert meaning is not None and reason.name in facts(page, word.start)
                if isinstance(reason.source, ByTheorem):
                    cited = entry.cites[reason.source.citation]
                    assert (meaning.source.name, meaning.declaration.start) == (cited.file, cited.offset)


def proofs(depth=2):
    """Texts of proofs in which any of the names may be cited anywhere."""
    names = st.sampled_from(["h", "k", "m"])
    by = names.map("by {}".format)
    if not depth:
        return by
    haves = st.lists(
        st.builds("have {}: a = a {}".format, names, proofs(depth - 1)),
        max_size=3,
        unique_by=lambda have: have[:6],
    )
    return by | st.builds(
        lambda haves, one, two: f"proof {' '.join(haves)} a = a {one} = a {two} qed", haves, by, by
    )


@given(proofs(3))
def test_a_have_is_seen_exactly_where_the_checker_sees_it(proof):
    page = read(f"theorem t: a = a {proof}").page
    half_typed = read(f"theorem t: a = ) {proof}").page
    ((written, (entry,)),) = page.theorems()
    for step in (step for chain in entry.task.proof for step in chain.steps):
        (word,), (reason,) = (
            page.step_at(written, entry.step_offsets[step.place]).written.reasons,
            step.reasons,
        )
        meaning = meaning_of(page, word.name)
        guessed = meaning_of(half_typed, word.name)
        assert (guessed and guessed.name.start) == (meaning and meaning.name.start)
        assert isinstance(reason.source, ByHave if meaning else Refused)
        if isinstance(meaning, Symbol):
            last_sign = entry.step_offsets[entry.task.proof[reason.source.chain].steps[-1].place]
            assert page.step_at(written, last_sign).owner.start == meaning.declaration.start


@pytest.mark.parametrize(
    "marked",
    [
        "let ⁁w = a  let v = w.‸w",
        "let ⁁w = a  let v = ‸w.",
        "let ⁁w = a  let unused(x) = x.‸w",
        "let x = a  let unused(⁁x) = ‸x",
        "let ⁁w = a)\nlet v = ‸w",
        "tests ⁁p  let v = !p.!‸p",
        "let X = a  system S { ⁁X >= a.‸X }",
        "let ⁁f_{i, j} = a  let v = ‸f_{1, 1 + 1}.",
        "let f_1 = a  let ⁁f_2 = b  let v = ‸f_{1 + 1}",
        "let ⁁w = a  for i in 1..0 { theorem t_{i}: a = a }  let v = ‸w )",
        "assume ⁁h: a = b { theorem t: a = b by ‸h }",
        "let h = a  theorem t: ⁁h: a = b => h = b by ‸h",
        "system ⁁S { X >= a }  theorem t: S[X] = a by ‸S",
        "let v = ‸w.\nlet w = a",
        "let w = a  theorem t: a = a by ‸w",
        "let w = a  automaton A { start: ‸w }",
    ],
)
def test_a_name_leads_to_its_definition(marked):
    """`‸` marks the use, and `⁁` the definition if there is one."""
    page = read(re.sub("[‸⁁]", "", marked)).page
    meaning = meaning_of(page, word_at(page, marked.replace("⁁", "").index("‸")))
    assert (meaning.name.start if meaning else -1) == marked.find("⁁")


@settings(max_examples=60)
@given(st.sampled_from(FILES), st.integers())
def test_every_request_has_an_answer_anywhere_in_damaged_text(path, seed):
    choose = random.Random(seed)
    data = path.read_bytes()[: choose.randrange(1, 2500)]
    pieces = [
        b"by",
        b"have",
        b"proof",
        b"qed",
        b"{",
        b"}",
        b'"',
        b"_{",
        b",",
        b"each(",
        b"import",
        b"theorem",
    ]
    reading = read(mutated(choose, data, pieces).decode(errors="replace"), path)
    analysis, page = Analysis(reading, Options()), reading.page
    analysis.absorb({each.key: Answer(Unknown("time", ""), 0) for each in analysis.requests.values()})
    assert len(diagnostics(analysis)) >= len(page.module.errors)
    for symbol in navigation.document_symbols(page):
        assert symbol.name and symbol.range.start <= symbol.selection_range.start <= symbol.range.end
    list(fixes(analysis, Span(0, len(page.text))))
    for offset in (0, len(page.text), *(choose.randint(0, len(page.text)) for _ in range(15))):
        if shown := hover(analysis, offset, markdown=True):
            assert shown.range.start <= page.positions.position(offset) <= shown.range.end
        navigation.definition(reading, offset)
        assert all(each.label for each in completions(page, offset))


def test_a_claim_is_not_proved_before_what_it_cites():
    analysis = Analysis(read("theorem one: a = b  theorem two: c = d by one"), Options())
    one, two = analysis.requests
    answers = {analysis.requests[two].key: Answer(Proved("decision", uses=(0,)), 0)}
    assert not analysis.absorb(answers) and analysis.result(two) is None
    answers[analysis.requests[one].key] = Answer(Unknown("time", ""), 0)
    assert analysis.absorb(answers) and analysis.result(two).reason == "dependency"


def test_an_edit_changes_the_keys_of_only_the_claims_that_rest_on_it():
    def keys(text):
        return {entry.name: each.key for entry, each in read(text).requests(Options()).items()}

    before = keys("let w = a  theorem uses: w = a  theorem other: b = b")
    after = keys("# moved\nlet w = c\ntheorem other: b = b\ntheorem uses: w = a")
    assert before["other"] == after["other"] and before["uses"] != after["uses"]


def test_a_stale_reading_ends_inside_a_long_expansion():
    files = read("").files.afresh()
    files.buffers = {
        files.identity(Path("main.cka")): Buffer("", EditorText("for i in 1..99 { let w_{i} = a }", "utf-16"))
    }
    files.checkpoint = Mock(side_effect=[None] * 10 + [Abandoned])
    with pytest.raises(Abandoned):
        LoadedDocument(Path("main.cka"), files, {})


def test_a_document_does_not_look_clean_after_an_internal_error(monkeypatch):
    monkeypatch.setattr("cka.lsp.workspace.LoadedDocument", Mock(side_effect=KeyError))

    async def published():
        workspace = Workspace(Options(), editor := Mock())
        workspace.open("file:///main.cka", Path("main.cka"), "theorem t: a = a", 1)
        await workspace.analysis("file:///main.cka")
        workspace.stop()
        return editor.publish.call_args.args[2]

    assert [each.code for each in asyncio.run(published())] == ["internal"]


def test_a_request_sees_an_import_that_changed_while_the_document_was_being_read():
    Path("lib.cka").write_text("let w = a")

    async def claim():
        workspace = Workspace(Options(), Mock())
        workspace.open("main", Path("main.cka"), 'import "lib.cka"  theorem t: w = a', 1)
        await asyncio.sleep(0)
        workspace.documents["main"].reader.submit(int).result()  # it is read, but the loop has not heard
        Path("lib.cka").write_text("let w = b")
        analysis = await workspace.analysis("main")
        workspace.stop()
        return analysis.page.module.entries[0].task.claim

    assert str(asyncio.run(claim()).conclusion.left) == "b"


def test_fixes_are_sought_for_only_so_much_of_a_large_selection():
    analysis = Analysis(read("".join(f"theorem t{n}: a.1 = a by then_skp\n" for n in range(100))), Options())
    assert len(list(fixes(analysis, Span(0, len(analysis.page.text))))) == 20


def test_advice_names_no_have_that_is_out_of_scope():
    visible = "have near: a*.a* = a* by decide"
    assert "near would do" in settle(f"a*.a* = a* proof {visible} a*.a* = a* by A10 qed").message
    hidden = f"have outer: c = c proof {visible} c = c qed"
    assert "near" not in settle(f"a*.a* = a* proof {hidden} a*.a* = a* by A10 qed").message


@pytest.mark.parametrize("after", [1, 2])
def test_a_link_that_goes_away_during_a_reading_only_makes_it_stale(after, monkeypatch):
    Path("lib.cka").write_text("let w = a")
    Path("link.cka").symlink_to("lib.cka")
    readlink, calls = os.readlink, count(1)

    def vanishing(path):
        if Path(path).name == "link.cka" and next(calls) == after:
            os.unlink(path)
        return readlink(path)

    monkeypatch.setattr(os, "readlink", vanishing)
    reading = read('import "link.cka"  theorem t: w = a', Path("main.cka").absolute())
    assert reading.page.module.first_error or reading.files.have_changed()
    assert not Path("link.cka").exists()
    assert [each.name for each in reading.page.module.entries] == ["t"]

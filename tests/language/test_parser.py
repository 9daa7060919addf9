"""The parser's own parts: spans, parsing again after an edit, and the cache of its tables."""

import os
import subprocess
import sys
from dataclasses import asdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cka.language import syntax
from cka.language.parsing import tables
from cka.language.parsing.declarations import parse_claim, parse_file, parse_term
from cka.language.parsing.edits import parse_edited


@pytest.mark.parametrize(
    ("text", "spans"),
    [
        ("((a + b)).c*", ["((a + b)).c*", "a + b", "c*"]),
        ("(<a> || (b))", ["<a> || (b)", "a", "b"]),
        ("!(p)^<2>", ["!(p)^<2>", "!(p)", "2"]),
    ],
)
def test_a_span_has_the_brackets_of_its_operands_but_not_its_own(text, spans):
    term = parse_term(text)
    assert [text[each.start : each.end] for each in [term, *syntax.parts(term)]] == spans


def test_a_step_that_touches_a_sign_ends_at_its_angle():
    statement = parse_claim("<a,b>=c").claim.conclusion
    assert (statement.left.end, statement.sign_start, statement.sign) == (5, 5, "=")


TEXT = """let x = a.(b + c)  # one
theorem s: x[a := b] <= f(x, <a,b>) by A1, t[y := x]
tests halts
automaton A { start: p  p -> q : a  q -> p : a.b }
theorem u: if halts.halts then a fi = a
for i in 1..2 { let y_{i} = a^{i} }
theorem v: M halts on "1" within 3
let z = sum(a_{i} for i in 1..2)
refute w: z = x
"""
PLACES = st.integers(0, len(TEXT))


def trees(declarations):
    return [(type(each), asdict(each)) for each in declarations]


@given(PLACES, st.integers(0, 12), st.sampled_from(["", "a", " + ", "\n", "#", '"', "(", "}", " let q = a "]))
def test_parsing_after_an_edit_gives_what_parsing_afresh_does(at, removed, typed):
    edited = TEXT[:at] + typed + TEXT[at + removed :]
    for before, after in (TEXT, edited), (edited, TEXT):
        assert trees(parse_edited(after, before, list(parse_file(before)))) == trees(parse_file(after))


def test_an_edit_parses_only_what_is_near_it(monkeypatch):
    text = "".join(f"theorem t{n}: a + b = b + a\n" for n in range(50))
    tree, built = list(parse_file(text)), []
    monkeypatch.setattr(
        tables.BUILDER, "begin", lambda text, begin=tables.BUILDER.begin: built.append(begin(text))
    )
    assert len(list(parse_edited(text.replace("t25: a", "t25: a.c"), text, tree))) == 50
    assert len(built) == 2


def test_the_tables_are_cached_only_in_a_private_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    folder = tmp_path / "cka" / "parser"
    tables.parser.__wrapped__()
    (kept,) = folder.iterdir()
    kept.write_bytes(kept.read_bytes()[:1000])
    assert tables.parser.__wrapped__().terminals
    assert kept.stat().st_size > 1000
    kept.unlink()
    folder.chmod(0o777)
    assert tables.parser.__wrapped__().terminals
    assert not os.listdir(folder)


def test_lark_is_imported_only_to_parse():
    code = "import sys, cka.run.loader, cka.cli; sys.exit('lark' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

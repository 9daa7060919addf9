"""Transformers in `cka lsp`."""

import pytest
from lsprotocol import types

from support.lsp_client import Editor

START = """const most = 2
actions go
transformer Dyck {
  alphabet: "#", r
  depth = sum(1 if w[j] == '#' else -1 for j <= i)
"""
WHOLE = f"{START}  low = depth[i] <= most\n  accept: all(low[j] for j)\n}}\n"


@pytest.fixture(scope="module")
def editor():
    editor = Editor()
    yield editor
    assert (editor.logs, editor.close()) == ([], 0)


@pytest.mark.parametrize(
    ("text", "place", "shown", "line"),
    [
        (WHOLE, "= ‸depth[i]", "depth = sum(", 4),
        (WHOLE, "all(‸low", "low = depth[i] <= most", 5),
        (WHOLE, "<= ‸most", "const most = 2", 0),
        (f"{WHOLE}theorem t: Dyck halts on length 1", "‸Dyck halts", "transformer Dyck {", 2),
        (f"{START}  low = depth[i] <=", "= ‸depth[i]", "depth = sum(", 4),
    ],
    ids=range(5),
)
def test_a_name_leads_to_its_definition(editor, text, place, shown, line):
    document = editor.open(text)
    assert shown in document.hover(place)
    assert document.definition(place).range.start.line == line


def test_the_outline_has_the_lines(editor):
    block = editor.open(WHOLE).symbols()[-1]
    assert (block.name, block.kind) == ("Dyck", types.SymbolKind.Class)
    assert [each.name for each in block.children] == ["depth", "low"]


@pytest.mark.parametrize("rest", ["", "1\n  accept: 1\n}"])
def test_a_line_is_completed_with_those_above(editor, rest):
    offered = set(editor.open(f"{START}  low = w[i] == '#' and {rest}").completions("'#' and ‸"))
    assert {"depth", "most", "w", "n", "last", "sum", "accept"} <= offered
    assert not {"low", "go", "theorem", "len"} & offered


def test_the_keyword_is_offered_after_the_block(editor):
    offered = set(editor.open(f"{WHOLE}theorem t: Dy").completions("t: Dy‸"))
    assert {"transformer", "Dyck"} <= offered
    assert "depth" not in offered

"""The drawing of a trace, as Graphviz reads it."""

from xml.etree import ElementTree

import pytest

import cka
from cka.core.drawings import svg_of
from cka.programs.show.lanes import lanes_drawing

pygraphviz = pytest.importorskip("pygraphviz")


def event(step, thread, action, **more):
    return {"step": step, "thread": thread, "action": action, "shown": action[0] != "[", **more}


def trace(**more):
    events = [
        event(0, "left", "[q!1, true]", changes={"q": [[1, True]]}),
        event(1, "middle", "work"),
        event(2, "right", "[c!busy]"),
        event(2, "left", "[c?phase]", changes={"phase": "busy"}, sent_by=2),
        event(3, "right", "[q?a[0], b]", changes={"a[0]": 1, "b": True, "q": []}, sent_by=0),
    ]
    return {
        "threads": ["left", "middle", "right"],
        "events": events,
        "start": {"a": [0, 0], "b": False},
        **more,
    }


def places(witness):
    texts = ElementTree.fromstring(svg_of(lanes_drawing(witness))).iterfind(".//{*}text")
    return {each.text: (float(each.get("x")), float(each.get("y"))) for each in texts}


def test_commands_stand_in_their_lanes_with_what_they_changed():
    at = places(trace())
    assert at["left"][0] < at["middle"][0] < at["right"][0]
    assert at["left"][0] == at["[c?phase]"][0] == at["→ phase = busy"][0] == at["→ q = [[1, true]]"][0]
    assert at["right"][0] == at["→ a[0] = 1, b = true, q = []"][0]
    assert at["start: a = [0, 0], b = false"][1] < at["left"][1]


def test_each_message_is_an_arrow_from_its_send():
    groups = ElementTree.fromstring(svg_of(lanes_drawing(trace()))).findall(".//{*}g")
    nodes = {each.findtext("{*}title"): each.findtext("{*}text") for each in groups}
    arrows = [each for each in groups if each.get("class") == "edge" and each.find("{*}polygon") is not None]
    sent = {tuple(nodes[end] for end in each.findtext("{*}title").split("->")) for each in arrows}
    assert sent == {("[c!busy]", "[c?phase]"), ("[q!1, true]", "[q?a[0], b]")}


def test_the_loop_is_marked_at_its_first_event():
    at = places(trace(loop=1))
    assert at["repeats for ever"][1] < at["work"][1] < at["from here"][1]
    assert "nothing can move, so the last state repeats for ever" in places(trace(loop=5))
    assert not any("repeats" in text for text in places(trace()))


def test_a_fault_is_written_as_text():
    message = '"]; <b>&lt; \\N'
    assert f"fault at line 7: {message}" in places(trace(fault={"line": 7, "message": message}))


def test_a_refuted_program_is_drawn_in_a_notebook():
    program = "channel c: 0..3\nvar x: 0..1 = 0\nlet source = [c!1].[c!2]\nlet sink = [c?x]*\nlet P = source || sink"
    page = cka.loads(program).prove("P satisfies always [true]")._repr_html_()
    picture = ElementTree.fromstring(page[page.index("<svg") : page.index("</svg>")] + "</svg>")
    texts = [each.text for each in picture.iterfind(".//{*}text")]
    assert {"source", "sink", "start: x = 0", "[c!2]", "→ x = 1"} <= set(texts)
    assert any(text.startswith("fault at line 4: ") for text in texts)

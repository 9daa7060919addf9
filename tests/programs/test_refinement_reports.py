"""Faults and counterexamples in the theory `shared`: what they say, and the checker that confirms them."""

import re
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.core.terms import actions
from cka.programs.explore.refinement import Refinements
from cka.programs.explore.refinement.following import Follower
from cka.programs.model.witnesses import witness_json
from cka.programs.semantics.refinements import TraceChecker, TraceMove
from cka.programs.show.lanes import lanes_drawing
from tests.support import naive_traces as naive
from tests.support.refinement_claims import read_terms

DECLARED = (
    "enum Phase = idle, busy\nvar x: 0..9\nvar y: -4..4\nvar a[3]: bool\nvar p: Phase\nvar big: 0..4000000000"
)
SIGNS = ["+", "-", "*", "//", "%", "&", "|", "^", "<<", ">>", "==", "!=", "<", "<=", ">", ">="]


def missing(lower, upper):
    table, terms = read_terms(DECLARED, lower, upper)
    return Refinements(table).missing_trace(*terms, Fuel())


def fault(text, declarations=DECLARED):
    return Refinements(read_terms(declarations, text)[0]).fault()


def random_expression(choose, depth):
    if not depth:
        return choose.choice(["x", "x", "y", "y", "0", "1", "2", "(-3)", "v[0]"])
    one, other, third = (random_expression(choose, choose.randrange(depth)) for _ in range(3))
    sign = choose.choice(SIGNS)
    return choose.choice([
        *[f"({one} {sign} {choose.choice('xy2') if sign == '<<' else other})"] * 8,
        f"({choose.choice(['-', '~', 'not '])}{one})", f"abs({one})", f"v[{one}]",
        f"{choose.choice(['min', 'max'])}({one}, {other}, {third})", f"({one} if {other} else {third})",
        f"({one} < {other} <= {third})", f"({one} != 0 {choose.choice(['and', 'or'])} {other} != 0)",
    ])  # fmt: skip


@settings(max_examples=settings().max_examples // 4)
@given(st.integers(0, 2**32))
def test_commands_have_pythons_arithmetic_and_a_suggested_guard_removes_just_the_faults(seed):
    choose = Random(seed)
    types = {"x": range(-3, 3), "y": range(1, 6), "v[0]": range(-1, 1), "v[1]": range(-1, 1)}
    declarations = "var x: -3..2\nvar y: 1..5\nvar v[2]: -1..0"
    forms = [
        "{}",
        "assert {}",
        "x := {}",
        "x := {} % 6 - 3",
        "y := {} % 5 + 1",
        "v[{}] := any",
        "x := any; {}",
    ]
    text = "; ".join(each.format(random_expression(choose, 3)) for each in choose.choices(forms, k=2))
    faults, cases = [], []
    for store in naive.stores_over(types):
        try:
            results = naive.after_command(text.split("; "), store, types)
        except naive.Fault:
            faults.append(store)
        else:
            cases.append((store, sorted(results)))
    message = fault(f"[{text}]", declarations)
    assert (message is not None) == bool(faults)
    command = re.search(r"as in `(.*)`$", message)[1] if message else f"[{text}]"
    store, results = choose.choice([case for case in cases if case[1]] or cases or [(None, None)])
    if store is None:
        assert fault(command, declarations) is None
        return
    before = " and ".join(f"{name} == {value}" for name, value in store)
    writes = ["; ".join(f"{name} := {value}" for name, value in each) for each in results]
    listed = " + ".join(f"[{before}; {each}]" for each in writes) or "0"
    table, (_, one, other) = read_terms(declarations, command, f"[{before}; {command[1:]}", listed)
    refinements = Refinements(table)
    assert refinements.fault() is None
    assert not refinements.missing_trace(one, other, Fuel())
    assert not refinements.missing_trace(other, one, Fuel())


@pytest.mark.parametrize(
    ("command", "store", "reason", "guarded"),
    [
        ("[x := x + 1]", "x = 9", "`x` would be 10", "[x < 9; x := x + 1]"),
        ("[x := x - 1; false]", "x = 0", "`x` would be -1", "[x >= 1; x := x - 1; false]"),
        ("[big := big + 1]", "big = 4000000000", "outside 0..4000000000", "[big < 4000000000; big := big + 1]"),
        ("[a[x]]", "x = 3, a = [false, false, false]", "the index of `a` would be 3", "[x < 3; a[x]]"),
        ("[9 // y]", "y = 0", "divided by zero", "[y != 0; 9 // y]"),
        ("[x and 1 << y]", "x = 1, y = -1", "shifted by -1", "[not x or y >= 0; x and 1 << y]"),
        ("[assert p == idle]", "p = busy", "`assert p == idle` fails", "[p == 0]"),
        ("[big := any; x := big; false]", "x = 0, big = 0", "would be 10", "[big := any; big < 10; x := big; false]"),
    ],
)  # fmt: skip
def test_a_fault_has_its_store_and_a_guard(command, store, reason, guarded):
    message = fault(f"[x < 9; x := x + 1].{command}.[y := 5]")
    assert message.startswith(f"{command}, at line 7, faults from the store {store}: ")
    assert reason in message and message.endswith(f"as in `{guarded}`")


@pytest.mark.parametrize(
    "command", ["[false; x := 10]", "[x > 2 or a[x]]", "[0 < y < 9 // y]", "[x := 3; a[x - 1]]"]
)
def test_what_is_never_evaluated_out_of_range_is_no_fault(command):
    assert fault(command) is None


def test_a_counterexample_says_what_another_thread_does():
    found = missing("[p == idle].beep.[p := idle]", "beep")
    assert found.explanation.splitlines() == [
        "start: p = idle",
        "     thread       line  move         changes",
        "  1  program         7  [p == idle]",
        "  2  environment        [p := busy]  p = busy",
        "  3  program            beep",
        "  4  program         7  [p := idle]  p = idle",
        "to tell the two apart, another thread does [p := busy] after move 1",
        "the other side cannot make move 4: from where the earlier moves leave it, "
        "it has no way to make just this change, with no action",
    ]
    drawing = lanes_drawing(witness_json(found.witness))
    assert all(text in drawing for text in ("environment", "start: p = idle", "→ p = busy"))


@pytest.mark.parametrize(
    ("lower", "upper", "changes"),
    [
        ("[x == 3].[y == -2].[a[1]]", "0", []),
        ("[x := any].[x == 7].[y := 1]", "[x := any]", []),
        ("[x == 3 and y == 1].[a[2]].[x == 4]", "0", [{"x": 4}]),
        ("[x < 5].[x > 3].[y := 1]", "[x < 4].[y := 2] + [x == 4].[y := 3]", []),
    ],
)
def test_the_environment_changes_little(lower, upper, changes):
    events = missing(lower, upper).witness.events
    assert [event.changes for event in events if event.thread == "environment"] == changes


def test_the_empty_trace_is_one_move_that_changes_nothing():
    found = missing("1", "[x == 0]")
    assert (found.witness.word, found.witness.start) == ("1", {"x": 1})
    assert "no complete run from this store back to it" in found.explanation


def left_behind(lower, upper, *moves):
    """A move has the position of its letter in the lower term, and the values of x before and after."""
    table, terms = read_terms("var x: 0..3", lower, upper, "[x]")
    letters = sorted(actions(terms[0]), key=lambda letter: lower.index(letter.label.split("@")[0]))
    trace = [
        TraceMove(None if at is None else letters[at], (before,), (after,)) for at, before, after in moves
    ]
    return TraceChecker(table).left_behind(terms[0], terms[1], trace, Fuel())


@pytest.mark.parametrize(
    ("lower", "moves", "reason"),
    [
        ("[x := 1]", [], "not a complete run"),
        ("[x := 1]", [(0, 0, 2)], "not a complete run"),
        ("[x == 1]", [(0, 0, 0)], "not a complete run"),
        ("[x := 1].go", [(0, 0, 1)], "not a complete run"),
        ("[x := 1].go", [(1, 0, 0), (0, 0, 1)], "not a complete run"),
        ("go", [(0, 0, 1)], "not a complete run"),
        ("go", [(None, 0, 0)], "not a complete run"),
        ("go*", [(None, 0, 1)], "not a complete run"),
        ("go*", [(None, 0, 0), (0, 0, 0)], "not a complete run"),
        ("[x := any; x > 1]", [(0, 0, 1)], "not a complete run"),
        ("[x := any]", [(0, 0, 4)], "outside its type"),
        ("[x := x + 1]", [(0, 3, 0)], "found to have no fault"),
    ],
)
def test_the_checker_rejects_a_trace_that_the_lower_term_lacks(lower, moves, reason):
    with pytest.raises(InternalError, match=reason):
        left_behind(lower, "0", *moves)


@pytest.mark.parametrize(
    ("upper", "followed"),
    [
        ("[x := 2].go", None),
        ("[x < 3; x := x + 1]*.[x := any].go.[x := x]", None),
        ("[x := any].[x == 3; x := 2].go", None),
        ("[x := any; x := 3 - x].go", None),
        ("[x := any].[x != 2].go", None),
        ("[x := any; x != 2].go", 0),
        ("go.[x := 2]", 0),
        ("[x := 2].go.go", 2),
        ("[x := 2].go.[x == 2]", 2),
        ("[x := 2].stop", 1),
    ],
)
def test_the_checker_finds_how_far_the_upper_term_follows(upper, followed):
    assert left_behind("[x := 2].go", upper, (0, 0, 2), (1, 1, 1)) == followed


def test_a_search_that_errs_is_an_internal_error(monkeypatch):
    monkeypatch.setattr(Follower, "reached", lambda *_: {})
    with pytest.raises(InternalError, match="can follow"):
        missing("[x := 2]", "[x := 1].[x := 2]")

"""`cka explore`, and `explore` on a loaded file."""

import json
from pathlib import Path

import pytest

import cka
from support.commands import cli

PROGRAMS = """var x: 0..3 = 0
let Count = [x < 3; x := x + 1]*
let Stuck = [x := 1].([x == 0]
  + [x := 2].[x == 3])
let Overflow = [x := x + 1]*
automaton Plain = a.b || c
var big[3]: 0..999 = 0
let Huge = par([big[i] := (big[i] + 1) % 1000]* for i in 0..2)
let step_{i} = [x := i]
machine M { start: s final: s }
"""


@pytest.fixture
def file():
    Path("programs.cka").write_text(PROGRAMS)
    return "programs.cka"


def explored(file, name, *flags):
    run = cli("explore", file, name, "--json", *flags)
    return run.returncode, json.loads(run.stdout)


def test_the_counts_and_the_commands_that_never_ran(file):
    code, report = explored(file, "Stuck")
    assert (code, [report[key] for key in ("states", "transitions", "deadlocks", "depth")]) == (
        0,
        [3, 2, 1, 2],
    )
    assert report["never_ran"] == [
        {"command": "[x == 0]", "file": file, "line": 3},
        {"command": "[x == 3]", "file": file, "line": 4},
    ]
    text = cli("explore", file, "Stuck").stdout
    assert "programs.cka:4: [x == 3]" in text
    assert "check `Stuck never deadlocks`" in text
    found = cka.load(file).explore("Stuck")
    assert (bool(found), found.to_json(), f"{found}\n") == (True, report, text)


def test_a_protocol_of_plain_actions(file):
    code, report = explored(file, "Plain")
    assert (code, report["states"], report["transitions"], report["deadlocks"]) == (0, 6, 7, 0)


def test_an_instance_of_a_family(file):
    assert cka.load(file).explore("step_2").states == 2


def test_a_fault_fails(file):
    run = cli("explore", file, "Overflow")
    assert run.returncode == 1
    assert "`Overflow` can reach a fault" in run.stdout
    assert not cka.load(file).explore("Overflow")


def test_a_search_that_does_not_finish_has_no_counts(file):
    code, report = explored(file, "Huge", "--timeout", "0.5")
    assert (code, report["finished"], report["states"], report["reason"]) == (3, False, None, "time")


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("count", "did you mean `Count`"),
        ("a || b", "name an `automaton` or a `let`"),
        ("x", "is not an automaton or a `let`"),
        ("M", "is not an automaton or a `let`"),
    ],
)
def test_what_is_no_program_is_refused(file, name, reason):
    run = cli("explore", file, name)
    assert (run.returncode, run.stdout) == (2, "")
    assert reason in run.stderr

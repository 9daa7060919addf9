"""An error hides neither the other errors nor the verdicts that do not rest on it, and changes no verdict."""

import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cka
from cka.core.claims import Entry
from cka.run.loader import Loader


def verdicts(report):
    return {result.name: result.reason or result.verdict for result in report.results}


def test_every_error_is_reported_and_the_rest_is_checked(check):
    report = check("""
        theorem first: a + 0 = a
        theorem juxtaposed: a b = a
        let x = a +
        let y = b
        theorem uses_x: x = x
        theorem uses_y: y = b
        theorem cites: c = c by juxtaposed
        machine M { start: s  s -> s : do a [7] / [0] R }
        theorem runs: M halts
        theorem open: a = a proof a = a
        refute last: a = b""")
    assert [error.line for error in report.errors] == [3, 5, 9, 12]
    assert verdicts(report) == {
        "first": "proved", "uses_x": "dependency", "uses_y": "proved", "cites": "dependency", "runs": "dependency",
        "last": "refuted",
    }  # fmt: skip
    assert "main.cka:5:13" in report.results[1].message
    assert report.exit_code == 2


@pytest.mark.parametrize(
    "broken",
    [
        "let P = a b", "let P = a | b", "lte P = a", "Let P = a", "let P <= a", "let P = a  let P = b", "let P = a.P",
        "let P = 2", "automaton P { start: s  s -> t }", "automaton P { start: s", "actions P, Q R",
        "let Q = (  let P = Q", 'import "nowhere.cka"', 'imprt "lib.cka"', 'import "lib.cka', "import lib",
        'import "main.cka"', 'import "bad.cka"', 'import "binary.cka"', 'import "lost.cka"',
        'let Q = P  import "lib.cka"', "theory pomsett", "theroy pomset", "theory 1",
        "system S { X >= a + \n let P = a", "let y = b\nLet P := a", "let y = b\ndef P = a", "let y = b\nletP = a",
        "let y = b\nP = a", "let y = b, P = a", "let y = b\nimprot lib.cka", 'let y = b\ninclude "lib.cka"',
        "let y = b\nTheory: pomset", 'let y = b\nthoery "pomset"', "let y = b\nthoery = pomset",
        "let y = b\ntheorypomset", "theorem pomset", "theory pomset\nas before: theory cka",
    ],
)  # fmt: skip
def test_nothing_is_checked_with_a_meaning_that_an_error_may_have_changed(check, broken):
    files = {
        "lib.cka": "let P = a", "bad.cka": "let P = a b", "binary.cka": b"\xff", "lost.cka": 'import "nowhere.cka"',
    }  # fmt: skip
    report = check(f"{broken}\nrefute t: P = a", files)
    assert len(report.errors) == 1
    assert verdicts(report)["t"] == ("proved" if broken.startswith("system") else "dependency")


@pytest.mark.parametrize(
    "comment",
    [
        "// was: theory cka",
        "-- theory cka",
        "/*\ntheory cka\nlet a = 0\n*/",
        "% let a = 0",
    ],
)
def test_a_comment_of_another_language_is_an_error_that_spoils_nothing(check, comment):
    report = check(f"theory pomset\ntheorem s: a = a\n{comment}\nrefute t: a.b <= a || b")
    assert ([error.line for error in report.errors], verdicts(report)) == (
        [3],
        {"s": "proved", "t": "refuted"},
    )


def test_an_open_bracket_does_not_hide_a_bad_theory_line(check):
    report = check("let y = (b c\ntheory: pomset\nrefute t: a.b <= a || b")
    assert ([error.line for error in report.errors], verdicts(report)) == ([1, 2], {"t": "dependency"})


def test_a_later_theory_line_mends_a_bad_one(check):
    report = check("theory x  theorem t: a = a  theory pomset  refute u: a.b <= a || b")
    assert verdicts(report) == {"t": "dependency", "u": "refuted"}


def test_the_sound_part_of_an_import_can_be_used(check):
    files = {"lib.cka": "let P = a  let Q = 7  theorem unit: x.1 = x by A10", "mid.cka": 'import "lib.cka"'}
    report = check('import "lib.cka" import "mid.cka" theorem t: P.1 = a by unit  theorem u: Q = Q', files)
    assert ([Path(error.file).name for error in report.errors], verdicts(report)) == (
        ["lib.cka"],
        {"t": "proved", "u": "dependency"},
    )
    with pytest.raises(cka.InputError, match="0 and 1"):
        cka.load("main.cka")


def test_pytest_fails_the_error_and_runs_the_rest():
    Path("a.cka").write_text("theorem bad: a b = a\ntheorem good: a = a")
    run = subprocess.run([sys.executable, "-m", "pytest", "-q"], capture_output=True, text=True, check=False)
    assert "1 failed, 1 passed" in run.stdout
    assert "a.cka:1:16: error" in run.stdout


LINES = [
    "theory pomset", "let x = a . b", "system S { X >= x . X + c }", "theorem s : S [ X ] = x * . c",
    "automaton A { start : p final : p p -> p : a }", "theorem t : A = a * by sorry", "let y = x [ a := c ]",
    "theorem u : y = c . b proof y = c . b by t , s qed", "theory cka", "refute v : x = y",
]  # fmt: skip


def tasks(lines):
    Path("a.cka").write_text("\n".join(lines))
    module = Loader().read(Path("a.cka"))
    return {entry.line: entry.task for entry in module.entries if isinstance(entry, Entry)}, module.errors


@settings(max_examples=300)
@given(st.integers(0, len(LINES) - 1), st.integers(2, 20), st.sampled_from(["$", ")", "qed qed", "}}", '"']))
def test_a_fault_in_one_declaration_changes_no_other_task(number, place, junk):
    words = LINES[number].split()
    damaged = " ".join([*words[:place], junk, *words[place:]])
    sound, _ = tasks(LINES)
    found, errors = tasks([*LINES[:number], damaged, *LINES[number + 1 :]])
    assert [error.line for error in errors] == [number + 1]
    assert found.items() <= sound.items()
    assert found.keys() >= {line for line in sound if line <= number}

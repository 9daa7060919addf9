import json
from pathlib import Path

import pytest

import cka
import support
from support.commands import cli


@pytest.mark.parametrize(
    ("text", "flags", "code"),
    [
        ("theorem t: a = a  refute r: a = b", [], 0),
        ("theorem t: a = b  theorem u: a = b by sorry", [], 1),
        ("refute r: a = a", [], 1),
        ("theorem t: a = a by A7", [], 0),
        ("theorem t: a = a by A7", ["--strict"], 1),
        ("theorem t: a = b by sorry", [], 3),
        ("# nothing", [], 2),
        ("theorem t: a = a", ["--timeout", "nan"], 2),
    ],
)
def test_exit_codes(text, flags, code):
    Path("a.cka").write_text(text)
    assert support.cli("check", ".", *flags).returncode == code


def test_json_has_the_results_and_the_errors_of_other_files():
    Path("a.cka").write_text("\nrefute too_free: a || b ≤ a.b + b.a")
    Path("b.CKA").write_text("theorem t: a b")
    run = cli("check", ".", "--json")
    report = json.loads(run.stdout)
    assert report["results"][0].pop("seconds") >= 0
    assert report["results"][0].pop("message").startswith("the left side has")
    assert report["results"] == [
        {
            "name": "too_free", "file": "a.cka", "line": 2, "claim": "a || b <= a.b + b.a", "theory": "cka",
            "expected": "refuted", "verdict": "refuted", "evidence": None,
            "witness": {"kind": "pomset", "pomset": "a || b", "side": "left"},
            "reason": None, "step_line": None, "complete": None, "warnings": [], "cached": False,
            "notes": [], "bad_steps": [],
        }
    ]  # fmt: skip
    assert [(error["file"], error["line"], error["column"]) for error in report["errors"]] == [
        ("b.CKA", 1, 14)
    ]
    assert (run.returncode, report["version"], report["summary"]) == (
        2,
        1,
        {"passed": 1, "failed": 0, "unknown": 0},
    )


def test_prove_reads_definitions_and_names_the_side_as_written():
    Path("defs.cka").write_text("let both = a || b")
    run = cli("prove", "a.b >= both", "--load", "defs.cka", "--json")
    assert (run.returncode, json.loads(run.stdout)["results"][0]["witness"]["side"]) == (1, "right")
    loaded = cka.load("defs.cka")
    assert loaded.definitions == {"both": cka.parse("a || b")}
    assert loaded.prove("a.b <= both")
    assert not loaded.prove("a.b <= both", theory="pomset")


def test_inspect():
    facts = json.loads(cli("inspect", "(a || b)*", "--events", "2", "--json").stdout)
    assert (facts["nullable"], facts["parallel_depth"], facts["parallel_star_depth"]) == (True, 1, 0)
    assert [(row["pomset"], row["width"]) for row in facts["pomsets"]] == [
        ("1", 0),
        ("a || b", 2),
        ("a.b", 1),
        ("b.a", 1),
    ]


def test_axioms():
    assert "P5   exchange" in cli("axioms").stdout
    assert len(cli("axioms", "--theory", "pomset").stdout.splitlines()) == 27


def test_a_file_name_cannot_drive_the_terminal():
    Path("a\x1b[31m.cka").write_text("theorem t: a = a")
    assert "a\\x1b[31m.cka:1: t" in cli("check", ".").stdout


def test_drawings():
    assert cli("prove", "node.(a || b) <= 0", "--draw", "w.dot").returncode == 1
    assert Path("w.dot").read_text().count("->") == 2
    assert cli("inspect", "(α || b)*", "--events", "2", "--draw", "all.svg").returncode == 0
    assert ">α<" in Path("all.svg").read_text(encoding="utf-8")
    assert ".svg or .dot" in cli("inspect", "a", "--draw", "a.png").stderr


@pytest.mark.parametrize(
    "command",
    [("check", "--junit", "a.cka", "b.cka"), ("prove", "a = a", "--load", "a.cka", "--certificate", "a.cka")],
)
def test_no_output_replaces_a_proof_file(command):
    for name in ("a.cka", "b.cka"):
        Path(name).write_text("theorem t: a = a")
    run = cli(*command)
    assert (run.returncode, "names a proof file" in run.stderr) == (2, True)
    assert Path("a.cka").read_text() == "theorem t: a = a"


@pytest.mark.parametrize("path", ["/", "missing/c.json"])
def test_an_output_that_cannot_be_written_keeps_the_verdict(path):
    run = cli("prove", "a = a", "--certificate", path, "--json")
    report = json.loads(run.stdout)
    assert (run.returncode, report["results"][0]["verdict"]) == (2, "proved")
    assert "cannot write" in report["errors"][0]["message"]


def test_linked_folders_are_checked_once():
    for folder in ("suite", "elsewhere"):
        Path(folder).mkdir()
    Path("elsewhere/false.cka").write_text("theorem t: a = b")
    Path("suite/linked").symlink_to("../elsewhere")
    Path("elsewhere/back").symlink_to("../suite")
    assert [result.verdict for result in cka.check("suite").results] == ["refuted"]


def test_the_standard_library_can_be_loaded():
    run = cli("prove", "a*.a* = a* by star_then_star", "--load", "std:star", "--show-proof")
    Path("shown.cka").write_text(run.stdout)
    assert cka.check("shown.cka")
    assert "did you mean `std:star`" in cli("prove", "a = a", "--load", "std:stars").stderr


def test_a_shown_proof_stays_within_the_limit_on_brackets():
    lets = "".join(f"let x{n + 1} = (a || x{n}).b\n" for n in range(1100))
    Path("deep.cka").write_text(f"let x0 = a\n{lets}")
    Path("shown.cka").write_text(cli("prove", "x1100.1 = x1100", "--load", "deep.cka", "--show-proof").stdout)
    assert cka.check("shown.cka")


def test_a_declaration_is_no_claim():
    assert "belongs in a proof file" in cli("prove", "refute a = b").stderr


@pytest.mark.parametrize("command", ["inspect", "automaton", "solve"])
def test_a_term_that_is_too_large_to_write_out_is_refused(command):
    huge = "((a || b).c^100000)[c := c^100000]"
    Path("s.cka").write_text(f"system S {{ X >= {huge}.X + 1 }}")
    run = cli(command, "s.cka", "S") if command == "solve" else cli(command, huge)
    assert (run.returncode, "over the limit of 2,000,000" in run.stderr) == (2, True)


def test_kat_has_the_axioms_without_parallel_and_those_of_tests():
    laws = [row["law"] for row in json.loads(cli("axioms", "--theory", "kat", "--json").stdout)["axioms"]]
    assert (len(laws), laws[-3:]) == (18, ["p + !p = 1", "p.!p = 0", "!p.p = 0"])


def test_inspect_lists_and_draws_the_runs_of_a_program():
    run = cli("inspect", "while p do a od", "--tests", "p", "--events", 2, "--json", "--draw", "runs.dot")
    assert json.loads(run.stdout)["strings"] == ["!p", "p.a.!p", "p.a.p.a.!p"]
    assert Path("runs.dot").read_text().count("->") == 3


@pytest.mark.parametrize(
    ("args", "said"),
    [
        (["inspect", "a || p", "--tests", "p"], "are not allowed in `kat`"),
        (["automaton", "a", "--theory", "kat"], "cka inspect --tests"),
        (["automaton", "!p.a", "--tests", "p"], "cka inspect --tests"),
    ],
)
def test_what_has_no_meaning_with_tests_is_refused(args, said):
    run = cli(*args)
    assert (run.returncode, said in run.stderr) == (2, True)


def test_a_guarded_witness_is_drawn_as_a_run():
    assert cli("prove", "p.a = p.a.p", "--tests", "p", "--draw", "run.dot").returncode == 1
    drawing = Path("run.dot").read_text()
    assert all(
        part in drawing for part in ('s0_0 [label="p"]', 's0_1 [label="!p"]', 's0_0 -> s0_1 [label=" a"]')
    )

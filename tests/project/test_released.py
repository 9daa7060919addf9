"""What a release wrote must mean the same in every later one. Each folder of cases/released is one release's."""

import json
import re
import shutil
from pathlib import Path

import pytest

import cka
from cka.core.claims import Options
from cka.language.files import standard_files
from cka.run.checker import Checker
from cka.run.loader import Loader
from cka.run.runner import check_paths
from support import CASES, rows
from support.commands import cli

RELEASED = CASES / "released"
RELEASES = pytest.mark.parametrize("release", sorted(RELEASED.iterdir()), ids=lambda path: path.name)
STRENGTH = [None, "solver", "decision", "kernel"]


def is_now_decided(old, new):
    """Whether a witness that a search had found is now a word, as under hypotheses `r = 0`."""
    return old.get("kind") in ("algebra", "substitution") and new.get("kind") == "pomset"


def assert_has_the_keys(old, new):
    """Every key is still there, with a value of the same type."""
    assert type(new) is type(old)
    if isinstance(old, dict) and not is_now_decided(old, new):
        for key, value in old.items():
            assert_has_the_keys(value, new[key])
    elif isinstance(old, list) and old:
        assert_has_the_keys(old[0], new[0])


def with_spaced_blocks(text):
    """The changelog's upgrade step for a block whose name ends in `_`."""
    return re.sub(r"(?m)^((?:system|automaton|machine) \w*_)\{ ", r"\1 { ", text)


def test_a_block_name_that_touches_its_brace_is_an_error_that_gives_the_upgrade_step():
    report = cka.check(RELEASED / "08a8186" / "proofs" / "names.cka")
    assert "`Loop_ {`" in report.errors[0].message


@RELEASES
def test_its_proof_files_keep_their_verdicts_and_its_report_its_keys(release, monkeypatch):
    monkeypatch.chdir(shutil.copytree(release, "release"))
    for path in Path("proofs").glob("*.cka"):
        path.write_text(with_spaced_blocks(path.read_text()))
    old, new = json.loads(Path("report.json").read_text()), cka.check("proofs", strict=True).to_json()
    assert (new["version"], new["errors"], new["summary"]) == (old["version"], [], old["summary"])
    for before, now in zip(old["results"], new["results"], strict=True):
        for key in ("name", "file", "line", "theory", "expected", "verdict", "complete", "warnings"):
            assert now[key] == before[key], (before["name"], key)
        assert STRENGTH.index(now["evidence"]) >= STRENGTH.index(before["evidence"]), before["name"]
        assert now.keys() >= before.keys()
        witness, earlier = now["witness"] or {}, before["witness"] or {}
        assert witness.keys() >= earlier.keys() or is_now_decided(earlier, witness), before["name"]


def standard_theorems(release):
    """From the release's list of them, or from its report on a copy of the library."""
    if (release / "std.tsv").exists():
        return {(row["file"], row["name"], row["theory"], row["claim"]) for row in rows(release / "std.tsv")}
    return {
        (f"std:{Path(each['file']).stem}", each["name"], each["theory"], each["claim"])
        for each in json.loads((release / "report.json").read_text())["results"]
        if each["file"].startswith("proofs/std/")
    }


@RELEASES
def test_its_standard_library_is_still_there(release):
    now = {
        (name, entry.name, entry.task.theory, entry.text)
        for name, path in standard_files().items()
        for entry in Loader().load(path).entries
        if entry.expected == "proved"
    }
    before = standard_theorems(release)
    assert before and before <= now


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*/certificates/*.json")), ids=lambda path: path.stem)
def test_its_certificates_prove_what_they_did(path):
    run = cli("verify", path)
    assert (run.returncode, run.stdout) == (0, path.with_suffix(".txt").read_text())


def test_the_first_certificate_verifies():
    run = cli("verify", RELEASED / "08a8186" / "certificate.json")
    assert (run.returncode, run.stdout.splitlines()[:2]) == (
        0,
        ["theory cka", "theorem claim: x <= y => x* <= y<*>"],
    )


@RELEASES
def test_its_commands_keep_their_keys_and_exit_codes(release, monkeypatch):
    monkeypatch.chdir(release)
    for command in json.loads((release / "commands.json").read_text()):
        run = cli(*command["arguments"], "--json")
        assert run.returncode == command["exit"], command["arguments"]
        assert_has_the_keys(command["printed"], json.loads(run.stdout))


# A file that passed in 546bc70 and now does not: the exit code under --strict, what is said, and the text that the
# changelog's upgrade step replaces.
UPGRADES = {
    "circuit_length": (2, "takes inputs of length 2", ' on "101"', ""),
    "empty_range": (2, "the range `3..2` is empty", "3..2", "2..3"),
    "foreign_symbol": (2, "`2` is not in the alphabet", "|2", ""),
    "hidden_action": (2, "`P` hides `b`", "showing a", "showing a, b"),
    "impossible_precondition": (1, "is impossible", "{p.!p} a {p}", "p.!p = 0"),
    "misspelt_final": (2, "did you mean `busy`?", "bussy", "busy"),
    "misspelt_resource": (2, "did you mean `mutex`?", "mutx", "mutex"),
    "no_inputs": (2, "does not say which inputs", "accepts", 'accepts on ""'),
    "rejecting_state": (1, "no run accepts", '.yaml"', '.yaml" final q_accept, q_reject'),
    "unbraced_index": (1, "write `a_{i}`", "a_i", "a_{i}"),
    "undefined_where": (2, "cannot be worked out", "w[1]", "len(w) > 1 and w[1]"),
    "unfinished_run": (1, "this run shows error", "under ok + error", "under ok + error, 1 + never.error"),
}


def test_each_file_that_needs_an_upgrade_passed_in_its_release():
    old = json.loads((RELEASED / "546bc70" / "upgrades" / "report.json").read_text())
    assert {Path(each["file"]).stem for each in old["results"]} == UPGRADES.keys()
    assert (old["errors"], old["summary"]["passed"]) == ([], len(old["results"]))


@pytest.mark.parametrize("name", UPGRADES)
def test_a_deliberate_break_is_explained_and_its_upgrade_step_works(name):
    code, said, old, new = UPGRADES[name]
    shutil.copytree(RELEASED / "546bc70", "release")
    path = Path("release", "upgrades", f"{name}.cka")
    report = check_paths([path], Checker(Options()), strict=True)
    assert (report.exit_code, said in json.dumps(report.to_json())) == (code, True), report.to_json()
    path.write_text(path.read_text().replace(old, new))
    report = check_paths([path], Checker(Options()), strict=True)
    assert report.exit_code == 0, report.to_json()

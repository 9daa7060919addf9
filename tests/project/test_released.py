"""What a release wrote must mean the same in every later one. Each folder of cases/released is one release's."""

import json
from pathlib import Path

import pytest

import cka
from cka.language.files import standard_files
from support import CASES, cli

RELEASES = pytest.mark.parametrize(
    "release", sorted((CASES / "released").iterdir()), ids=lambda path: path.name
)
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


@RELEASES
def test_its_proof_files_keep_their_verdicts_and_its_report_its_keys(release, monkeypatch):
    monkeypatch.chdir(release)
    old, new = json.loads(Path("report.json").read_text()), cka.check("proofs", strict=True).to_json()
    assert (new["version"], new["errors"], new["summary"]) == (old["version"], [], old["summary"])
    for before, now in zip(old["results"], new["results"], strict=True):
        for key in ("name", "file", "line", "theory", "expected", "verdict", "complete", "warnings"):
            assert now[key] == before[key], (before["name"], key)
        assert STRENGTH.index(now["evidence"]) >= STRENGTH.index(before["evidence"]), before["name"]
        assert now.keys() >= before.keys()
        witness, earlier = now["witness"] or {}, before["witness"] or {}
        assert witness.keys() >= earlier.keys() or is_now_decided(earlier, witness), before["name"]


@RELEASES
def test_its_standard_library_is_still_there(release):
    for file in sorted((release / "proofs" / "std").glob("*.cka")):
        before, now = (
            {(result.name, result.claim) for result in cka.check(each).results}
            for each in (file, standard_files()[f"std:{file.stem}"])
        )
        assert before <= now


@RELEASES
def test_its_certificate_verifies(release):
    run = cli("verify", release / "certificate.json")
    assert (run.returncode, run.stdout.splitlines()[:2]) == (
        0,
        ["theory cka", "theorem claim: x <= y => x* <= y<*>"],
    )


@RELEASES
def test_its_commands_keep_their_keys_and_exit_codes(release):
    for command in json.loads((release / "commands.json").read_text()):
        run = cli(*command["arguments"], "--json")
        assert run.returncode == command["exit"], command["arguments"]
        assert_has_the_keys(command["printed"], json.loads(run.stdout))

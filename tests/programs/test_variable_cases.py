"""Programs over variables with known answers, from their text to their verdicts."""

import csv
import os
from pathlib import Path

import pytest

from cka.programs.explore.checking import explore_program
from cka.run.loader import Loader
from support import CASES, ROOT, settle_entry


def wrong_verdicts(entries):
    return [entry.name for entry in entries if settle_entry(entry).verdict != entry.expected]


@pytest.mark.parametrize(
    "name", ["locks", "messages", "traps", "triples", "random_runs", "transformations", "random_refinements"]
)
def test_each_claim_gets_its_label(name):
    entries = Loader().load(CASES / "variables" / f"{name}.cka").entries
    assert entries
    assert wrong_verdicts(entries) == []


def test_the_smallest_beem_models_have_their_published_counts():
    """Other people's files, if CKA_MACHINE_FILES names their folder."""
    folder = os.environ.get("CKA_MACHINE_FILES")
    if not folder or not Path(ROOT, folder, "beem").is_dir():
        pytest.skip("CKA_MACHINE_FILES names no folder with BEEM models")
    with Path(ROOT, folder, "beem", "expected.tsv").open(encoding="utf-8") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if int(row["states"]) <= 1500]
    assert rows
    for row in rows:
        entries = Loader().load(Path(ROOT, folder, "beem", row["file"])).entries
        counted = explore_program(entries[0].task.claim.program, lambda _: None)
        assert (counted.states, counted.deadlocks) == (int(row["states"]), int(row["deadlocks"])), row["file"]
        assert wrong_verdicts(entries) == [], row["file"]

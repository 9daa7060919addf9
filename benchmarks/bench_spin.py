"""Searching programs: the BEEM models beside SPIN, their claims, and programs with too many states to list.

The BEEM models are other people's files, in the folder that CKA_MACHINE_FILES names.
"""

import csv
import os
import re
import shutil
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from harness import CASES, ROOT, Run, cka, note, passing, target

LARGE = 5_000_000  # states
BASE_MB = 400
HARD_FILES = ("variables/wide.cka", "variables/many_threads.cka", "large_protocols.cka")
SMALL = """var x: 0..2 = 0
automaton Twice = [x := x + 1] || [x := x + 1]
theorem stays_small: Twice satisfies always [x <= 2]
"""
WARM_UP = """var x: 0..999 = 0
var y: 0..999 = 0
automaton Grid = [x := (x + 1) % 1000]* || [y := (y + 1) % 1000]*
refute returns: Grid satisfies always eventually [x == 0]
"""


class Model(NamedTuple):
    path: Path
    states: int
    deadlocks: int
    promela: Path | None


class Spin(NamedTuple):
    compiling: float  # seconds
    searching: float
    states: int


def models_in(folder: Path) -> list[Model]:
    with (folder / "expected.tsv").open(encoding="utf-8") as table:
        return [
            Model(
                folder / row["file"],
                int(row["states"]),
                int(row["deadlocks"]),
                folder / row["spin"] if row["spin"] else None,
            )
            for row in csv.DictReader(table, delimiter="\t")
        ]


def explored(model: Model) -> Run:
    run = cka("explore", model.path, "Model", "--json")
    if (counts := (run.json["states"], run.json["deadlocks"])) != (model.states, model.deadlocks):
        raise SystemExit(f"{model.path.name}: the states and deadlocks are {counts}. {run.json['message']}")
    return run


def spin(promela: Path, states: int) -> Spin:
    """A stack that is too large costs SPIN time, so a first search, which is not timed, finds the depth."""
    with tempfile.TemporaryDirectory() as folder:

        def timed(*command: object) -> tuple[float, str]:
            started = time.perf_counter()
            done = subprocess.run(
                list(map(str, command)), cwd=folder, check=True, capture_output=True, text=True
            )
            return time.perf_counter() - started, done.stdout

        def search(depth: int) -> tuple[float, int, int]:
            seconds, said = timed("./pan", "-E", "-n", f"-m{depth}", f"-w{states.bit_length() + 1}")
            counts = re.search(r"depth reached (\d+), errors: 0\s+([\d.e+]+) states, stored", said)
            if not counts or "too small" in said or "not completed" in said:
                raise SystemExit(f"SPIN did not finish {promela.name}:\n{said}")
            return seconds, int(counts[1]), int(float(counts[2]))

        shutil.copy(promela, folder)
        compiling = timed("spin", "-a", promela.name)[0]
        compiling += timed("gcc", "-O2", "-DSAFETY", "-DNOFAIR", "-o", "pan", "pan.c")[0]
        _, depth, _ = search(2 * states)
        searching, _, stored = search(depth + 1000)
    return Spin(compiling, searching, stored)


def beside_spin(models: list[Model]) -> None:
    ratios = []
    for model in models:
        if not model.promela:
            continue
        name, ours, theirs = model.path.stem, explored(model), spin(model.promela, model.states)
        ratios.append(ours.seconds / (theirs.compiling + theirs.searching))
        note(
            f"{name}: {model.states:,} states in {ours.seconds:.2f} s and {ours.megabytes:.0f} MB; SPIN "
            f"{theirs.states:,} in {theirs.compiling:.2f} + {theirs.searching:.2f} s; ratio {ratios[-1]:.2f}"
        )
        if model.states > LARGE and theirs.states >= model.states:
            target(f"{name} against SPIN's search alone", ours.seconds / theirs.searching, "times", most=0.25)
            extra = max(0, ours.megabytes - BASE_MB) * 2**20 / model.states
            target(f"{name}, beyond {BASE_MB} MB", extra, "bytes a state", most=64)
    mean = statistics.geometric_mean(ratios)
    target("`cka explore` against SPIN with its compiler, geometric mean", mean, "times", most=0.35)


def checked(path: Path) -> Run:
    """One claim at a time, so that the peak of memory is one claim's."""
    run = cka("check", path, "--json", "--no-cache", "--jobs", 1)
    if run.json["errors"]:
        raise SystemExit(f"{path.name}: {run.json['errors']}")
    for each in run.json["results"]:
        if each["verdict"] not in (each["expected"], "unknown"):
            target(f"{path.name}: {each['name']} is {each['verdict']}", 1, "against its file", most=0)
    return run


def unsettled(run: Run) -> list[str]:
    return [each["name"] for each in run.json["results"] if each["verdict"] == "unknown"]


def every_claim_and_count(models: list[Model]) -> None:
    seconds, megabytes, unknown = {}, {}, []
    for model in models:
        name, count, claims = model.path.stem, explored(model), checked(model.path)
        seconds[f"the count of {name}"], megabytes[f"the count of {name}"] = count.seconds, count.megabytes
        seconds |= {f"{each['name']} of {name}": each["seconds"] for each in claims.json["results"]}
        megabytes[f"the claims of {name}"] = claims.megabytes
        unknown += [f"{each} of {name}" for each in unsettled(claims)]
    note(
        f"{len(seconds)} claims and counts in {sum(seconds.values()):.0f} s; unknown: {', '.join(unknown) or 'none'}"
    )
    target("BEEM claims left unknown", len(unknown), "claims", most=0)
    slowest, largest = max(seconds, key=seconds.__getitem__), max(megabytes, key=megabytes.__getitem__)
    target(f"the slowest, {slowest}", seconds[slowest], "s", most=60)
    target(f"the largest, {largest}", megabytes[largest], "MB", most=4096)


def main() -> None:
    Path("warm_up.cka").write_text(WARM_UP, encoding="utf-8")
    first = passing("check", "warm_up.cka", "--no-cache", "--engine", "compiled")
    note(f"a first claim, which compiles the search unless that is cached: {first.seconds:.1f} s")
    Path("small.cka").write_text(SMALL, encoding="utf-8")
    small = statistics.median(passing("check", "small.cka", "--no-cache").seconds for _ in range(5))
    target("a small program, as a whole process", small, "s", most=0.6)
    for name in HARD_FILES:
        run = checked(CASES / name)
        target(f"claims of {name} left unknown", len(unsettled(run)), "claims", most=0)
        target(f"{name}, as a whole process", run.seconds, "s", most=30)
    if not (folder := os.environ.get("CKA_MACHINE_FILES")):
        note("no BEEM models: CKA_MACHINE_FILES is not set")
        return
    models = models_in(ROOT / folder / "beem")
    if shutil.which("spin") and shutil.which("gcc"):
        beside_spin(models)
    else:
        note("no comparison with SPIN: it needs `spin` and `gcc`")
    every_claim_and_count(models)

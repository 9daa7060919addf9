"""Coq's time and memory for the export of 50-node equalities, and how they grow with the certificate."""

import os
import random
import shutil
import subprocess
from pathlib import Path
from statistics import median

from bench_certifying import NODES, through_its_automaton
from harness import note, passing, target
from support import REGULAR, random_term

PAIRS = 10


def compiled(claim: str) -> tuple[float, float, float]:
    """The certificate's kB, and Coq's CPU seconds and MB."""
    passing("prove", claim, "--certified", "--certificate", "c.json")
    passing("export", "c.json", "--to", "coq", "-o", "out.v")
    with subprocess.Popen(["coqc", "out.v"]) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"Coq rejected the export of {claim}")
    return Path("c.json").stat().st_size / 1000, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    if not shutil.which("coqc"):
        note("skipped: coqc is not installed")
        return
    _, start, _ = compiled("a = a")
    choose, runs = random.Random(1), []
    while len(runs) < PAIRS:
        term = random_term(choose, NODES, REGULAR)
        if NODES // 2 <= (other := through_its_automaton(term)).size <= 3 * NODES:
            runs.append(compiled(f"{term} = {other}"))
    runs.sort()
    note(f"the axioms and rules alone: {start:.1f} s")
    note("; ".join(f"{size:.0f} kB: {seconds:.1f} s" for size, seconds, _ in runs))
    target(f"the slowest of {PAIRS} equalities", max(seconds for _, seconds, _ in runs), "s", most=10)
    target("the largest", max(megabytes for _, _, megabytes in runs), "MB", most=1024)
    rates = [(seconds - start) / size for size, seconds, _ in runs]
    growth = median(rates[PAIRS // 2 :]) / median(rates[: PAIRS // 2])
    target("time for each kB, the larger half against the smaller", growth, "times", most=2)

"""Dining philosophers of whom one takes the forks the other way, with and without partial-order reduction.

Nearly all the time that it takes to report the deadlock goes on the search for a shorter run.
"""

import tempfile
from pathlib import Path

from harness import Run, cka, note, target

SIZES = (5, 10, 20, 40, 80)
WHOLE_SIZES = (6, 8, 10)
SECONDS = 60
DEFINITIONS = """
let dine_{i, first, second} = (take_{i, first}.take_{i, second}.put_{i, first}.put_{i, second})*
let fork_{k, n} = (take_{k, k}.put_{k, k} + take_{(k - 1) % n, k}.put_{(k - 1) % n, k})*
for n in SIZE..SIZE {
  automaton Ordered = par(dine_{i, i, i + 1} for i in 0..n - 2) || dine_{n - 1, 0, n - 1}
    under each(fork_{k, n} for k in 0..n - 1) showing take_0_0
  automaton Table = par(dine_{i, i, (i + 1) % n} for i in 0..n - 1) under each(fork_{k, n} for k in 0..n - 1)
}
"""


def measured(claim: str, size: int) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "philosophers.cka")
        path.write_text(DEFINITIONS.replace("SIZE", str(size)))
        run = cka("prove", claim, "--load", path, "--json", "--timeout", SECONDS)
    result = run.json["results"][0]
    said = result["message"].partition("\n")[0]
    note(f"n = {size:3}: {result['verdict']} in {run.seconds:.1f} s and {run.megabytes:.0f} MB; {said}")
    return run


def main() -> None:
    note("`never blocks`, which is reduced")
    for size in SIZES:
        run = measured("Ordered never blocks", size)
        if size == 10:
            target("ten philosophers: the exit code", run.code, "", most=0, least=0)
            target("ten philosophers", run.seconds, "s", most=10)
            target("ten philosophers", run.megabytes, "MB", most=1024)
        if run.code:
            break
    note("`follows`, on the lowered form")
    for size in WHOLE_SIZES:
        measured("Ordered follows take_0_0*", size)
    note("the deadlock if all take the forks the same way")
    for size in SIZES[:3]:
        measured("Table never blocks", size)

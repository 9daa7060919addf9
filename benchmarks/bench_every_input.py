"""Claims about the inputs of every length, and about one-pass machines on long inputs, each as a whole process."""

import os
from pathlib import Path

from cka.run.loader import Loader
from harness import CASES, ROOT, cka, note, passing, target


def each_claim(file: Path) -> None:
    entries = Loader().load(file).entries
    runs = {each.name: cka("prove", each.text, "--load", file, "--timeout", 10, "--json") for each in entries}
    missed = [each.name for each in entries if runs[each.name].json["results"][0]["verdict"] != each.expected]
    slowest = sorted(runs, key=lambda name: -runs[name].seconds)[:5]
    note(
        f"{len(runs)} claims; the slowest: {', '.join(f'{name} {runs[name].seconds:.1f} s' for name in slowest)}"
    )
    target(f"claims that do not pass{''.join(f', {name}' for name in missed)}", len(missed), "", most=0)
    target("the slowest", runs[slowest[0]].seconds, "s", most=10)
    target("the largest", max(run.megabytes for run in runs.values()), "MB", most=1024)


def fixed_against_every_length(file: Path) -> None:
    every, fixed = (
        passing("prove", f"Unrolled agrees with Subtract on {inputs}", "--load", file).seconds
        for inputs in ("every input", "length 80 within 400")
    )
    target("two subtractors at length 80, against every input", fixed / every, "times", most=3)


def main() -> None:
    each_claim(CASES / "subtractors.cka")
    fixed_against_every_length(CASES / "subtractors.cka")
    each_claim(CASES / "zoo" / "every_input.cka")
    if folder := os.environ.get("CKA_MACHINE_FILES"):
        each_claim(ROOT / folder / "every_input.cka")
    else:
        note("no machines of other people: CKA_MACHINE_FILES is not set")

"""Ordinary machines at useful sizes: each claim under `auto`, and beside it under each engine alone."""

from pathlib import Path

from cka.run.loader import Loader
from harness import CASES, cka, note, target

ENGINES = ("z3", "diagrams", "native")
SECONDS = 10
ZOO = CASES / "zoo"


def timed(claim: str, file: Path, engine: str = "auto", limit: float = SECONDS) -> tuple[float, float, str]:
    """The worker's seconds, the megabytes of the whole command, and the verdict."""
    run = cka("prove", claim, "--load", file, "--engine", engine, "--timeout", limit, "--json")
    (result,) = run.json["results"]
    return result["seconds"], run.megabytes, result["verdict"]


def each_claim(file: Path) -> None:
    wrong, slowest, largest, most_behind = 0, 0.0, 0.0, -1.0
    for entry in Loader().load(file).entries:
        seconds, megabytes, verdict = timed(entry.text, file)
        # An engine that takes longer than `auto` cannot be the one that `auto` is measured against.
        limit = max(1.0, seconds)
        alone = {engine: timed(entry.text, file, engine, limit) for engine in ENGINES}
        shown = [
            f"{engine} {f'{time:.2f}' if answer != 'unknown' else f'over {limit:.1f}':>8}"
            for engine, (time, _, answer) in alone.items()
        ]
        note(f"{entry.name:16} {verdict:8} auto {seconds:5.2f} s {megabytes:4.0f} MB   {'   '.join(shown)}")
        best = min((time for time, _, answer in alone.values() if answer != "unknown"), default=limit)
        wrong += verdict != entry.expected
        slowest, largest = max(slowest, seconds), max(largest, megabytes)
        most_behind = max(most_behind, seconds - 3 * best)
    target(f"{file.name}: claims that do not pass", wrong, "", most=0)
    target(f"{file.name}: the slowest", slowest, "s", most=SECONDS)
    target(f"{file.name}: the largest", largest, "MB", most=1024)
    target(f"{file.name}: `auto` beyond three times the best engine", most_behind, "s", most=1)


def ratio(what: str, claim: str, base: str, file: Path, most: float) -> None:
    (seconds, _, verdict), (base_seconds, _, base_verdict) = timed(claim, file), timed(base, file)
    if {verdict, base_verdict} != {"proved"}:
        raise SystemExit(f"{claim}: {verdict}; {base}: {base_verdict}")
    target(f"{what}: {claim}, {seconds:.2f} s", seconds / base_seconds, "times", most=most)


def main() -> None:
    each_claim(ZOO / "sizes.cka")
    each_claim(ZOO / "languages.cka")
    machines, adders = ZOO / "machines.cka", CASES / "arithmetic.cka"
    for claim in ("Slips agrees with Add on length 128", "Add agrees with Add on length 128"):
        seconds, _, verdict = timed(claim, adders)
        target(f"{claim}: {verdict}", seconds, "s", most=5)
    for claim, length in (("Insertion halts", 20), ("Abc halts", 16), ("Div3 halts", 2000)):
        ratio("shorter too", f"{claim} on length <= {length}", f"{claim} on length {length}", machines, 2)
    for claim, bound, file in (
        ("Insertion halts on length 10", 71, machines),
        ("Div3 halts on length 4096", 4097, machines),
        ('Add computes "x + y" on x: 64 bits, y: 64 bits interleaved', 259, adders),
    ):
        ratio("no bound", claim, f"{claim} within {bound}", file, 3)

"""Transformers: the time and the memory of each claim of the case file."""

from cka.run.loader import Loader
from harness import CASES, cka, note, target

FILE = CASES / "transformers.cka"
SECONDS, MEGABYTES = 20, 2000


def main() -> None:
    wrong, slowest, largest = 0, 0.0, 0.0
    for entry in Loader().load(FILE).entries:
        run = cka("prove", entry.text, "--load", FILE, "--timeout", 2 * SECONDS, "--json")
        (result,) = run.json["results"]
        note(f"{entry.name:16} {result['verdict']:8} {result['seconds']:5.2f} s {run.megabytes:4.0f} MB")
        wrong += result["verdict"] != entry.expected
        slowest, largest = max(slowest, result["seconds"]), max(largest, run.megabytes)
    target("claims that do not pass", wrong, "", most=0)
    target("the slowest claim", slowest, "s", most=SECONDS)
    target("the peak memory", largest, "MB", most=MEGABYTES)

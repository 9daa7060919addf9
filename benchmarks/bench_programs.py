"""Claims with tests: the rows with known verdicts, and random pairs of equal `while` programs."""

import os
import random
import statistics
import time
from pathlib import Path

from cka import prove
from harness import CASES, ROOT, note, passing, target
from support import rows

PAIRS = 21
IFS, WHILES = 0.17, 0.06  # for each action, as in the programs that rust-gkat is measured on
GROWTH = ((250, 10), (1000, 50), (2000, 100), (5000, 100))  # actions and tests


class Programs:
    """Makes the text of a random program and of a rewritten twin together."""

    def __init__(self, seed: int, tests: int) -> None:
        self.choose = random.Random(seed)
        self.tests = [f"b{index}" for index in range(tests)]

    def test(self, names: list[str]) -> tuple[str, str]:
        """Each name occurs once, since a loop that never ends would make all that follows it dead code."""
        if len(names) == 1:
            name = self.choose.choice(["", "", "!"]) + names[0]
            return name, self.choose.choice([name, name, name, f"!(!({name}))"])
        cut = self.choose.randint(1, len(names) - 1)
        (p, p2), (q, q2) = self.test(names[:cut]), self.test(names[cut:])
        if self.choose.random() < 0.6:
            return f"{p}.{q}", self.choose.choice([f"{p2}.{q2}", f"{q2}.{p2}", f"!(!({p2}) + !({q2}))"])
        return f"({p} + {q})", self.choose.choice([f"({p2} + {q2})", f"({q2} + {p2})"])

    def pair(self, actions: int) -> tuple[str, str]:
        choose = self.choose
        if actions == 1:
            name = f"p{choose.randrange(100)}"
            return name, name
        kind = choose.random()
        b, b2 = self.test(choose.sample(self.tests, choose.randint(1, 4)))
        cut = choose.randint(1, actions - 1)
        (x, x2), (y, y2) = self.pair(cut), self.pair(actions - cut)
        # Only small parts are copied, so that the twins stay about equally long.
        if kind < 1 - IFS - WHILES:
            twins = [f"{x2}.{y2}"]
            if actions <= 3 and choose.random() < 0.2:
                twins = [f"{x2}.if {b2} then {y2} else {y2} fi"]
            return f"{x}.{y}", choose.choice(twins)
        if kind < 1 - WHILES:
            twins = [
                f"if {b2} then {x2} else {y2} fi",
                f"if !({b2}) then {y2} else {x2} fi",
                f"if {b2} then {b2}.{x2} else {y2} fi",
                f"if {b2} then if {b2} then {x2} else 0 fi else {y2} fi",
            ]
            return f"if {b} then {x} else {y} fi", choose.choice(twins)
        loop = f"while {b2} do {x2} od"
        twins = [f"{loop}.{y2}", f"{loop}.if {b2} then 0 else {y2} fi"]
        if cut <= 4:
            twins.append(f"if {b2} then {x2}.{loop} fi.{y2}")
            twins.append(f"while {b2} do {x2}.if {b2} then {x2} fi od.{y2}")
        return f"while {b} do {x} od.{y}", choose.choice(twins)

    def claim(self, actions: int) -> str:
        return " = ".join(self.pair(actions))


def seconds(claim: str, tests: list[str], verdict: str) -> float:
    started = time.perf_counter()
    result = prove(claim, "kat", tests=tests)
    if result.verdict != verdict:
        raise SystemExit(f"{claim[:200]}: {result.verdict}, not {verdict}")
    return time.perf_counter() - started


def known(path: Path, what: str) -> None:
    times = [
        seconds(row["claim"], row["tests"].replace(",", " ").split(), row["verdict"])
        for row in rows(path)
        if "manual steps" not in row.get("source", "")
    ]
    note(f"{len(times)} {what}: {1000 * statistics.median(times):.1f} ms at the median")
    target(f"the slowest of the {what}", max(times), "s", most=1)


def median_ms(actions: int, tests: int, pairs: int) -> float:
    makers = [Programs(seed, tests) for seed in range(pairs)]
    return 1000 * statistics.median(seconds(each.claim(actions), each.tests, "proved") for each in makers)


def main() -> None:
    prove("p = p.p", tests=["p"])
    known(CASES / "tests.tsv", "small claims")
    if folder := os.environ.get("CKA_MACHINE_FILES"):
        known(ROOT / folder / "tests.tsv", "published programs")
    else:
        note("no published programs: CKA_MACHINE_FILES is not set")
    target(
        "equal programs of 500 actions and 50 tests", median_ms(500, 50, PAIRS), "ms at the median", most=100
    )
    maker = Programs(0, 50)
    run = passing("prove", maker.claim(500), "--tests", ",".join(maker.tests))
    target("one such pair, as a whole process", run.megabytes, "MB", most=500)
    for actions, tests in GROWTH:
        note(f"{actions:5} actions and {tests:3} tests: {median_ms(actions, tests, 3):.0f} ms")

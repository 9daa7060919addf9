"""Sparse systems, published laws with hypotheses, and claims about words."""

import random
from pathlib import Path

from harness import CASES, cka, note, passing, target
from support import rows

SIZE = 200


def system(far: float) -> str:
    """A ring. Each variable has one more edge: to anywhere with probability `far`, and else to a neighbour."""
    choose = random.Random(1)
    lines = []
    for at in range(SIZE):
        other = choose.randrange(SIZE) if choose.random() < far else (at + choose.randint(-3, 3)) % SIZE
        first, second = choose.sample(["a", "b", "c", "<a,b>", "<c,d>"], 2)
        lines.append(f"X{at} >= {first}.X{(at + 1) % SIZE} + {second}.X{other}" + " + 1" * (at % 10 == 0))
    return "system Big {\n" + "\n".join(lines) + "\n}\n"


def main() -> None:
    for name, far in (("local edges", 0), ("random edges", 1)):
        Path("big.cka").write_text(system(far))
        solved = passing("solve", "big.cka", "Big")
        lines = solved.output.splitlines()
        lets = [line for line in lines if line.startswith("let ")]
        claim = "theorem least: Big has least solution " + ",\n".join(lines[len(lets) :])
        Path("claim.cka").write_text("\n".join(['import "big.cka"', *lets, claim]))
        checked = passing("check", "claim.cka")
        note(
            f"{name}: {len(solved.output) // 1000} kB in {solved.seconds:.2f} s, checked in {checked.seconds:.2f} s"
        )
        target(f"{SIZE} variables, {name}", solved.seconds + checked.seconds, "s", most=10)
        target("its memory", max(solved.megabytes, checked.megabytes), "MB", most=1024)
    laws = [row for row in rows(CASES / "published.tsv") if "=>" in row["claim"]]
    runs = [cka("prove", row["claim"], "--theory", row["theory"], "--timeout", 10) for row in laws]
    note(f"the slowest of {len(laws)} laws with hypotheses takes {max(run.seconds for run in runs):.2f} s")
    target(
        "proved with no written proof", 100 * sum(run.code == 0 for run in runs) / len(laws), "%", least=80
    )
    words = rows(CASES / "words.tsv")
    runs = [cka("prove", row["claim"], "--theory", row["theory"], "--timeout", 10) for row in words]
    wrong = sum(not run.output.startswith(row["verdict"]) for row, run in zip(words, runs, strict=True))
    target(f"of {len(words)} claims about words, without their verdict", wrong, "claims", most=0)
    target("the slowest of them", max(run.seconds for run in runs), "s", most=1)

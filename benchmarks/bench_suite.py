"""A generated suite of mixed claims: jobs, the cache, and growth.

Files are parsed in one process before any claim runs, which limits the gain from more jobs.
"""

import random
import re
from pathlib import Path

from harness import CASES, note, passing, target
from support import rows

CLAIMS = 5000
PER_FILE = 50
DERIVATION = """theorem NAME: (A.B)*.A.(C || D) <= A.(B.A)*.C || D
proof
     (A.B)*.A.(C || D)
   = A.(B.A)*.(C || D)     by star_slides
   = (A.(B.A)* || 1).(C || D)   by P8
  <= A.(B.A)*.C || 1.D     by exchange
   = A.(B.A)*.C || D       by A11
qed"""


def generate(folder: Path, count: int) -> None:
    """In every ten claims: five decided, two written proofs, one with hypotheses, a system and a machine."""
    choose = random.Random(1)
    decided = rows(CASES / "algebra.tsv")
    conditional = [row for row in rows(CASES / "published.tsv") if "=>" in row["claim"]]
    machines = (CASES / "machines.cka").read_text()
    queries = [line for line in machines.splitlines() if line.startswith(("theorem", "refute"))]
    folder.mkdir()
    (folder / "machines.cka").write_text(
        "\n".join(line for line in machines.splitlines() if line not in queries)
    )
    for first in range(0, count, PER_FILE):
        lines = ['import "std:star"', 'import "machines.cka"']
        for n in range(first, first + PER_FILE):
            if n % 10 < 6:
                row = choose.choice(decided if n % 10 else conditional)
                claim = re.sub(r"[a-z]\d*", rf"\g<0>_{n}", row["claim"])
                lines.append(
                    f"theory {row['theory']} {'theorem' if row['verdict'] == 'proved' else 'refute'} c{n}: {claim}"
                )
            elif n % 10 < 8:
                lines.append(
                    "theory cka " + re.sub(r"\b[A-D]\b", rf"\g<0>_{n}", DERIVATION).replace("NAME", f"c{n}")
                )
            elif n % 10 == 8:
                lines.append(f"system S{n} {{ X >= a{n}.Y + c  Y >= <a,b>.Y + d.X }} theory pomset")
                lines.append(
                    f"theorem c{n}: S{n} has least solution X = (a{n}.<a,b>*.d)*.c, Y = (<a,b> + d.a{n})*.d.c"
                )
            else:
                lines.append("theory cka " + re.sub(r"m\d+_\d+", f"c{n}", choose.choice(queries)))
        (folder / f"part{first:06}.cka").write_text("\n".join(lines))


def main() -> None:
    generate(Path("suite"), CLAIMS)
    generate(Path("large"), 10 * CLAIMS)
    one = passing("check", "suite", "--jobs", 1, "--no-cache")
    two = passing("check", "suite", "--jobs", 2, "--no-cache")
    cold = passing("check", "suite")
    warm = passing("check", "suite")
    large = passing("check", "large", "--cache-dir", "other")
    note(f"{CLAIMS} claims: {one.seconds:.1f} s on 1 job, {two.seconds:.1f} s on 2")
    note(f"with the cache: {cold.seconds:.1f} s cold, {warm.seconds:.2f} s unchanged")
    target("2 jobs against 1", one.seconds / two.seconds, "times as fast", least=1.6)
    target("an unchanged rerun", cold.seconds / warm.seconds, "times as fast", least=10)
    target("ten times the claims", large.seconds / cold.seconds, "times as long", most=12)
    target("their memory", large.megabytes, "MB", most=1024)

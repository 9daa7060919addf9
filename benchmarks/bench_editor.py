"""The language server: from an edit to its diagnostic, a hover beside a hard claim, and memory over many edits.

The times are those that a client sees over the pipes. No edit cites the wrong law for a true step. Such an edit
takes longer, since the search must end before the step is called invalid.
"""

import random
import time
from statistics import median

from harness import CASES, note, target
from support import SLOW, rows
from support.lsp_client import Document, Editor

THEOREMS = 200
PROOF = """theorem t{n}: (a{n}.b)*.a{n} + 0 = a{n}.(b.a{n})*
proof
     (a{n}.b)*.a{n} + 0
   = (a{n}.b)*.a{n}    by A7
   = a{n}.(b.a{n})*    by star_slides
qed"""


def generated() -> str:
    """Half are decided, and half have written proofs that cite the standard library."""
    true = [
        row for row in rows(CASES / "algebra.tsv") if (row["theory"], row["verdict"]) == ("cka", "proved")
    ]
    claims = random.Random(1).choices([row["claim"] for row in true if "=>" not in row["claim"]], k=THEOREMS)
    theorems = [PROOF.format(n=n) if n % 2 else f"theorem t{n}: {claims[n]}" for n in range(THEOREMS)]
    return "\n".join(['import "std:star"', *theorems, ""])


def edit_seconds(document: Document, number: int) -> float:
    """A theorem is broken in a way that no earlier edit had, and fixed again."""
    n = number % THEOREMS
    if n % 2:
        old, new = f"= (a{n}.b)*.a{n} ", f"= (a{n}.b)*.wrong{number} "
    else:
        old = next(line for line in document.text.splitlines() if line.startswith(f"theorem t{n}:"))
        new = f"theorem t{n}: wrong{number} || a <= a.wrong{number}"
    started = time.perf_counter()
    document.replace(old, new)
    document.diagnostics(lambda found: any(f"wrong{number}" in each.message for each in found))
    seconds = time.perf_counter() - started
    document.replace(new, old)
    document.diagnostics(lambda found: not any(each.code in ("invalid", "refuted") for each in found))
    return seconds


def megabytes(editor: Editor) -> tuple[float, float]:
    """Of the server alone, and with its workers."""
    sizes = [each.memory_info().rss / 2**20 for each in (editor.process, *editor.workers())]
    return sizes[0], sum(sizes)


def main() -> None:
    editor = Editor("--timeout", 600)
    started = time.perf_counter()
    document = editor.open(generated())
    document.diagnostics()
    note(f"opening {THEOREMS} theorems: {time.perf_counter() - started:.2f} s")
    times = [edit_seconds(document, number) for number in range(100)]
    early = megabytes(editor)
    times += [edit_seconds(document, number) for number in range(100, 600)]
    late = megabytes(editor)
    target("from an edit to its diagnostic, median", 1000 * median(times), "ms", most=200)
    note(f"the slowest of {len(times)}: {1000 * max(times):.0f} ms")
    for what, before, after in zip(("the server", "with its workers"), early, late, strict=True):
        target(f"{what}, {before:.0f} MB, after 1,000 more edits", after / before, "times as large", most=1.1)

    document.write(f"{document.text}theorem hard: {SLOW}\n")
    time.sleep(2)
    hovers = []
    for n in range(THEOREMS):
        position = document.at(f"t{n}:")
        started = time.perf_counter()
        document.hover_at(position)
        hovers.append(time.perf_counter() - started)
    times = [edit_seconds(document, number) for number in range(600, 640)]
    if "being checked" not in document.hover("hard:"):
        raise SystemExit("the hard claim has ended, so nothing was measured beside it")
    target("a hover while a hard claim runs, median", 1000 * median(hovers), "ms", most=50)
    note(f"the slowest of {len(hovers)}: {1000 * max(hovers):.0f} ms")
    target("an edit while a hard claim runs, median", 1000 * median(times), "ms", most=200)
    editor.close()

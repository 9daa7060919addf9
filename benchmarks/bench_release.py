"""Today's tree beside the last release, on the same files. It needs the git history."""

import os
import random
import re
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from bench_editor import edit_seconds, generated
from bench_suite import generate
from harness import CASES, ROOT, note, target
from support import rows
from support.lsp_client import Editor

RELEASE = "546bc70"
CLAIMS = 3000
PER_FILE = 50
EDGES = 100_000


def export(folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        raise SystemExit(f"this needs a clone that has commit {RELEASE}: {archive.stderr.decode()}")
    folder.mkdir()
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder.resolve()


def python_in(tree: Path, *args: object) -> str:
    """Runs Python with the tree's packages ahead of the installed ones, in its workers too."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tree), str(tree / "encodings")])}
    command = [sys.executable, *map(str, args)]
    run = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if run.returncode:
        raise SystemExit(f"{' '.join(command)} exited {run.returncode}:\n{(run.stdout + run.stderr)[-2000:]}")
    return run.stdout


def prepare(tree: Path) -> None:
    """Both trees get their bytecode, as an installed copy has it."""
    python_in(tree, "-m", "compileall", "-q", tree / "cka", tree / "encodings")
    found = python_in(tree, "-c", "import cka; print(cka.__file__)")
    if not Path(found).is_relative_to(tree):
        raise SystemExit(f"Python takes cka from {found}, and not from {tree}")


def seconds(tree: Path, *args: object) -> tuple[float, float]:
    """On the clock, and of processor time with the workers'."""
    started, before = time.perf_counter(), os.times()
    python_in(tree, "-m", "cka", *args)
    after = os.times()
    used = after.children_user + after.children_system - before.children_user - before.children_system
    return time.perf_counter() - started, used


def compare(what: str, release: Path, *args: object, rounds: int, most: float) -> None:
    """The trees take turns, so that a busy spell of the machine slows both."""
    runs = [(*seconds(release, *args), *seconds(ROOT, *args)) for _ in range(rounds)]
    before, used_before, now, used_now = map(median, zip(*runs, strict=True))
    note(f"{before:.2f} s then, {now:.2f} s now; of processor time, {used_before:.2f} s and {used_now:.2f} s")
    target(what, now / before, "times as long", most=most)


def decided_suite(folder: Path) -> None:
    """Each claim has actions of its own, so that none repeats another."""
    chosen = random.Random(1).choices(rows(CASES / "algebra.tsv"), k=CLAIMS)
    lines = [
        f"theory {row['theory']} {'theorem' if row['verdict'] == 'proved' else 'refute'} c{n}: "
        + re.sub(r"[a-z]\d*", rf"\g<0>_{n}", row["claim"])
        for n, row in enumerate(chosen)
    ]
    folder.mkdir()
    for first in range(0, CLAIMS, PER_FILE):
        (folder / f"part{first:06}.cka").write_text("\n".join(lines[first : first + PER_FILE]))


def large_automaton() -> str:
    """A ring, with one more edge from each state to anywhere."""
    choose, states = random.Random(1), EDGES // 2
    edges = (
        f"q{at} -> q{(at + 1) % states} : a\nq{at} -> q{choose.randrange(states)} : b" for at in range(states)
    )
    return "\n".join(["automaton Big { start: q0  final: q0", *edges, "}", "theorem t: Big <= (a + b)*"])


def edit_milliseconds() -> float:
    editor = Editor()
    document = editor.open(generated())
    document.diagnostics()
    times = [edit_seconds(document, number) for number in range(40)]
    editor.close()
    return 1000 * median(times)


def main() -> None:
    release = export(Path("release"))
    for tree in (release, ROOT):
        prepare(tree)
    decided_suite(Path("decided"))
    generate(Path("mixed"), 1000)
    Path("big.cka").write_text(large_automaton())
    check = ("check", "--no-cache")
    compare("one `cka prove`", release, "prove", "(a + b)* = a*.(b.a*)*", rounds=9, most=1.5)
    compare("proofs/std", release, *check, release / "proofs" / "std", rounds=5, most=1.5)
    compare(f"{CLAIMS:,} decided claims", release, *check, "decided", rounds=3, most=1.25)
    compare("1,000 mixed claims", release, *check, "mixed", rounds=3, most=1.25)
    compare(f"an automaton of {EDGES:,} edges", release, *check, "big.cka", rounds=3, most=2)
    target("from an edit to its diagnostic, median", edit_milliseconds(), "ms", most=200)

"""Inclusion of written automata, against libmata and automata-lib.

"Deciding" starts with both automata in memory. "From text" is `cka.check` on the file with a worker already
running, against the peer reading its own format and deciding. Neither side's start-up counts. libmata, a C++
library, uses its default antichain algorithm.

The published pairs are in the folder `automata` of CKA_MACHINE_FILES: nine from regular model checking
(VeriFIT/nfa-bench) and three random ones. Without them, the generated pairs take their place. Those follow
Tabakov and Vardi's model.

libmata comes only as source, and is left out unless it is installed. Given a C++ compiler, it builds in about
three minutes:

    .venv/bin/pip install "cython<3.1" setuptools wheel cmake
    PATH=$PWD/.venv/bin:$PATH pip install --no-build-isolation libmata==1.15.1
"""

import os
import random
import time
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

from automata_rivals import RUNS, Pair, Timing, automata_lib, best, edges_of, libmata, read_pair, timings
from cka import check, prove
from cka.algebra.decide.finite import Nfa, missing_word
from cka.core.fuel import Fuel
from harness import ROOT, note, passing, target
from support.random_automata import random_automaton, renumbered

SIZES = (30, 50, 100, 200)
DENSITIES = (1.25, 2.0)  # edges for each state and letter
FINALS = 0.5


def holds(pair: Pair) -> bool:
    sides = pair.left, pair.right
    return all(missing_word(sides[small], sides[large], Fuel()) is None for small, large in pair.inclusions)


def block(name: str, automaton: Nfa) -> str:
    edges = "".join(f"{source} -> {to} : a{letter}\n" for source, letter, to in edges_of(automaton))
    finals = ", ".join(map(str, sorted(automaton.finals)))
    return f"automaton {name} {{\nstart: {automaton.starts[0]}\nfinal: {finals}\n{edges}}}\n"


def generated() -> list[Path]:
    """Random automata, each against another and against its renumbered copy."""
    choose, paths = random.Random(0), []
    for size in SIZES:
        for density in DENSITIES:
            left, other = (random_automaton(choose, size, density, FINALS) for _ in range(2))
            pairs = {"random": Pair(left, other, False), "copy": Pair(left, renumbered(choose, left), True)}
            for kind, pair in pairs.items():
                claim = f"{'theorem' if holds(pair) else 'refute'} t: A {'=' if pair.equation else '<='} B\n"
                paths.append(Path(f"{kind}-{size}-{density}.cka").resolve())
                paths[-1].write_text(block("A", pair.left) + block("B", pair.right) + claim)
    return paths


def ours(path: Path) -> Timing:
    pair = read_pair(path)
    started = time.perf_counter()
    answer = holds(pair)
    decided = time.perf_counter()
    report = check(path)
    ended = time.perf_counter()
    if [result.verdict for result in report.results] != ["proved" if answer else "refuted"]:
        raise SystemExit(f"{path.name}: `cka.check` does not say that the claim is {answer}")
    return Timing(answer, decided - started, ended - decided)


def compare(rival: str, paths: list[Path], theirs: Iterable[Timing], most_where_answered: float) -> None:
    rows = list(zip((best([ours(path) for _ in range(RUNS)]) for path in paths), theirs, strict=True))
    note(f"{f'ms here / ms in {rival}':44}{'deciding':>26}{'from text':>26}")
    for path, (we, they) in zip(paths, rows, strict=True):
        if they.holds not in (None, we.holds):
            raise SystemExit(f"{path.name}: {rival} says that the claim is {they.holds}")
        cells = [
            f"{1000 * x:.1f} / {1000 * y:.1f} = {x / y:5.2f}" for x, y in zip(we[1:], they[1:], strict=True)
        ]
        note(f"{path.stem:44}{cells[0]:>26}{cells[1]:>26}{'  timed out' if they.holds is None else ''}")
    answered = [(we, they) for we, they in rows if they.holds is not None]
    for measure in ("deciding", "from_text"):
        for which, chosen, most in (
            ("all pairs", rows, 1),
            ("those it answers", answered, most_where_answered),
        ):
            if chosen:
                here, there = (sum(getattr(row[side], measure) for row in chosen) for side in (0, 1))
                what = f"{measure.replace('_', ' ')}, {which}, {here:.2f} s against {there:.2f} s in {rival}"
                target(what, here / there, "times as long", most=most)


def main() -> None:
    prove("a = a")
    paths = random_pairs = generated()
    folder = os.environ.get("CKA_MACHINE_FILES")
    if folder and (published := sorted((ROOT / folder / "automata").glob("*.cka"))):
        paths = published
    else:
        note("only generated automata: CKA_MACHINE_FILES names no folder with `automata` in it")
    if find_spec("libmata"):
        compare("libmata", paths, timings(libmata, "libmata.parser", paths), most_where_answered=2)
    else:
        note("libmata is not installed; benchmarks/bench_automata.py says how to build it")
    runs = [passing("check", "--no-cache", path) for path in paths]
    note(f"the slowest pair takes {max(run.seconds for run in runs):.2f} s as a whole process")
    target("the most memory for a pair", max(run.megabytes for run in runs), "MB", most=1024)
    theirs = timings(automata_lib, "automata.fa.nfa", random_pairs)
    compare("automata-lib", random_pairs, theirs, most_where_answered=1)

"""Wide steps and imported circuits, against Z3 on the bare formula.

The pairs are in the folder `circuits` of CKA_MACHINE_FILES. They are the adder, `ctrl`, `int2float` and `router`
of the EPFL benchmarks, each against a form that ABC optimised, and against that form with one gate changed.
The bare formula says that some output differs, and only Z3's search on it is timed.
"""

import os
import random
import time
from pathlib import Path

import z3

from cka.language.source import read_source
from cka.machines.read.formats import import_machine
from cka.run.machine_files import machine_from
from harness import note, passing, target
from support.random_circuits import random_circuit

PARITY = """for n in LAYERS..LAYERS {
  machine Parity {
    rows: {1 << n}
    start: get_1
    final: done
    for i in 1..(1 << n) - 1 { get_{i} -> get_{i + 1} : read 0|1 into {i} }
    get_{1 << n} -> layer_{n - 1} : read 0|1 into {1 << n}
    for k in 1..n - 1 {
      layer_{k} -> layer_{k - 1} : do xor^<{1 << k}> [] / [{i}: {row(2*i - 1) ^ row(2*i)} for i in 1..(1 << k)] S
    }
    layer_0 -> put : do xor [] / [1: {row(1) ^ row(2)}] S
    put -> done : write * from 1
  }
  theorem parity: Parity computes "x.bit_count() % 2" on x: {1 << n} bits within {(1 << n) + n + 1}
}
"""


def parity() -> None:
    for layers, seconds in ((6, 5), (10, 60)):
        Path("parity.cka").write_text(PARITY.replace("LAYERS", str(layers)))
        run = passing("check", "parity.cka", "--no-cache")
        target(f"parity of {1 << layers:,} bits", run.seconds, "s", most=seconds)
        target("its memory", run.megabytes, "MB", most=2048)


def bare_outputs(circuit) -> list[z3.BoolRef]:
    signals = {0: z3.BoolVal(False)} | {each: z3.Bool(f"in{n}") for n, each in enumerate(circuit.inputs)}

    def formula(literal: int) -> z3.BoolRef:
        return z3.Not(signals[literal // 2]) if literal % 2 else signals[literal // 2]

    for gate, taken in circuit.gates.items():
        signals[gate] = z3.And(*map(formula, taken))
    return list(map(formula, circuit.outputs))


def pair(one: Path, other: Path) -> None:
    circuits = [import_machine(read_source(path)) for path in (one, other)]
    solver = z3.SolverFor("QF_FD")
    solver.add(z3.Or([z3.Xor(*both) for both in zip(*map(bare_outputs, circuits), strict=True)]))
    started = time.perf_counter()
    keyword = "theorem" if solver.check() == z3.unsat else "refute"
    bare = time.perf_counter() - started
    Path("pair.cka").write_text(
        f'machine A = file "{one}"\nmachine B = file "{other}"\n'
        f"{keyword} same: A agrees with B on length {len(circuits[0].inputs)}\n"
    )
    run = passing("check", "pair.cka", "--no-cache", "--json")
    (result,) = run.json["results"]
    target(f"{one.name} against {other.name}", run.seconds, "s", most=10)
    target(f"in the worker, where Z3 takes {bare:.3f} s", result["seconds"], "s", most=round(5 * bare + 1, 2))


def import_seconds(data: bytes) -> float:
    Path("circuit").write_bytes(data)
    started = time.process_time()
    machine_from("circuit", None)
    return time.process_time() - started


def main() -> None:
    parity()
    circuits = [random_circuit(random.Random(1), 64, gates, 64) for gates in (10_000, 100_000)]
    for kind, files in (
        ("text", [c.as_text() for c in circuits]),
        ("binary", [c.as_binary() for c in circuits]),
    ):
        small, large = map(import_seconds, files)
        note(f"importing 10,000 and 100,000 gates as {kind}: {small:.2f} s, {large:.2f} s")
        target("ten times the gates", large / small, "times as long", most=15)
    if folder := os.environ.get("CKA_MACHINE_FILES"):
        for one in sorted(Path(folder).resolve().glob("circuits/*.aig")):
            for other in sorted(one.parent.glob(f"{one.stem}_*.aag")):
                pair(one, other)
    else:
        note("set CKA_MACHINE_FILES to compare the pairs of circuits in its folder `circuits`")

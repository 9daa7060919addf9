"""Bounded model checking, against a plain encoding with integers and arrays.

The palindrome checker's moves depend little on its data, so its circuit grows about as the bound does.
"""

import time
from pathlib import Path

import z3

from cka.machines.read.named import machines_in
from cka.run.loader import Loader
from harness import CASES, ROOT, note, passing, target
from support import settle

PALINDROME = ROOT / "proofs" / "machines" / "palindrome.cka"


def plain_halting(machine, length: int, bound: int) -> bool:
    """Whether a deterministic one-row classical machine halts on all inputs, with an array for its tape."""
    solver, tape = z3.Solver(), z3.K(z3.IntSort(), 0)
    for at in range(length):
        cell = z3.Int(f"in{at}")
        solver.add(z3.Or([cell == symbol for symbol in machine.alphabet]))
        tape = z3.Store(tape, at, cell)
    state, head = z3.IntVal(0), z3.IntVal(0)
    for step in range(bound + 1):
        later = (
            z3.Int(f"state{step}"),
            z3.Int(f"head{step}"),
            z3.Array(f"tape{step}", z3.IntSort(), z3.IntSort()),
        )
        moves = [
            z3.And(
                state == rule.source,
                *(tape[head] == symbol for _, (symbol,) in rule.tests),
                later[0] == rule.target,
                later[1] == head + rule.move,
                later[2] == (z3.Store(tape, head, rule.changes[0][1]) if rule.changes else tape),
            )
            for rule in machine.rules
        ]
        solver.add(z3.Or(moves))
        state, head, tape = later
    return solver.check() == z3.unsat


def steps(length: int) -> int:
    return (length + 1) * (length + 2) // 2


def main() -> None:
    claim = 'Add computes "x + y" on x: 64 bits, y: 64 bits interleaved within 259'
    adder = passing("prove", claim, "--load", CASES / "arithmetic.cka")
    target("the 64-bit adder", adder.seconds, "s", most=5)
    target("its memory", adder.megabytes, "MB", most=1024)
    runs = {
        length: passing(
            "prove", f"Palindrome halts on length {length} within {steps(length)}", "--load", PALINDROME
        )
        for length in (8, 16, 24, 48, 96, 192)
    }
    note(
        "palindromes: "
        + "  ".join(f"{n} bits, {steps(n)} steps: {run.seconds:.2f} s" for n, run in runs.items())
    )
    target("halting on all 24-bit inputs", runs[24].seconds, "s", most=10)
    module = Loader().load(Path(PALINDROME))
    settle("Palindrome halts on length 2 within 3", module=module)  # loads Z3, as the plain encoding has
    started = time.perf_counter()
    proved = settle(f"Palindrome halts on length 8 within {steps(8)}", module=module).verdict == "proved"
    ours = time.perf_counter() - started
    if not (proved and plain_halting(machines_in(module.scope)["Palindrome"].machine, 8, steps(8))):
        raise SystemExit("the encodings disagree")
    plain = time.perf_counter() - started - ours
    note(f"on 8 bits the unrolling takes {ours:.3f} s, and the plain encoding {plain:.2f} s")
    target("against the plain encoding", plain / ours, "times as fast", least=50)

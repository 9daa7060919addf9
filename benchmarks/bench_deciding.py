"""The families of growing claims, and regular terms against automata-lib and Z3.

A family has a true and a false claim at each size, and the slower of the two counts, by its time in the worker.
The families of harder.tsv are threads of one action, nested stars, and wide optional steps.
"""

import random
import time
from collections import defaultdict

import z3

from cka import prove
from cka.core.terms import Op, fold
from harness import CASES, cka, note, target
from support import REGULAR, nfa_of_regex, random_term, regex, rows
from support.rewriting import equal_to

PAIRS = 200


def families(table: str) -> None:
    times = defaultdict(dict)
    slowest = largest = 0.0
    for row in rows(CASES / table):
        run = cka("prove", row["claim"], "--theory", row["theory"], "--json", "--timeout", 30)
        (result,) = run.json["results"]
        if result["verdict"] != row["verdict"]:
            raise SystemExit(f"{row['family']}: {result['verdict']}, not {row['verdict']}")
        family, size = row["family"].split()
        times[family][size] = max(times[family].get(size, 0), result["seconds"])
        slowest, largest = max(slowest, run.seconds), max(largest, run.megabytes)
    for family, sizes in times.items():
        note(f"{family:9}" + "  ".join(f"{size}: {seconds:.3f} s" for size, seconds in sizes.items()))
    target(f"the slowest row of {table}, as a whole process", slowest, "s", most=5)
    target(f"the largest row of {table}", largest, "MB", most=1024)


def z3_regex(term):
    def combine(sub, parts):
        if not parts:
            return z3.Re(sub.label)
        return {Op.SUM: z3.Union, Op.SEQ: z3.Concat, Op.STAR: z3.Star}[sub.op](*parts)

    return fold(term, combine)


def regular() -> None:
    choose = random.Random(1)
    lefts = [random_term(choose, 100, REGULAR) for _ in range(PAIRS)]
    pairs = [(left, equal_to(choose, left, 12, sum(REGULAR) | Op.ACTION | Op.ONE)) for left in lefts]
    claims = [f"{left} = {right}" for left, right in pairs]
    texts = [(regex(left), regex(right)) for left, right in pairs]
    prove("a = a")
    started = time.perf_counter()
    agreed = all(prove(claim) for claim in claims)
    ours = time.perf_counter() - started
    agreed &= all(nfa_of_regex(left) == nfa_of_regex(right) for left, right in texts)
    theirs = time.perf_counter() - started - ours
    if not agreed:
        raise SystemExit("an equal pair was not found equal")
    started, answered = time.perf_counter(), 0
    for left, right in pairs[::10]:
        solver = z3.Solver()
        solver.set(timeout=1000)
        solver.add(z3_regex(left) != z3_regex(right))
        answered += solver.check() == z3.unsat
    each = (time.perf_counter() - started) / len(pairs[::10])
    note(
        f"a pair takes cka.prove {1000 * ours / PAIRS:.1f} ms, and automata-lib {1000 * theirs / PAIRS:.1f} ms"
    )
    note(
        f"Z3, on every tenth pair with 1 s each, answers {answered} of {len(pairs[::10])}, at {1000 * each:.0f} ms a pair"
    )
    target("against automata-lib", theirs / ours, "times as fast", least=2)


def main() -> None:
    families("families.tsv")
    families("harder.tsv")
    regular()

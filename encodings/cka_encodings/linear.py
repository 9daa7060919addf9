"""Natural numbers under which no sum is positive and some are negative, found by linear programming."""

from collections.abc import Callable, Mapping, Sequence
from math import lcm

from cka_encodings.solver import Solver

Sum = Mapping[int, int]  # the coefficient of each variable
_UNITS_A_SOLVER, _UNITS_A_SUM = 1000, 10
_RLIMIT_A_UNIT = 100  # Z3's own count of its work
_UNITS_A_SLICE = 15_000


def _text(terms: Sum) -> str:
    parts = (f"(* {times if times >= 0 else f'(- {-times})'} x{name})" for name, times in terms.items())
    return f"(+ 0 0 {' '.join(parts)})"


def decreasing(
    sums: Sequence[Sum], spend: Callable[[int], None], wanted: Sequence[Sum] | None = None
) -> dict[int, int] | None:
    """The value of each variable, or None if there are none. It goes on until `spend` raises.

    If some of the sums are `wanted`, one of those must be negative.
    """
    spend(_UNITS_A_SOLVER + _UNITS_A_SUM * len(sums))
    total = {name: 0 for terms in sums for name in terms}
    for terms in sums if wanted is None else wanted:
        for name, times in terms.items():
            total[name] += times
    solver = Solver("QF_LRA", rlimit=_UNITS_A_SLICE * _RLIMIT_A_UNIT)
    solver.set(
        **{"combined_solver.ignore_solver1": True, "smt.arith.solver": 2}
    )  # goes on where a slice ended
    lines = [f"(declare-const x{name} Real) (assert (>= x{name} 0))" for name in total]
    lines += [f"(assert (<= {_text(terms)} 0))" for terms in sums]
    solver.add("\n".join([*lines, f"(assert (<= {_text(total)} (- 1)))"]))
    paid, answer = 0, "unknown"
    while answer == "unknown":
        answer = solver.check()
        units = int(solver.statistic("rlimit count")) // _RLIMIT_A_UNIT - paid
        paid += units
        spend(max(units, _UNITS_A_SLICE) if answer == "unknown" else units)
    if answer == "unsat":
        return None
    values = {name: solver.fraction(f"x{name}") for name in total}
    scale = lcm(*(value.denominator for value in values.values()))
    return {name: int(value * scale) for name, value in values.items()}

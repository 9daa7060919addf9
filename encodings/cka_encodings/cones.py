"""Non-negative solutions of homogeneous linear inequalities, found by Z3."""

import math
from collections import Counter
from collections.abc import Callable, Sequence

from cka_encodings.solver import Solver

Form = tuple[tuple[int, int], ...]  # unknowns, by number, with their coefficients

_UNITS_A_SOLVER, _UNITS_A_FORM = 500, 4
_RLIMIT_A_UNIT = 50
_MOST_RLIMIT = 400_000


def _text(form: Form) -> str:
    terms = (f"(* {factor} x{at})" if factor >= 0 else f"(* (- {-factor}) x{at})" for at, factor in form)
    return f"(+ 0 0 {' '.join(terms)})"


def lowering(
    forms: Sequence[Form], wanted: Sequence[Form], spend: Callable[[int], None]
) -> dict[int, int] | None:
    """Natural numbers that make no form positive and one of those `wanted` negative, if Z3 soon finds any."""
    total = Counter({at: 0 for form in forms for at, _ in form})
    for form in wanted:
        total.update(dict(form))
    spend(_UNITS_A_SOLVER + _UNITS_A_FORM * len(forms))
    solver = Solver("QF_LRA", rlimit=_MOST_RLIMIT)
    lines = [f"(declare-const x{at} Real) (assert (>= x{at} 0))" for at in total]
    lines += [f"(assert (<= {_text(form)} 0))" for form in forms]
    solver.add("\n".join([*lines, f"(assert (<= {_text(tuple(total.items()))} (- 1)))"]))
    answer = solver.check()
    spend(int(solver.statistic("rlimit count")) // _RLIMIT_A_UNIT)
    if answer != "sat":
        return None
    values = solver.fractions()
    scale = math.lcm(*(value.denominator for value in values.values()))
    return {at: int(values.get(f"x{at}", 0) * scale) for at in total}

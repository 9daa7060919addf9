"""Finds linear equations that hold wherever the threads are at given places, such as `b + 2 * a == 2 * t` in a loop.

The guess starts as `false`. While the solver finds a start or a successor outside it, it grows to the affine hull with
that state (Reps, Sagiv and Yorsh, 2004). Each such state costs an equation, so this ends, and the last answers, both
`unsat`, say that the guess is an invariant.
"""

from math import gcd, prod

from cka_encodings.bounded.encoding import Encoding
from cka_encodings.bounded.queries import Queries, Task
from cka_encodings.bounded.sorts import Integers
from cka_encodings.bounded.text import all_of, any_of, instance, negated
from cka_encodings.bounded.unrolling import Moves

_JOINT_PLACES = 400  # up to so many, each combination of places has its own equations

Point = tuple[int, ...]
Equation = dict[int, int]  # the sum of these multiples of cells is 0, where cell -1 is the number 1
_literal = Integers().literal


class AffineHulls:
    def __init__(self, encoding: Encoding) -> None:
        self._encoding = encoding
        cells = encoding.system.cells
        control = sorted({cell for rule in encoding.system.rules for cell, _ in rule.guards})
        is_small = prod(cells[at].high - cells[at].low + 1 for at in control) <= _JOINT_PLACES
        groups = [tuple(control)] if is_small else [(cell,) for cell in control]
        # For each group of cells and each of its values so far, the equations of the states that have them.
        self._hulls: dict[Point, dict[Point, list[Equation]]] = {group: {} for group in groups}

    def invariant(self) -> Task[str]:
        """If it is stopped, a later call goes on from the same guess."""
        moves, queries = Moves(self._encoding), Queries(self._encoding)
        source = moves.states[0]
        queries.solver.add(moves.begin(self._encoding.in_range))
        starts = instance(self._encoding.start, source)
        while (yield from queries.is_possible(all_of([starts, negated(instance(self._guess(), source))]))):
            self._include(queries.values(source))
        queries.solver.add(moves.extend())
        target = moves.states[1]
        while True:
            guess = self._guess()
            leaves = all_of([instance(guess, source), negated(instance(guess, target))])
            if not (yield from queries.is_possible(leaves)):
                return guess
            self._include(queries.values(target))

    def _include(self, state: Point) -> None:
        for group, hulls in self._hulls.items():
            places = tuple(state[cell] for cell in group)
            if places in hulls:
                hulls[places] = _weakened(hulls[places], (*state, 1))
            else:
                hulls[places] = [{cell: 1, -1: -value} for cell, value in enumerate(state)]

    def _guess(self) -> str:
        return all_of(
            any_of(all_of(map(_equation_text, equations)) for equations in hulls.values())
            for hulls in self._hulls.values()
        )


def _weakened(equations: list[Equation], point: Point) -> list[Equation]:
    """A basis of the combinations of these equations that hold at the point too."""
    errors = [(each, sum(factor * point[cell] for cell, factor in each.items())) for each in equations]
    kept = [equation for equation, error in errors if not error]
    broken = sorted((each for each in errors if each[1]), key=lambda each: abs(each[1]))
    for equation, error in broken[1:]:
        pivot, pivot_error = broken[0]
        combined = {
            cell: equation.get(cell, 0) * pivot_error - pivot.get(cell, 0) * error
            for cell in equation | pivot
        }
        divisor = gcd(*combined.values())
        kept.append({cell: factor // divisor for cell, factor in combined.items() if factor})
    return kept


def _equation_text(equation: Equation) -> str:
    terms = [
        f"s{cell}" if factor == 1 else f"(* {_literal(factor)} s{cell})"
        for cell, factor in equation.items()
        if cell >= 0
    ]
    total = terms[0] if len(terms) == 1 else f"(+ {' '.join(terms)})"
    return f"(= {total} {_literal(-equation.get(-1, 0))})"

"""A polynomial through one measured figure. Any k + 1 points lie on one of degree k, so more must bear it out.

The degree d is at most 6, and needs d + 3 rows. Up to two of the shortest lengths may be left out, each at
the price of one more row.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from cka.machines.measure.rows import Endless, Measured, Row

_HIGHEST_DEGREE = 6
_SPARE_POINTS = 2
_MOST_SKIPPED = 2  # the shortest inputs are often special; each that is left out takes one more spare point


class Guess(NamedTuple):
    polynomial: str  # in n, as `within` takes it
    first: int  # the first and the last length that it fits
    last: int
    figure: str = "steps"


def guess_for(rows: Sequence[Row], figure: str = "steps") -> Guess | None:
    if any(isinstance(row, Endless) for row in rows):
        return None
    points = [(row.length, getattr(row.figures, figure)) for row in rows if isinstance(row, Measured)]
    for skipped in range(_MOST_SKIPPED + 1):
        fitted = points[skipped:]
        degree = min(_HIGHEST_DEGREE, len(fitted) - 1 - _SPARE_POINTS - skipped)
        if coefficients := _through(fitted, degree):
            return Guess(_text(coefficients), fitted[0][0], fitted[-1][0], figure)
    return None


def _through(points: Sequence[tuple[int, int]], most: int) -> list[Fraction] | None:
    """The coefficients, the constant first, if the degree is at most this. By Newton's divided differences."""
    differences = [Fraction(y) for _, y in points]
    coefficients: list[Fraction] = []
    basis = [1]  # the product of n - x over the points so far
    for degree in range(most + 1):
        coefficients = [
            old + differences[0] * each for old, each in zip([*coefficients, Fraction(0)], basis, strict=True)
        ]
        differences = [
            (differences[at + 1] - differences[at]) / (points[at + degree + 1][0] - points[at][0])
            for at in range(len(differences) - 1)
        ]
        if not any(differences):
            return coefficients
        basis = [
            lower - points[degree][0] * same for lower, same in zip([0, *basis], [*basis, 0], strict=True)
        ]
    return None


def _text(coefficients: Sequence[Fraction]) -> str:
    divisor = lcm(*(each.denominator for each in coefficients))
    terms = []
    for power, coefficient in reversed(list(enumerate(coefficients))):
        if whole := int(coefficient * divisor):
            factors = [] if power and abs(whole) == 1 else [str(abs(whole))]
            terms.append(("-" if whole < 0 else "") + "*".join(factors + ["n"] * power))
    text = " + ".join(terms).replace("+ -", "- ") or "0"
    if divisor == 1:
        return text
    return f"({text}) // {divisor}" if len(terms) > 1 else f"{text} // {divisor}"

"""The arithmetic of linear sets: which vectors are sums of given periods, and the cone that those span."""

from collections.abc import Iterator
from itertools import product
from math import gcd
from operator import add, mul, sub

from cka.algebra.decide.pomsets.semilinear import Linear, Vector
from cka.core.fuel import Fuel
from cka.core.terms.recursion import Walk, recurse

Periods = tuple[Vector, ...]


def plus(one: Vector, other: Vector) -> Vector:
    return tuple(map(add, one, other))


def less(one: Vector, other: Vector) -> Vector:
    return tuple(map(sub, one, other))


def scaled(factor: int, vector: Vector) -> Vector:
    return tuple(factor * count for count in vector)


def dot(one: Vector, other: Vector) -> int:
    return sum(map(mul, one, other))


def _vanishing(period: Vector, positive: Vector, other: Vector) -> Vector:
    """The combination of two functionals that is 0 at the period."""
    mixed = less(scaled(dot(positive, period), other), scaled(dot(other, period), positive))
    divisor = gcd(*mixed)
    return tuple(count // divisor for count in mixed)


class Cones:
    """No period is 0, and none has a negative coordinate."""

    def __init__(self, dimensions: int, fuel: Fuel) -> None:
        self.zero = (0,) * dimensions
        self.units = [(*self.zero[:at], 1, *self.zero[at + 1 :]) for at in range(dimensions)]
        self._fuel = fuel
        self._facets: dict[Periods, list[Vector]] = {}
        self._last: dict[tuple[Vector, Periods], Vector | None] = {}

    def facets(self, periods: Periods) -> list[Vector]:
        """Functionals of which none is negative at a vector exactly if some multiple of it is a sum of periods."""
        if periods not in self._facets:
            self._facets[periods] = self._double_description(periods)
        return self._facets[periods]

    def _double_description(self, periods: Periods) -> list[Vector]:
        """The `lines` are 0 at all the periods so far, and the `rays` are negative at none."""
        lines = self.units
        rays: list[Vector] = []
        for at, period in enumerate(periods):
            self._fuel.burn(1 + len(rays))
            if pivot := next((line for line in lines if dot(line, period)), None):
                ray = pivot if dot(pivot, period) > 0 else scaled(-1, pivot)
                lines = [_vanishing(period, ray, line) for line in lines if line != pivot]
                rays = [*(_vanishing(period, ray, other) for other in rays), ray]
            else:
                kept = [ray for ray in rays if dot(ray, period) >= 0]
                rays = [*kept, *self._crossings(rays, periods[:at], period)]
        return [*lines, *(scaled(-1, line) for line in lines), *rays]

    def _crossings(self, rays: list[Vector], earlier: Periods, period: Vector) -> Iterator[Vector]:
        """One for each two adjacent rays that have opposite signs at the period."""
        zeros = {ray: {each for each in earlier if not dot(ray, each)} for ray in rays}
        above = [ray for ray in rays if dot(ray, period) > 0]
        below = [ray for ray in rays if dot(ray, period) < 0]
        for one, other in product(above, below):
            self._fuel.burn()
            shared = zeros[one] & zeros[other]
            if not any(shared <= zeros[ray] for ray in rays if ray not in (one, other)):
                yield _vanishing(period, one, other)

    def in_cone(self, vector: Vector, periods: Periods) -> bool:
        return all(dot(facet, vector) >= 0 for facet in self.facets(periods))

    def spans(self, periods: Periods, vector: Vector) -> bool:
        """Whether the vector is a sum of periods."""
        if vector == self.zero:
            return True
        return min(vector) >= 0 and recurse((vector, periods), self._last_summand, self._last) is not None

    def _last_summand(self, key: tuple[Vector, Periods]) -> Walk[tuple[Vector, Periods], Vector | None]:
        vector, periods = key
        self._fuel.burn()
        if vector in periods:
            return vector
        if self.in_cone(vector, periods):
            pivot = next(at for at, count in enumerate(vector) if count)
            for period in reversed(periods):
                if period[pivot] and min(rest := less(vector, period)) >= 0 and (yield rest, periods):
                    return period
        return None

    def summands(self, periods: Periods, vector: Vector) -> Iterator[Vector]:
        """Periods that add up to a vector which they span."""
        while any(vector) and (period := recurse((vector, periods), self._last_summand, self._last)):
            yield period
            vector = less(vector, period)

    def holds(self, linear: Linear, point: Vector) -> bool:
        return self.spans(linear[1], less(point, linear[0]))

    def covers(self, outer: Linear, inner: Linear) -> bool:
        self._fuel.burn()
        return self.holds(outer, inner[0]) and all(self.spans(outer[1], period) for period in inner[1])

    def reduced(self, linear: Linear) -> Linear:
        """The same set, without the periods that are sums of others."""
        kept: Periods = ()
        for period in sorted(linear[1], key=lambda vector: (sum(vector), vector)):
            if not self.spans(kept, period):
                kept += (period,)
        return linear[0], kept

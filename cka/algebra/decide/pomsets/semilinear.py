"""Sets of multisets as explicit semilinear sets, which isl intersects and subtracts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import takewhile
from operator import add, sub
from typing import Any

from cka.algebra.semantics.notation import meaningless
from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.core.terms import Op, Term, fold
from cka.search.reachability import depth_first

Vector = tuple[int, ...]
Linear = tuple[Vector, tuple[Vector, ...]]  # a base, plus any multiples of the periods
_PRUNING_EFFORT = 300


def _spanned(vector: Vector, periods: Sequence[Vector]) -> bool:
    """Whether the vector is found, with little effort, to be a sum of periods."""
    met = {vector}

    def remainders(current: Vector) -> list[Vector]:
        pivot = next(at for at, count in enumerate(current) if count)
        rests = (tuple(map(sub, current, period)) for period in periods if period[pivot])
        found = [rest for rest in rests if min(rest) >= 0]
        met.update(found)
        return found

    search = depth_first([vector] if min(vector, default=0) >= 0 else [], remainders)
    return any(not any(rest) for rest in takewhile(lambda _: len(met) < _PRUNING_EFFORT, search))


def _linear(base: Vector, periods: Iterable[Vector]) -> Linear:
    kept: list[Vector] = []
    for period in sorted(set(periods), key=lambda vector: (sum(vector), vector)):
        if not _spanned(period, kept):
            kept.append(period)
    return base, tuple(kept)


class _Images:
    def __init__(self, letters: Mapping[Term, list[int]], dimensions: int, fuel: Fuel) -> None:
        self._letters = letters
        self._zero = (0,) * dimensions
        self._fuel = fuel

    def combine(self, term: Term, parts: list[list[Linear]]) -> list[Linear]:
        zero = self._zero
        match term.op:
            case Op.SUM:
                return self._pruned(linear for part in parts for linear in part)
            case Op.ZERO | Op.ACTION:
                return [((*zero[:at], 1, *zero[at + 1 :]), ()) for at in self._letters.get(term, ())]
            case Op.ONE | Op.PAR:
                return self._sum(parts)
            case Op.PSTAR:
                return self._sum(self._starred(parts[0]))
            case Op.SEQ | Op.STAR | Op.AUTOMATON:
                raise InternalError("a term with `.` or `*` is no set of multisets")
            case _:
                raise meaningless(term.op)

    def _starred(self, union: list[Linear]) -> list[list[Linear]]:
        """The star of a union is the sum of the stars, which these are.

        Sets with the same periods are starred together, and have those periods only after a first copy of some base.
        """
        bases: dict[tuple[Vector, ...], list[Vector]] = {(): []}
        for base, periods in union:
            bases.setdefault(periods, []).append(base)
        stars = [[_linear(self._zero, bases.pop(()))]]
        for periods, group in bases.items():
            stars.append([(self._zero, ()), *(_linear(base, [*group, *periods]) for base in group)])
        return stars

    def _sum(self, parts: list[list[Linear]]) -> list[Linear]:
        zero = self._zero
        total: list[Linear] = [(zero, ())]
        for part in parts:
            total = self._pruned(_linear(tuple(map(add, b, c)), p + q) for b, p in total for c, q in part)
        return total

    def _pruned(self, linears: Iterable[Linear]) -> list[Linear]:
        kept: list[Linear] = []
        for base, periods in sorted(set(linears), key=lambda each: (sum(each[0]), -len(each[1]), each)):
            self._fuel.burn(1 + len(kept))
            if not any(
                _spanned(tuple(map(sub, base, start)), spanning)
                and all(_spanned(p, spanning) for p in periods)
                for start, spanning in kept
            ):
                kept.append((base, periods))
        return kept


def image(term: Term, letters: Mapping[Term, list[int]], dimensions: int, fuel: Fuel) -> list[Linear]:
    """The multisets of a term whose only product is `||`. Each action stands for any of its coordinates."""
    return fold(term, _Images(letters, dimensions, fuel).combine)


def _isl_set(isl: Any, linear: Linear, weights: Sequence[int]) -> Any:
    """Coordinate 0 is the weight, so that the lexicographic minimum is a lightest point."""
    base, periods = linear
    names = [f"x{at}" for at in range(len(base))]
    facts = [f"n{at} >= 0" for at in range(len(periods))]
    for at, name in enumerate(names):
        multiples = "".join(f" + {period[at]}*n{index}" for index, period in enumerate(periods) if period[at])
        facts.append(f"{name} = {base[at]}{multiples}")
    facts.append("w = " + " + ".join(f"{weight}*{name}" for weight, name in zip(weights, names, strict=True)))
    facts.append(" + ".join(names) + " >= 2")
    body = " and ".join(facts)
    if periods:
        body = f"exists ({', '.join(f'n{at}' for at in range(len(periods)))} : {body})"
    return isl.Set(f"{{ [w, {', '.join(names)}] : {body} }}")


def cells(
    left: list[Linear], rights: Sequence[list[Linear]], weights: Sequence[int], fuel: Fuel
) -> Iterator[tuple[frozenset[int], Vector]]:
    """Multisets of two or more elements in `left`, each with the numbers of the `rights` that hold it.

    Every minimal set of numbers is among them. What lies outside a right set is searched first, so the rest of
    a region need not be cut down to that set: any point outside it has already given a smaller answer.
    """
    import islpy as isl

    sets = [[_isl_set(isl, linear, weights) for linear in right] for right in rights]
    found: list[frozenset[int]] = []
    for linear in left:
        pending = [(_isl_set(isl, linear, weights), 0, frozenset[int]())]
        while pending:
            region, at, holders = pending.pop()
            if any(map(holders.issuperset, found)) or region.is_empty():
                continue
            if at == len(sets):
                point = region.lexmin().sample_point()
                counts = (
                    point.get_coordinate_val(isl.dim_type.set, 1 + index) for index in range(len(weights))
                )
                found.append(holders)
                yield holders, tuple(count.to_python() for count in counts)
                continue
            outside = region
            for part in sets[at]:
                fuel.burn(200)
                if not outside.is_disjoint(part) and (outside := outside.subtract(part)).is_empty():
                    break
            if outside is not region:
                pending.append((region, at + 1, holders | {at}))
            pending.append((outside, at + 1, holders))

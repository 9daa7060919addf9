"""The pomsets of a term, size by size."""

import math
from collections.abc import Iterable, Iterator

from cka.kernel.axioms import Theory
from cka.model.fuel import Fuel
from cka.semantics.shapes import cuts, event_range, in_step, splits
from cka.terms import ONE, PRODUCT_OF, Op, Term, alphabet, compose, group, show


class Generators:
    """The pomsets that a term spells out. In `cka` it also has all that order these more."""

    def __init__(self, theory: Theory, fuel: Fuel | None = None) -> None:
        self._in_step = theory == "lockstep"
        self._fuel = fuel or Fuel()
        self._ranges: dict[Term, tuple[float, float]] = {}
        self._memo: dict[tuple[Term, int], list[Term]] = {}

    def of(self, term: Term, size: int) -> list[Term]:
        fewest, most = event_range(term, self._ranges)
        if not fewest <= size <= most:
            return []
        if size == 0 or not term.args:
            return [term if size else ONE]
        if (term, size) not in self._memo:
            self._memo[term, size] = list(dict.fromkeys(self._build(term, size)))
        return self._memo[term, size]

    def _build(self, term: Term, size: int) -> Iterator[Term]:
        if term.op == Op.SUM:
            for arg in term.args:
                yield from self.of(arg, size)
            return
        op = PRODUCT_OF[term.op].op
        if term.op == op:
            half = len(term.args) // 2
            first, second, least = group(op, term.args[:half]), group(op, term.args[half:]), 0
        else:
            first, second, least = term.args[0], term, 1
        fewest, most = event_range(second, self._ranges)
        for count in range(least, size + 1):
            self._fuel.burn()
            for one in self.of(first, count) if fewest <= size - count <= most else ():
                for other in self.of(second, size - count):
                    self._fuel.burn(1 + size // 8)
                    yield in_step(one, other) if self._in_step and op == Op.PAR else compose(op, (one, other))


def refinements(pomset: Term, memo: dict[Term, list[Term]], fuel: Fuel) -> list[Term]:
    """The series-parallel pomsets that order the same events at least as much."""
    if not pomset.ops & Op.PAR:
        return [pomset]
    if pomset not in memo:
        if pomset.op == Op.SEQ:
            halves = [(Op.SEQ, (pomset.args[0], group(Op.SEQ, pomset.args[1:])))]
        else:
            letters = alphabet(pomset)
            halves = [(Op.SEQ, cut) for cut in cuts(pomset)]
            halves += [(Op.PAR, split) for split in splits(pomset, True, letters, letters, math.inf, fuel)]
        found = [
            compose(op, (one, other))
            for op, (first, second) in halves
            if ONE not in (first, second)
            for one in refinements(first, memo, fuel)
            for other in refinements(second, memo, fuel)
        ]
        fuel.burn(len(found))
        memo[pomset] = list(dict.fromkeys([pomset, *found]))
    return memo[pomset]


def pomsets(term: Term, theory: Theory, up_to: int, fuel: Fuel | None = None) -> Iterator[Term]:
    """All the pomsets of the term with at most so many events, smallest first."""
    fuel = fuel or Fuel()
    generators = Generators(theory, fuel)
    memo: dict[Term, list[Term]] = {}
    for size in range(int(min(up_to, event_range(term)[1])) + 1):
        found: Iterable[Term] = generators.of(term, size)
        if theory == "cka":
            found = {finer for pomset in found for finer in refinements(pomset, memo, fuel)}
        yield from sorted(found, key=show)

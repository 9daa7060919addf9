"""The pomsets of a term, size by size."""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import product

from cka.algebra.semantics.notation import meaningless
from cka.algebra.semantics.shapes import cuts, event_range, in_step, shuffles, splits
from cka.algebra.semantics.theories import has_exchange, has_only_words, joins_in_step
from cka.core.fuel import Fuel
from cka.core.terms import ONE, PRODUCT_OF, Op, Term, alphabet, compose, group, show
from cka.core.terms.leaves import first_edges
from cka.core.terms.recursion import Walk, answer, recurse
from cka.kernel.axioms import Theory

_Sized = tuple[Term, int]


class Generators:
    """The pomsets that a term spells out. In `cka` it also has all that order these more."""

    def __init__(self, theory: Theory, fuel: Fuel | None = None) -> None:
        self._in_step = joins_in_step(theory)
        self._only_words = has_only_words(theory)
        self._fuel = fuel or Fuel()
        self._ranges: dict[Term, tuple[float, float]] = {}
        self._memo: dict[_Sized, list[Term]] = {}

    def of(self, term: Term, size: int) -> list[Term]:
        return answer(self._of(term, size), self._build, self._memo)

    def _of(self, term: Term, size: int) -> Walk[_Sized, list[Term]]:
        fewest, most = event_range(term, self._ranges)
        if not fewest <= size <= most:
            return []
        if size == 0 or term.op == Op.ACTION:
            return [term if size else ONE]
        return (yield term, size)

    def _build(self, sized: _Sized) -> Walk[_Sized, list[Term]]:
        term, size = sized
        found: list[Term] = []
        match term.op:
            case Op.SUM:
                for arg in term.args:
                    found += yield from self._of(arg, size)
                return list(dict.fromkeys(found))
            case Op.SEQ | Op.PAR:
                half = len(term.args) // 2
                first, second, least = group(term.op, term.args[:half]), group(term.op, term.args[half:]), 0
            case Op.STAR | Op.PSTAR:
                first, second, least = term.args[0], term, 1
            case Op.AUTOMATON:
                return (yield from self._along_edges(term, size))
            case Op.ZERO | Op.ONE | Op.ACTION:
                return (yield from self._of(term, size))
            case _:
                raise meaningless(term.op)
        op = PRODUCT_OF[term.op].op
        fewest, most = event_range(second, self._ranges)
        self._fuel.burn(size + 1 - least)
        greatest = min(size - fewest, event_range(first, self._ranges)[1])
        for count in range(int(max(least, size - most)), int(greatest) + 1):
            for one in (yield from self._of(first, count)):
                for other in (yield from self._of(second, size - count)):
                    for pomset in self._products(op, one, other):
                        self._fuel.burn(1 + size // 8)
                        found.append(pomset)
        return list(dict.fromkeys(found))

    def _along_edges(self, term: Term, size: int) -> Walk[_Sized, list[Term]]:
        found: list[Term] = []
        for label, targets in first_edges(term):
            for count in range(1, int(min(size, event_range(label, self._ranges)[1])) + 1):
                for one, target in product((yield from self._of(label, count)), targets):
                    others = yield from self._of(target, size - count)
                    self._fuel.burn(1 + len(others) * (1 + size // 8))
                    found += [compose(Op.SEQ, (one, other)) for other in others]
        return list(dict.fromkeys(found))

    def _products(self, op: int, one: Term, other: Term) -> Iterable[Term]:
        if op == Op.PAR and self._only_words:
            return shuffles(one, other)
        return [in_step(one, other) if op == Op.PAR and self._in_step else compose(op, (one, other))]


def _refinements(pomset: Term, fuel: Fuel) -> Walk[Term, list[Term]]:
    """The series-parallel pomsets that order the same events at least as much."""
    if not pomset.ops & Op.PAR:
        return [pomset]
    if pomset.op == Op.SEQ:
        halves = [(Op.SEQ, (pomset.args[0], group(Op.SEQ, pomset.args[1:])))]
    else:
        letters = alphabet(pomset)
        halves = [(Op.SEQ, cut) for cut in cuts(pomset)]
        halves += [(Op.PAR, split) for split in splits(pomset, True, letters, letters, math.inf, fuel)]
    found = [pomset]
    for op, (first, second) in halves:
        if ONE not in (first, second):
            ones, others = (yield first), (yield second)
            fuel.burn(len(ones) * len(others))
            found += [compose(op, (one, other)) for one in ones for other in others]
    return list(dict.fromkeys(found))


def pomsets(term: Term, theory: Theory, up_to: int, fuel: Fuel | None = None) -> Iterator[Term]:
    """All the pomsets of the term with at most so many events, smallest first."""
    fuel = fuel or Fuel()
    generators = Generators(theory, fuel)
    memo: dict[Term, list[Term]] = {}
    refine = partial(_refinements, fuel=fuel)
    for size in range(int(min(up_to, event_range(term)[1])) + 1):
        found: Iterable[Term] = generators.of(term, size)
        if has_exchange(theory):
            found = {finer for pomset in found for finer in recurse(pomset, refine, memo)}
        yield from sorted(found, key=show)

"""Inclusion under exchange: runs `ThreadSubsets` with rising bounds, and splits the left side into cases for it.

That construction finds one set of rests for a whole parallel of the left side. If the parallel's pomsets lead to
different states, it is first written as a sum whose summands do not.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, islice

from cka.algebra.derive.derivation import Derivation, chain, inside, same
from cka.algebra.derive.rebuild.plans import opening, unfolding
from cka.algebra.derive.rebuild.reduction import Reducer
from cka.algebra.derive.rebuild.thread_places import Places
from cka.algebra.derive.rebuild.thread_states import width, with_plain_loops
from cka.algebra.derive.rebuild.thread_subsets import Bounds, ThreadSubsets
from cka.core.fuel import Fuel
from cka.core.terms import Op, Term
from cka.core.terms.recursion import Walk, recurse, values_of

_CASES = 2000  # the fuel for splitting into cases, at the lowest bounds
_Splitter = Callable[[Term], Derivation | None]  # that a parallel or `<*>` is below a term with more cases


def _rising_bounds(threads: int) -> Iterator[Bounds]:
    """For a right side of so many threads. The lowest bounds give the shortest proofs."""
    if threads > 1:
        yield Bounds(unfinished=1, copies=1, joins=0, regroups=False)
    for level in count(1):
        bounds = Bounds(unfinished=threads << (level - 1), copies=level, joins=0, regroups=False)
        yield from (bounds, bounds._replace(regroups=True), bounds._replace(joins=level))


class Interleaving:
    def __init__(self) -> None:
        self._places = Places()
        self._reduce = Reducer(refolds=False)
        self._searches: dict[Bounds, ThreadSubsets] = {}

    def prove(self, left: Term, right: Term, fuel: Fuel) -> Derivation | None:
        """Both sides are reduced. The fuel must be finite, since the bounds may rise for ever."""
        plain = with_plain_loops(right)
        for bounds in _rising_bounds(width(plain.left)):
            fuel.burn(10)
            if bounds not in self._searches:
                self._searches[bounds] = ThreadSubsets(self._places, bounds)
            search = self._searches[bounds]
            if proof := search.prove(left, plain.left, fuel):
                return chain(proof, plain)
            for split in () if bounds.regroups else (search.by_targets, partial(_by_choices, search)):
                with fuel.share(_CASES * bounds.copies) as share:
                    for cover in islice(self._finer_cases(left, split, share), bounds.copies + 1):
                        if proof := search.prove(cover.right, plain.left, share):
                            return chain(cover, proof, plain)
            if bounds.joins > 1 and not search.dropped_states:
                break
        return None

    def _finer_cases(self, left: Term, split: _Splitter, fuel: Fuel) -> Iterator[Derivation]:
        """That the left side is below ever more cases. Each round splits the outermost parallels that it can."""

        def cases(term: Term) -> Walk[Term, Derivation]:
            fuel.burn(1 + len(term.args))
            if not term.ops & Op.PARALLEL:
                return same(term)
            if proof := split(term):
                return chain(proof, recurse(proof.right, partial(_without_choices, fuel), {}))
            return inside(term.op, (yield from values_of(term.args)))

        cover = same(left)
        while True:
            finer = recurse(cover.right, cases, {})
            cover = chain(cover, finer, self._reduce(finer.right))
            yield cover


def _by_choices(search: ThreadSubsets, term: Term) -> Derivation | None:
    """By its choices, or else by whether its stars have a round."""
    if term not in search.unabsorbed:
        return None
    return opening(term) or unfolding(term)


def _without_choices(fuel: Fuel, term: Term) -> Walk[Term, Derivation]:
    fuel.burn(term.size)
    if not (proof := opening(term)):
        return same(term)
    return chain(proof, inside(Op.SUM, (yield from values_of(proof.right.args))))

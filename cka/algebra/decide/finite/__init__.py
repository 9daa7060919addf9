"""Inclusion of explicit automata.

A word is missing exactly if its mirror image is missing for the reversed automata, and one direction is often far
cheaper than the other. So the two take turns, and the first to end gives the answer. In each, a search takes turns
with working out a simulation, which prunes that search once it is complete.
"""

from collections.abc import Generator, Iterator
from contextlib import suppress

from cka.algebra.decide.finite.nfa import Nfa, reverse
from cka.algebra.decide.finite.search import search
from cka.algebra.decide.finite.simulation import simulate
from cka.algebra.decide.finite.sparse import missing_by_sparse_sets
from cka.algebra.decide.finite.subsets import Subsets
from cka.core.fuel import Fuel

__all__ = ["Nfa", "missing_word"]

_MOST_BITS = 16_000  # right states; with more, sets as integers take too much memory
_TURN = 400  # the fuel of a search in one turn
_SIMULATION_TURN = 6 * _TURN  # it usually ends soon, and then leaves little to search
_SHORTENING = 1000  # the fuel for finding a shortest word, once some word is known to be missing

_Search = Generator[int, None, list[int] | None]


def missing_word(left: Nfa, right: Nfa, fuel: Fuel) -> list[int] | None:
    """A short word that the left automaton accepts and the right one does not."""
    if len(right.edges) > _MOST_BITS:
        return missing_by_sparse_sets(left, right, fuel)
    subsets, simulating = Subsets(right), [0] * len(left.edges)
    word = _in_both_directions(left, right, subsets, simulating, fuel)
    if not word:
        return word
    try:
        _advance(search(left, subsets, simulating, shortest=True), _SHORTENING, fuel)
    except StopIteration as ended:
        word = ended.value
    return word


def _in_both_directions(
    left: Nfa, right: Nfa, subsets: Subsets, simulating: list[int], fuel: Fuel
) -> list[int] | None:
    forwards = search(left, subsets, simulating)
    try:
        # Reversing and simulating cost at least a pass over the left side's moves. Many searches need no more.
        _advance(forwards, _TURN + sum(map(len, left.edges)), fuel)
        left_reversed, subsets_reversed = reverse(left), Subsets(reverse(right))
        simulating_reversed = [0] * len(left.edges)
        backwards = _mirrored(search(left_reversed, subsets_reversed, simulating_reversed))
        directions = (
            (backwards, simulate(left, subsets, simulating_reversed)),
            (forwards, simulate(left_reversed, subsets_reversed, simulating)),
        )
        while True:
            for searching, simulation in directions:
                with suppress(StopIteration):
                    _advance(simulation, _SIMULATION_TURN, fuel)
                _advance(searching, _TURN, fuel)
    except StopIteration as ended:
        word: list[int] | None = ended.value
        return word


def _advance(steps: Iterator[int], allowance: int, fuel: Fuel) -> None:
    """Take steps until their costs reach the allowance. Raises `StopIteration`, with the result, if they end."""
    spent = 0
    try:
        while spent < allowance:
            spent += next(steps)
    finally:
        fuel.burn(spent)


def _mirrored(backwards: _Search) -> _Search:
    word = yield from backwards
    return None if word is None else word[::-1]

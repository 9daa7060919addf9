"""Inclusion with plain sets of states, for automata that are too large for bit sets, or have silent moves."""

from collections.abc import Iterable
from functools import cache

from cka.algebra.decide.finite.nfa import SILENT, Nfa
from cka.core.fuel import Fuel
from cka.search.antichain import antichain_search
from cka.search.paths import word_of
from cka.search.reachability import breadth_first


def silent_closure(automaton: Nfa, states: Iterable[int]) -> Iterable[int]:
    return breadth_first(states, lambda state: automaton.edges[state].get(SILENT, ()))


def missing_by_sparse_sets(left: Nfa, right: Nfa, fuel: Fuel) -> list[int] | None:
    """The left side takes silent moves one by one, and the right side's sets are closed under them."""
    has_silent_moves = any(SILENT in row for row in right.edges)

    def moves(state: int) -> list[tuple[int, int, list[int]]]:
        return [(letter, letter != SILENT, targets) for letter, targets in left.edges[state].items()]

    def image(states: frozenset[int], letter: int) -> frozenset[int]:
        if letter == SILENT:
            return states
        targets = (target for state in states for target in right.edges[state].get(letter, ()))
        return frozenset(silent_closure(right, targets) if has_silent_moves else targets)

    others, after = (
        frozenset(silent_closure(right, right.starts)),
        cache(image) if has_silent_moves else image,
    )
    for start in left.starts:
        for state, states, trail in antichain_search(start, others, moves, after, fuel):
            if state in left.finals and right.finals.isdisjoint(states):
                return [letter for letter in word_of(trail) if letter != SILENT]
    return None

"""Inclusion of explicit automata."""

from cka.decide.antichain import explore, word_of
from cka.decide.finite.nfa import Nfa
from cka.model.fuel import Fuel

__all__ = ["Nfa", "missing_word"]


def missing_word(left: Nfa, right: Nfa, fuel: Fuel) -> list[int] | None:
    """A short word that the left automaton accepts and the right one does not."""

    def moves(state: int) -> list[tuple[int, int, list[int]]]:
        return [(letter, 1, targets) for letter, targets in left.edges[state].items()]

    def after(states: frozenset[int], letter: int) -> frozenset[int]:
        return frozenset(target for state in states for target in right.edges[state].get(letter, ()))

    for start in left.starts:
        for state, states, trail in explore(start, frozenset(right.starts), moves, after, fuel):
            if state in left.finals and right.finals.isdisjoint(states):
                return word_of(trail)
    return None

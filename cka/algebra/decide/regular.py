"""Terms without `||` mean the same in all theories: sets of words.

A state is a partial derivative: a term that may remain after some actions. The problem is PSPACE-complete.
"""

from cka.algebra.automata.words import WordAutomaton
from cka.core.fuel import Fuel
from cka.core.terms import Op, Term, compose
from cka.search.antichain import antichain_search
from cka.search.paths import word_of


def missing(left: Term, right: Term, fuel: Fuel) -> Term | None:
    """Both sides are states of one automaton, so a left state that is among the right ones is covered."""
    automaton = WordAutomaton(fuel)
    covered = False

    def moves(state: int) -> list[tuple[Term, int, list[int]]]:
        return [] if covered else [(letter, 1, targets) for letter, targets in automaton.moves(state).items()]

    start = automaton.state(left), frozenset([automaton.state(right)])
    for state, states, trail in antichain_search(*start, moves, automaton.after, fuel):
        if state in automaton.finals and automaton.finals.isdisjoint(states):
            return compose(Op.SEQ, word_of(trail))
        covered = state in states
    return None

"""Inclusion of explicit automata that have silent moves.

Removing those gives each state the moves of all that it reaches in silence, which can square the size of an automaton
that hides most of its actions. Then they are kept: the left side takes them one by one, and the right side's sets of
states are closed under them.
"""

from collections.abc import Iterable
from functools import cache

from cka.algebra.decide.budgets import Budget
from cka.algebra.decide.finite import Nfa, missing_word
from cka.core.fuel import Fuel
from cka.search.antichain import antichain_search
from cka.search.paths import word_of

SILENT = -1  # the letter of a silent move
_REMOVAL = Budget(20_000, per_node=16)  # states visited and edges copied, by the number of states


def missing_despite_silence(left: Nfa, right: Nfa, fuel: Fuel) -> list[int] | None:
    """A short word that the left automaton accepts and the right one does not."""
    if (one := _without_silence(left)) and (other := _without_silence(right)):
        return missing_word(one, other, fuel)

    def moves(state: int) -> list[tuple[int, int, list[int]]]:
        return [(letter, letter != SILENT, targets) for letter, targets in left.edges[state].items()]

    @cache
    def after(states: frozenset[int], letter: int) -> frozenset[int]:
        if letter == SILENT:
            return states
        return frozenset(
            _closure(right, [to for state in states for to in right.edges[state].get(letter, ())])
        )

    for start in left.starts:
        for state, states, trail in antichain_search(
            start, frozenset(_closure(right, right.starts)), moves, after, fuel
        ):
            if state in left.finals and right.finals.isdisjoint(states):
                return [letter for letter in word_of(trail) if letter != SILENT]
    return None


def _closure(automaton: Nfa, states: Iterable[int]) -> list[int]:
    found = list(dict.fromkeys(states))
    seen = set(found)
    for state in found:
        for target in automaton.edges[state].get(SILENT, ()):
            if target not in seen:
                seen.add(target)
                found.append(target)
    return found


def _without_silence(automaton: Nfa) -> Nfa | None:
    """An equal automaton with no silent move, unless that is much larger."""
    edges, finals = list(automaton.edges), set(automaton.finals)
    if not any(SILENT in moves for moves in edges):
        return automaton
    entered = set(automaton.starts).union(
        *[targets for moves in edges for letter, targets in moves.items() if letter != SILENT]
    )
    with Fuel(_REMOVAL.given(len(edges))) as fuel:
        for state in [state for state, moves in enumerate(edges) if SILENT in moves]:
            if state not in entered:
                edges[state] = {}
                continue
            closure = _closure(automaton, [state])
            merged: dict[int, list[int]] = {}
            for each in closure:
                for letter, targets in automaton.edges[each].items():
                    merged.setdefault(letter, []).extend(targets)
            fuel.burn(sum(map(len, merged.values())))
            del merged[SILENT]
            edges[state] = {letter: list(dict.fromkeys(targets)) for letter, targets in merged.items()}
            if not automaton.finals.isdisjoint(closure):
                finals.add(state)
        return Nfa(automaton.starts, finals, edges)
    return None

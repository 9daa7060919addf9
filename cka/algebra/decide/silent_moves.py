"""Inclusion of explicit automata that have silent moves.

Removing those gives each state the moves of all that it reaches in silence, which can square the size of an automaton
that hides most of its actions. Then they are kept.
"""

from cka.algebra.decide.budgets import Budget
from cka.algebra.decide.finite import Nfa, missing_word
from cka.algebra.decide.finite.nfa import SILENT
from cka.algebra.decide.finite.sparse import missing_by_sparse_sets, silent_closure
from cka.core.fuel import Fuel

_REMOVAL = Budget(20_000, per_node=16)  # states visited and edges copied, by the number of states


def missing_with_silent_moves(left: Nfa, right: Nfa, fuel: Fuel) -> list[int] | None:
    """A short word that the left automaton accepts and the right one does not."""
    if (one := _without_silent_moves(left)) and (other := _without_silent_moves(right)):
        return missing_word(one, other, fuel)
    return missing_by_sparse_sets(left, right, fuel)


def _without_silent_moves(automaton: Nfa) -> Nfa | None:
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
            closure = list(silent_closure(automaton, [state]))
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

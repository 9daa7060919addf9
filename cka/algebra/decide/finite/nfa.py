"""Explicit automata over numbered letters."""

from typing import NamedTuple

SILENT = -1  # the letter of a silent move, which only `silent_moves` and `sparse` take


class Nfa(NamedTuple):
    starts: list[int]
    finals: set[int]
    edges: list[dict[int, list[int]]]  # for each state, the targets of each letter


def reverse(automaton: Nfa) -> Nfa:
    """The automaton of the same words, read backwards."""
    edges: list[dict[int, list[int]]] = [{} for _ in automaton.edges]
    for source, row in enumerate(automaton.edges):
        for letter, targets in row.items():
            for target in targets:
                if letter in edges[target]:
                    edges[target][letter].append(source)
                else:
                    edges[target][letter] = [source]
    return Nfa(sorted(automaton.finals), set(automaton.starts), edges)

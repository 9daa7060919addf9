"""Generalised Büchi automata as plain tables.

An automaton reads a letter for each position of a run, the first one too. It accepts if it can take edges of every
acceptance set again and again. If it can reach `FINISHED`, then what it has read shows that the formula holds, by an
evaluation to which all later positions are unknown. The converse holds too.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from cka.programs.explore.temporal.tableau import FINISHED, Edge, Tableau, TooManyEdges
from cka.programs.model.formulas import Atom, Formula
from cka.search.reachability import Numbering, coreachable

_MAX_EDGES = 4096
_MAX_LETTERS = 4096
_MAX_LETTER_EDGES = 32_768


class BuchiAutomaton(NamedTuple):
    atoms: tuple[Atom, ...]
    start: int
    edges: tuple[tuple[Edge, ...], ...]  # by source
    set_count: int
    finishing: frozenset[int]  # the states from which a path leads to `FINISHED`

    def may_finish(self, state: int) -> bool:
        return state in self.finishing

    def edges_on(self, state: int, letter: int) -> list[Edge]:
        return [
            edge for edge in self.edges[state] if not (edge.true_atoms & ~letter or edge.false_atoms & letter)
        ]


def automaton_of(formula: Formula) -> BuchiAutomaton | Tableau:
    """It accepts the runs that meet the formula.

    A table may be exponentially large. Then the tableau stands in for it, and unfolds only the states and letters that
    a search meets.
    """
    tableau = Tableau(formula)
    try:
        return _tabulate(tableau, lambda state: tableau.edges_on(state, None), _MAX_EDGES)
    except TooManyEdges:
        return tableau


def on_letters(tableau: Tableau, letters: Iterable[int]) -> BuchiAutomaton:
    """A table for the runs that have only these letters. Raises `TooManyEdges`."""
    listed, all_atoms = list(islice(letters, _MAX_LETTERS + 1)), (1 << len(tableau.atoms)) - 1
    if len(listed) > _MAX_LETTERS:
        raise TooManyEdges

    def edges_of(state: int) -> list[Edge]:
        return [
            edge._replace(true_atoms=letter, false_atoms=all_atoms & ~letter)
            for letter in listed
            for edge in tableau.edges_on(state, letter)
        ]

    return _tabulate(tableau, edges_of, _MAX_LETTER_EDGES)


def _tabulate(tableau: Tableau, edges_of: Callable[[int], list[Edge]], max_edges: int) -> BuchiAutomaton:
    numbering = Numbering([FINISHED, tableau.start])
    rows, size = [], 0
    for state in numbering.states:
        edges = edges_of(state)
        rows.append([edge._replace(target=numbering.number(edge.target)) for edge in edges])
        size += len(edges)
        if size > max_edges:
            raise TooManyEdges
    classes = _bisimilar_classes(rows)
    merged = {number: _renamed(row, classes) for number, row in zip(classes, rows, strict=True)}
    finishing = coreachable(
        [FINISHED], ((source, edge.target) for source, row in merged.items() for edge in row)
    )
    start = classes[numbering.number(tableau.start)]
    return BuchiAutomaton(
        tableau.atoms, start, tuple(merged.values()), tableau.set_count, frozenset(finishing)
    )


def _bisimilar_classes(rows: Sequence[Sequence[Edge]]) -> list[int]:
    """The class of each state, numbered in order of appearance. `FINISHED` is alone in the first."""
    classes = [0] + [1] * (len(rows) - 1)
    while True:
        signatures = Numbering[tuple[int, tuple[Edge, ...]]]()
        refined = [
            signatures.number((old, _renamed(row, classes))) for old, row in zip(classes, rows, strict=True)
        ]
        if refined == classes:
            return classes
        classes = refined


def _renamed(row: Sequence[Edge], classes: Sequence[int]) -> tuple[Edge, ...]:
    return tuple(sorted({edge._replace(target=classes[edge.target]) for edge in row}))

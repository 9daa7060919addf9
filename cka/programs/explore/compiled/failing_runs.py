"""The automaton for the failing runs of a claim, in the numbers that the compiled searches take."""

from collections.abc import Iterable

import numpy as np

from cka.programs.explore.engines import Unsupported
from cka.programs.explore.temporal.automata import automaton_of, on_letters
from cka.programs.explore.temporal.product import move_labels
from cka.programs.explore.temporal.tableau import Tableau, TooManyEdges
from cka.programs.model.claims import Satisfies
from cka.programs.model.formulas import Connective, Happened, Holds, atoms_of
from cka.programs.model.program import Program
from cka_encodings.compiled.graphs_product import MAX_BITS, Automaton
from cka_encodings.compiled.search import Graph


class FailingRuns:
    """Raises `Unsupported`, where it can before any state is visited."""

    def __init__(self, program: Program, query: Satisfies) -> None:
        self._automaton = automaton_of(Connective("not", (query.formula,)))
        self._labels = move_labels(program, self._automaton, query.fairly)
        if self._labels.all_sets.bit_length() > MAX_BITS:
            raise Unsupported(f"its threads and the eventualities of its formula are more than {MAX_BITS}")
        # The low bits of a letter are a graph's tests, of which the last says whether the run is complete.
        atoms = dict.fromkeys(atoms_of(query.formula))
        tests = [atom for atom in atoms if isinstance(atom, Holds)]
        order = [*tests, None, *(atom for atom in atoms if isinstance(atom, Happened))]
        if len(order) > MAX_BITS:
            raise Unsupported(f"its formula has more than {MAX_BITS - 1} tests and actions")
        self._bits = [order.index(atom) for atom in self._automaton.atoms]

    def automata(self, graph: Graph) -> tuple[Automaton, Automaton]:
        """One for the endless runs, and one whose state `FINISHED` is reached by the finite runs that already fail."""
        table, labels = self._automaton, self._labels
        if isinstance(table, Tableau):
            try:
                table = on_letters(table, self._letters(graph))
            except TooManyEdges:
                raise Unsupported("the automaton of its formula is too large") from None
        edges = [
            [(self._moved(true), self._moved(false), target, sets) for true, false, target, sets in row]
            for row in table.edges
        ]
        letters = list(map(self._moved, labels.letters))
        endless = Automaton(
            table.start,
            edges,
            letters,
            labels.enabled_sets,
            labels.moving_sets,
            labels.thread_sets,
            labels.all_sets,
        )
        finishing = [[edge for edge in row if table.may_finish(edge[2])] for row in edges]
        return endless, endless._replace(edges=finishing, fair_sets=0)

    def _moved(self, atoms: int) -> int:
        return sum(1 << bit for atom, bit in enumerate(self._bits) if atoms >> atom & 1)

    def _letters(self, graph: Graph) -> Iterable[int]:
        """All that a run can have."""
        for tests in np.unique(graph.tests).tolist():
            letter = sum(1 << atom for atom, bit in enumerate(self._bits) if tests >> bit & 1)
            yield from (letter | action for action in sorted({0, *self._labels.letters}))

"""The search for a finite automata reduction, which `machines/semantics/invariants/tape_automata.py` describes.

The deterministic automaton is guessed one transition at a time. What is guessed so far forces some transitions of the
nondeterministic one, and further guesses only add to them. So a guess is dropped as soon as the start is accepted.
"""

from collections.abc import Iterator
from itertools import product

from cka.core.fuel import Fuel
from cka.machines.model.machines import BLANK
from cka.machines.semantics.invariants.control_graph import ControlGraph
from cka.machines.semantics.invariants.tape_automata import MET, TapeAutomata

MOST_PAIRS = 64  # of a control and a column; with more, the search takes too long
_MET = 1  # sets of nodes are bit masks, and node 0 is `MET`

Guess = dict[tuple[int, int], int]
Table = dict[int, list[int]]  # for each column and node, the nodes that follow


def _members(nodes: int) -> Iterator[int]:
    while nodes:
        yield (node := nodes.bit_length() - 1)
        nodes ^= 1 << node


def _read(nodes: int, row: list[int]) -> int:
    ends = 0
    for node in _members(nodes):
        ends |= row[node]
    return ends


class _Search:
    def __init__(self, graph: ControlGraph, direction: int, states: int, fuel: Fuel) -> None:
        self._graph, self._direction, self._states, self._fuel = graph, direction, states, fuel
        self._nodes = [MET, *product(range(states), range(len(graph.controls)))]
        self._first = [1 + state * len(graph.controls) for state in range(states)]  # its node with control 0
        self._moves: dict[int, list[tuple[int, int, int, int]]] = {-1: [], 0: [], 1: []}  # 1 is as it reads
        for (control, column), edges in graph.edges.items():
            for target, written, move in edges:
                self._moves[move * direction].append((control, column, target, written))

    def run(self) -> TapeAutomata | None:
        """States are numbered in the order of their first use, so no automaton is tried under two numberings."""
        slots = list(product(range(self._states), self._graph.columns))
        pending: list[tuple[Guess, Table]] = [({(0, BLANK): 0}, self._targets())]
        while pending:
            guess, inherited = pending.pop()
            table = {column: row.copy() for column, row in inherited.items()}
            self._saturate(guess, table)
            if self._accepts_start(guess, table):
                continue
            if len(guess) == len(slots):
                return self._automata(guess, table)
            slot, used = slots[len(guess)], max(guess.values()) + 1
            if slot[0] < used:
                pending += [(guess | {slot: state}, table) for state in range(min(used + 1, self._states))]
        return None

    def _targets(self) -> Table:
        table = {column: [_MET] + [0] * (len(self._nodes) - 1) for column in self._graph.columns}
        for first, (control, column) in product(self._first, self._graph.bad):
            table[column][first + control] = _MET
        return table

    def _saturate(self, guess: Guess, table: Table) -> None:
        """Add the transitions that the moves force."""
        first = self._first
        for control, column, target, written in self._moves[1]:
            for state in range(self._states):
                if (state, written) in guess:
                    table[column][first[state] + control] |= 1 << first[guess[state, written]] + target
        old = None
        while table != old:
            self._fuel.burn(1 + len(guess) * len(self._graph.edges) // 8)
            old = {column: row.copy() for column, row in table.items()}
            for (control, column, target, written), base in product(self._moves[0], first):
                table[column][base + control] |= table[written][base + target]
            for control, column, target, written in self._moves[-1]:
                for (earlier, passed), state in guess.items():
                    if between := table[passed][first[earlier] + target]:
                        table[column][first[state] + control] |= _read(between, table[written])

    def _accepts_start(self, guess: Guess, table: Table) -> bool:
        graph, states = self._graph, {0}
        self._fuel.burn(1 + graph.length)
        for distance in range(graph.length, 0, -1):
            pairs = product(states, graph.initial(-distance * self._direction))
            states = {guess[pair] for pair in pairs if pair in guess}
        nodes = sum(1 << self._first[state] for state in states)
        for distance in range(graph.length):
            sources, nodes = nodes, 0
            for column in graph.initial(distance * self._direction):
                nodes |= _read(sources, table[column])
        new = nodes
        while new := _read(new, table[BLANK]) & ~nodes:
            nodes |= new
        return bool(nodes & _MET)

    def _automata(self, guess: Guess, table: Table) -> TapeAutomata:
        after = {
            (node, column): frozenset(self._nodes[end] for end in _members(ends))
            for column, row in table.items()
            for node, ends in zip(self._nodes, row, strict=True)
            if ends and node != MET
        }
        return TapeAutomata(self._direction, self._states, guess, after)


def reduction(graph: ControlGraph, direction: int, states: int, fuel: Fuel) -> TapeAutomata | None:
    """A proof whose deterministic automaton has just so many states, if there is one."""
    return _Search(graph, direction, states, fuel).run() if len(graph.edges) <= MOST_PAIRS else None

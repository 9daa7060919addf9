"""Finite automata reduction: a regular set that has every configuration which can meet the target, and its checker.

A configuration is read from one end of the tape to the other. A deterministic automaton reads up to the head, and
ignores leading blanks. Its state, paired with the control, is a *node* of a nondeterministic automaton, which reads
on from the head's column and accepts on coming to `MET`. If that accepts the target, and accepts before a move
whenever it does after it, then it accepts all that leads to the target. So it is a proof if it rejects the start.
"""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import NamedTuple

from cka.machines.model.machines import BLANK
from cka.machines.semantics.invariants.control_graph import ControlGraph

Node = tuple[int, int]  # a state of the deterministic automaton, and a control
MET: Node = (-1, -1)  # it stays there, whatever it reads


class TapeAutomata(NamedTuple):
    direction: int  # 1 if the tape is read from left to right, and otherwise -1
    states: int
    before: Mapping[tuple[int, int], int]  # the next state, for a state and a column; 0 is the first
    after: Mapping[tuple[Node, int], frozenset[Node]]

    def flaw(self, graph: ControlGraph) -> str | None:
        """Why this does not show that the target is never met, or None if it does."""
        states = range(self.states)
        if self.direction not in (-1, 1):
            return "the direction is neither left nor right"
        if any(self.before.get(pair) not in states for pair in product(states, graph.columns)):
            return "the deterministic automaton lacks a transition"
        if not states or self.before[0, BLANK] != 0:
            return "the deterministic automaton does not ignore leading blanks"
        for state, (control, column) in product(states, graph.edges):
            if (control, column) in graph.bad and MET not in self._read([(state, control)], column):
                return f"the target is not accepted at control {control}"
            if not self._covers_moves(graph, state, control, column):
                return f"a move from control {control} leads into the set from outside"
        return "the start is accepted" if self._accepts_start(graph) else None

    def _read(self, nodes: Iterable[Node], column: int) -> set[Node]:
        return {
            end for node in nodes for end in ([MET] if node == MET else self.after.get((node, column), ()))
        }

    def _covers_moves(self, graph: ControlGraph, state: int, control: int, column: int) -> bool:
        """Wherever reading gets to just past the head's old place after a move, it must get before the move too."""
        needed: set[Node] = set()
        for target, written, move in graph.edges[control, column]:
            if move == self.direction:
                needed.add((self.before[state, written], target))
            elif move == 0:
                needed |= self._read([(state, target)], written)
            else:
                for earlier, passed in product(range(self.states), graph.columns):
                    if self.before[earlier, passed] == state:
                        needed |= self._read(self._read([(earlier, target)], passed), written)
        return needed <= self._read([(state, control)], column)

    def _accepts_start(self, graph: ControlGraph) -> bool:
        places = range(-graph.length, graph.length + 1)[:: self.direction]
        states = {0}
        for place in places[: graph.length]:
            states = {self.before[state, column] for state in states for column in graph.initial(place)}
        nodes = {(state, 0) for state in states}
        for place in places[graph.length :]:
            nodes = {node for column in graph.initial(place) for node in self._read(nodes, column)}
        while more := self._read(nodes, BLANK) - nodes:
            nodes |= more
        return MET in nodes

"""An automaton as its edges, with the states that lead nowhere, which its language as a term does not show."""

from typing import NamedTuple

from cka.core.linear_forms import CONSTANT, summands
from cka.core.systems import solution_at, system_of, tabled_system
from cka.core.terms import ONE, Op, Term, compose, flat, operands

Step = tuple[Term, ...]  # its actions, in order; empty for a silent move


class StepGraph(NamedTuple):
    start: int
    finals: frozenset[int]
    edges: list[list[tuple[Step, int]]]


def step_graph_of(automaton: Term) -> StepGraph | None:
    """Of a `SOLUTION` node. None if its system has something else than steps for labels."""
    system, start = automaton.args
    finals, edges = set(), []
    for state, row in enumerate(system_of(system).rows):
        if row.ops & ~(Op.ZERO | Op.ONE | Op.ACTION | Op.LISTS | Op.VARIABLE):
            return None
        edges.append(list[tuple[Step, int]]())
        for label, target in summands(row) if row.op != Op.ZERO else ():
            if target == CONSTANT and all(each is ONE for each in operands(label, Op.SUM)):
                finals.add(state)
            elif target == CONSTANT or (label is not ONE and label.ops & ~(Op.ACTION | Op.PAR)):
                return None
            else:
                edges[state].append((() if label is ONE else operands(flat(label), Op.PAR), target))
    return StepGraph(int(start.label), frozenset(finals), edges)


def automaton_from(graph: StepGraph, name: str) -> Term:
    labels: dict[Step, int] = {}
    edges = [[(labels.setdefault(step, len(labels)), to) for step, to in row] for row in graph.edges]
    states = [f"q{state}" for state in range(len(edges))]
    system = tabled_system(name, states, edges, set(graph.finals), [compose(Op.PAR, step) for step in labels])
    return solution_at(system, graph.start, name)


def one_at_a_time(graph: StepGraph) -> StepGraph:
    """What the automaton means in `interleaving`: each step becomes its actions, in every order."""
    edges: list[list[tuple[Step, int]]] = [[] for _ in graph.edges]
    between: dict[
        tuple[Step, int], int
    ] = {}  # the state at which these actions are still owed on the way there
    pending = [(state, step, target) for state, row in enumerate(graph.edges) for step, target in row]
    for state, step, target in pending:
        if len(step) <= 1:
            edges[state].append((step, target))
            continue
        for at, action in enumerate(step):
            owed = step[:at] + step[at + 1 :]
            if (owed, target) not in between:
                between[owed, target] = len(edges)
                pending.append((len(edges), owed, target))
                edges.append([])
            edges[state].append(((action,), between[owed, target]))
    return graph._replace(edges=edges)

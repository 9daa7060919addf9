"""The subset construction on explicit automata, and merging the states of the result."""

from collections.abc import Iterable

from cka.algebra.automata.automaton import equivalent_states
from cka.core.fuel import Fuel
from cka.core.step_graphs import Step, StepGraph


def _silently_reached(graph: StepGraph, states: Iterable[int]) -> frozenset[int]:
    found = set(states)
    pending = list(found)
    while pending:
        for step, target in graph.edges[pending.pop()]:
            if not step and target not in found:
                found.add(target)
                pending.append(target)
    return frozenset(found)


def _subset_moves(graph: StepGraph, states: frozenset[int]) -> dict[Step, frozenset[int]]:
    targets: dict[Step, set[int]] = {}
    for state in states:
        for step, target in graph.edges[state]:
            if step:
                targets.setdefault(step, set()).add(target)
    in_order = sorted(targets, key=lambda step: [action.label for action in step])
    return {step: _silently_reached(graph, targets[step]) for step in in_order}


def minimised(graph: StepGraph, fuel: Fuel) -> StepGraph:
    """The smallest deterministic automaton with the same words, if every state can reach a final one."""
    subsets = [_silently_reached(graph, [graph.start])]
    numbers, edges = {subsets[0]: 0}, []
    for states in subsets:
        row = []
        for step, targets in _subset_moves(graph, states).items():
            fuel.burn(len(targets))
            if targets not in numbers:
                numbers[targets] = len(subsets)
                subsets.append(targets)
            row.append((step, numbers[targets]))
        edges.append(row)
    finals = [not graph.finals.isdisjoint(states) for states in subsets]
    blocks = equivalent_states(finals, edges, fuel)
    kept = {block: number for number, block in enumerate(dict.fromkeys(blocks))}
    return StepGraph(
        0,
        frozenset(number for block, number in kept.items() if finals[block]),
        [[(step, kept[blocks[target]]) for step, target in edges[block]] for block in kept],
    )

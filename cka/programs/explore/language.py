"""The language of a product, as an explicit automaton.

A step can be taken with its hidden actions first, one at a time, and then its shown ones together. That shows the same,
so wider steps are formed only among shown actions.
"""

from collections.abc import Callable, Collection

from cka.core.fuel import Fuel
from cka.core.products import Product
from cka.core.step_graphs import Step, StepGraph, automaton_from
from cka.core.terms import Term
from cka.programs.explore.determinising import minimised
from cka.programs.explore.network import Network
from cka.programs.explore.search import StateCounter, leading_to

_MINIMISING = (
    20  # fuel for each edge; a deterministic automaton may be far larger, and is then not worth having
)
_NOTHING = StepGraph(0, frozenset(), [[]])


def language_of(product: Product, report: Callable[[int], None]) -> Term:
    """`report` is told how many states have been visited."""
    runs = explored(Network(product), product.shown, StateCounter(report))
    edges = [[(step if product.shown.issuperset(step) else (), to) for step, to in row] for row in runs.edges]
    graph = _without_doomed_states(runs._replace(edges=edges))
    with Fuel(_MINIMISING * (500 + sum(map(len, graph.edges)))) as fuel:
        graph = minimised(graph, fuel)
    return automaton_from(graph, product.name)


def explored(network: Network, together: Collection[Term], counter: StateCounter) -> StepGraph:
    """Every state that a run reaches, with the wider steps among `together`."""
    states, numbers = [network.start], {network.start: 0}
    edges: list[list[tuple[Step, int]]] = []
    finals = set()
    for number, state in enumerate(states):
        counter.count()
        if network.is_complete(state):
            finals.add(number)
        row = []
        for step, target in network.moves(state, together):
            if target not in numbers:
                numbers[target] = len(states)
                states.append(target)
            row.append((step, numbers[target]))
        edges.append(row)
    return StepGraph(0, frozenset(finals), edges)


def _without_doomed_states(graph: StepGraph) -> StepGraph:
    kept = {state: number for number, state in enumerate(sorted(leading_to(graph, graph.finals)))}
    if not kept:
        return _NOTHING
    edges = [
        [(step, kept[target]) for step, target in graph.edges[state] if target in kept] for state in kept
    ]
    return StepGraph(0, frozenset(kept[state] for state in graph.finals), edges)

"""The language of a product, as an explicit automaton.

A step can be taken with its hidden actions first, one at a time, and then its shown ones together. That shows the same,
so wider steps are formed only among shown actions.
"""

from collections.abc import Callable, Iterable

from cka.algebra.automata.automaton import equivalent_states, step_order
from cka.core.fuel import Fuel
from cka.core.products import Product
from cka.core.step_graphs import StepGraph, automaton_from
from cka.core.terms import Term
from cka.programs.explore.product.network import Network
from cka.programs.explore.product.state_space import explored
from cka.programs.explore.runs import StateCounter, leading_to_final
from cka.search.reachability import breadth_first
from cka.search.subsets import determinise

# Fuel for each edge. A deterministic automaton may be far larger, and is then not worth having.
_MINIMISING = 20
_NOTHING = StepGraph(0, frozenset(), [[]])


def language_of(product: Product, report: Callable[[int], None]) -> Term:
    """`report` is told how many states have been visited."""
    runs = explored(Network(product), product.shown, StateCounter(report))
    edges = [[(step if product.shown.issuperset(step) else (), to) for step, to in row] for row in runs.edges]
    graph = _trimmed(runs._replace(edges=edges))
    with Fuel(_MINIMISING * (500 + sum(map(len, graph.edges)))) as fuel:
        graph = _minimised(graph, fuel)
    return automaton_from(graph, product.name)


def _trimmed(graph: StepGraph) -> StepGraph:
    kept = {state: number for number, state in enumerate(sorted(leading_to_final(graph)))}
    if not kept:
        return _NOTHING
    edges = [
        [(step, kept[target]) for step, target in graph.edges[state] if target in kept] for state in kept
    ]
    return StepGraph(0, frozenset(kept[state] for state in graph.finals), edges)


def _minimised(graph: StepGraph, fuel: Fuel) -> StepGraph:
    """The smallest deterministic automaton with the same words, if every state can reach a final one."""
    visible = [[(step, target) for step, target in row if step] for row in graph.edges]
    silent = [[target for step, target in row if not step] for row in graph.edges]

    def closure(states: Iterable[int]) -> Iterable[int]:
        return breadth_first(states, silent.__getitem__)

    subsets, edges = determinise([graph.start], visible.__getitem__, step_order, fuel, closure)
    finals = [not graph.finals.isdisjoint(states) for states in subsets]
    blocks = equivalent_states(finals, edges, fuel)
    kept = {block: number for number, block in enumerate(dict.fromkeys(blocks))}
    return StepGraph(
        0,
        frozenset(number for block, number in kept.items() if finals[block]),
        [[(step, kept[blocks[target]]) for step, target in edges[block]] for block in kept],
    )

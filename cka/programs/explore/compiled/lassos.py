"""The runs that fail a formula, in a graph of states."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from cka.core.errors import InternalError
from cka.programs.explore.temporal.lassos import Path, accepting_loop, endless_run, run_of
from cka.programs.explore.temporal.product import Label
from cka.programs.explore.temporal.tableau import FINISHED
from cka.programs.model.program import State
from cka.programs.model.runs import Counterexample
from cka_encodings.compiled.graphs_kernels import Flags, Numbers
from cka_encodings.compiled.graphs_product import Automaton, Product, Report
from cka_encodings.compiled.search import Graph

_NEARBY_STATES = 4096
_GROWTH = 8


def lasso(graph: Graph, automaton: Automaton, report: Report) -> Counterexample | None:
    """A depth-first search may stray far. So it is first kept to the states near the starts, and then let further."""
    for bound in _bounds(len(graph.tests)):
        product = Product(graph, automaton, bound, report)
        if (parts := product.accepting_parts()) is not None:
            return _lasso_through(graph, product, parts, automaton.all_sets)
    return None


def bad_prefix(graph: Graph, automaton: Automaton, report: Report) -> Counterexample | None:
    """A shortest run, through the states that have been expanded, by which the automaton reaches `FINISHED`."""
    if not automaton.edges[automaton.start]:
        return None
    bound = len(graph.tests)
    product = Product(graph, automaton, bound, report, repeats=False)
    finished = product.no_nodes()
    finished[FINISHED * bound : (FINISHED + 1) * bound] = True
    if (nodes := _path_to(product, finished)) is None:
        return None
    return Counterexample(
        "formula", run_of(partial(_state, graph, product), nodes[0], _along(product, nodes))
    )


def _bounds(states: int) -> Iterator[int]:
    """They end with all the states, and those before add only a seventh to the work."""
    bounds = [states]
    while bounds[-1] >= _NEARBY_STATES * _GROWTH:
        bounds.append(bounds[-1] // _GROWTH)
    return reversed(bounds)


def _lasso_through(graph: Graph, product: Product, parts: Numbers, all_sets: int) -> Counterexample:
    stem = _reached(_path_to(product, parts != 0))
    entry = stem[-1]
    outside = parts != parts[entry]

    def edges(node: int) -> Path[int]:
        return [(label, target) for label, target in _edges(product, node) if not outside[target]]

    def path_to_edge(source: int, wanted: int) -> Path[int]:
        goals = product.no_nodes()
        goals[entry] = not wanted
        found = product.path_to_edge(np.array([source], np.int32), wanted, goals, outside)
        return _along(product, _reached(found))

    loop = accepting_loop(entry, all_sets, edges, path_to_edge)
    return endless_run(partial(_state, graph, product), stem[0], _along(product, stem), loop)


def _path_to(product: Product, goals: Flags) -> list[int] | None:
    """The nodes of a shortest path from a start to a goal."""
    if len(at_once := product.starts[goals[product.starts]]):
        return [int(at_once[0])]
    if (nodes := product.path_to_edge(product.starts, 0, goals, product.no_nodes())) is None:
        return None
    return [*nodes, next(edge.target for edge in product.edges(nodes[-1]) if goals[edge.target])]


def _reached(nodes: list[int] | None) -> list[int]:
    if nodes is None:
        raise InternalError("an accepting part is not connected")
    return nodes


def _edges(product: Product, node: int) -> Path[int]:
    return [(Label(rule, sets), target) for rule, sets, target in product.edges(node)]


def _along(product: Product, nodes: list[int]) -> Path[int]:
    return [next(edge for edge in _edges(product, source) if edge[1] == to) for source, to in pairwise(nodes)]


def _state(graph: Graph, product: Product, node: int) -> State:
    return graph.state(node % product.bound)

"""The whole state space of a network, as an explicit automaton."""

from collections.abc import Collection
from itertools import compress, count

from cka.core.step_graphs import StepGraph
from cka.core.terms import Term
from cka.programs.explore.product.network import Move, Network, State
from cka.programs.explore.runs import StateCounter
from cka.search.reachability import explore


def explored(network: Network, together: Collection[Term], counter: StateCounter) -> StepGraph:
    """Every state that a run reaches, with the wider steps among `together`."""
    completes = []

    def moves(state: State) -> list[Move]:
        counter.count()
        completes.append(network.is_complete(state))
        return network.moves(state, together)

    _, edges = explore(network.start, moves)
    return StepGraph(0, frozenset(compress(count(), completes)), edges)

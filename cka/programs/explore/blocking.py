"""`never blocks`: the search for a run that cannot be extended to a complete one. Such a run is *doomed*."""

from collections.abc import Callable, Collection
from functools import cache, partial

from cka.core.fuel import Fuel
from cka.core.step_graphs import Step, StepGraph
from cka.core.terms import Term
from cka.programs.explore.network import Move, Network, State
from cka.programs.explore.search import StateCounter, able_to_reach, leading_to, shortest_run
from cka.programs.explore.stubborn import stubborn_moves


class Blocking:
    def __init__(self, network: Network, counter: StateCounter) -> None:
        self._network = network
        self._tally = counter
        self._reduced: Callable[[State], list[Move]] = cache(partial(stubborn_moves, network))
        self._live: set[State] = set()
        self._doomed: set[State] = set()

    def some_run(self) -> list[Move] | None:
        """A doomed run of single actions. The reduction finds one if there is one, but it may not be the shortest."""
        return shortest_run(self._network.start, self._reduced, self._is_doomed, self._tally)

    def shortest(self, together: Collection[Term], fuel: Fuel) -> list[Move] | None:
        """In the whole product, with the steps among `together`. The work burns fuel."""
        network, paid = self._network, self._tally.states

        def moves(state: State) -> list[Move]:
            nonlocal paid
            fuel.burn((self._tally.states - paid) * len(network.components))
            paid = self._tally.states
            return network.moves(state, together)

        return shortest_run(network.start, moves, self._is_doomed, self._tally)

    def way_to_deadlock(self, run: list[Move]) -> list[Move] | None:
        """How a doomed run can go on until nothing can happen. None if something always can."""
        state = run[-1][1] if run else self._network.start
        return shortest_run(state, self._reduced, lambda each: not self._reduced(each), self._tally)

    def _is_doomed(self, start: State) -> bool:
        """Looks outwards for the nearest state that is known to be live, and remembers all that this shows."""
        sources: dict[State, list[State]] = {start: []}
        reached = [start]
        for state in reached:
            if state in self._live or self._network.is_complete(state):
                self._live |= able_to_reach([state], sources.__getitem__)
                return False
            if state in self._doomed:
                continue
            if state is not start:
                self._tally.count()
            for _, target in self._reduced(state):
                if target not in sources:
                    sources[target] = []
                    reached.append(target)
                sources[target].append(state)
        self._doomed.update(reached)
        return True


def doomed_path(graph: StepGraph, counter: StateCounter) -> list[tuple[Step, int]] | None:
    """For a written automaton: a shortest path to a state from which no final state can be reached."""
    live = leading_to(graph, graph.finals)
    return shortest_run(graph.start, graph.edges.__getitem__, lambda state: state not in live, counter)

"""`never blocks`: the search for a run that cannot be extended to a complete one. Such a run is *blocked*.

If threads share an action and a word leaves open which of them did it, partial-order reduction can only refute, and a
proof tries every step.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache, partial

from cka.core.fuel import Fuel
from cka.core.step_graphs import Step, StepGraph
from cka.core.terms import Term
from cka.programs.explore.product.network import Move, Network, State
from cka.programs.explore.properties.stubborn_sets import stubborn_moves
from cka.programs.explore.runs import StateCounter, leading_to_final, shortest_run
from cka.programs.model.letters import written
from cka.search.reachability import breadth_first


class BlockingSearch:
    def __init__(self, network: Network, counter: StateCounter) -> None:
        self._network = network
        self._counter = counter
        self._reduced: Callable[[State], list[Move]] = cache(partial(stubborn_moves, network))
        self._live: set[State] = set()
        self._blocked: set[State] = set()

    def some_run(self) -> list[Move] | None:
        """A blocked run of single actions. The reduction finds one if there is one, but it may not be the shortest."""
        return shortest_run(self._network.start, self._reduced, self._is_blocked, self._counter)

    def run_spelling(self, word: Sequence[str]) -> list[Move] | None:
        """A blocked run with just these actions, if there is one."""

        def moves(pair: tuple[State, int]) -> Iterator[tuple[Step, tuple[State, int]]]:
            state, done = pair
            for step, target in self._network.moves(state):
                if [each.label for each in written(step)] == list(word[done : done + len(step)]):
                    yield step, (target, done + len(step))

        def is_goal(pair: tuple[State, int]) -> bool:
            return pair[1] == len(word) and self._is_blocked(pair[0])

        run = shortest_run((self._network.start, 0), moves, is_goal, self._counter)
        return None if run is None else [(step, state) for step, (state, _) in run]

    def shortest(self, together: Collection[Term], fuel: Fuel) -> list[Move] | None:
        """In the whole product, with the steps among `together`. The work burns fuel."""
        network, paid = self._network, self._counter.states

        def moves(state: State) -> list[Move]:
            nonlocal paid
            fuel.burn((self._counter.states - paid) * len(network.components))
            paid = self._counter.states
            return network.moves(state, together)

        return shortest_run(network.start, moves, self._is_blocked, self._counter)

    def way_to_deadlock(self, run: list[Move]) -> list[Move] | None:
        """How a blocked run can go on until nothing can happen. None if something always can."""
        state = run[-1][1] if run else self._network.start
        return shortest_run(state, self._reduced, lambda each: not self._reduced(each), self._counter)

    def _is_blocked(self, start: State) -> bool:
        """Looks outwards for the nearest state that is known to be live, and remembers all that this shows."""
        sources: dict[State, list[State]] = {start: []}

        def successors(state: State) -> Iterator[State]:
            if state in self._blocked:
                return
            if state is not start:
                self._counter.count()
            for _, target in self._reduced(state):
                sources.setdefault(target, []).append(state)
                yield target

        for state in breadth_first([start], successors):
            if state in self._live or self._network.is_complete(state):
                self._live.update(breadth_first([state], sources.__getitem__))
                return False
        self._blocked.update(sources)
        return True


def blocked_path(graph: StepGraph, counter: StateCounter) -> list[tuple[Step, int]] | None:
    """For a written automaton: a shortest path to a state from which no final state can be reached."""
    live = leading_to_final(graph)
    return shortest_run(graph.start, graph.edges.__getitem__, lambda state: state not in live, counter)

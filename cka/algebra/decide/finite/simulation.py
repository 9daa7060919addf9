"""Which right states simulate each left state.

A right state q simulates a left state p if q is final when p is, and each edge of p is matched by an edge of q
with the same letter, to a state that simulates its target. Then q accepts every word that p does, by induction
on the word. Edges to states that accept nothing lie on no such word, and need no match.

We start from all pairs, and strike out those that break the condition until none does.
"""

from collections import deque
from collections.abc import Iterator

from cka.algebra.decide.finite.nfa import Nfa
from cka.algebra.decide.finite.subsets import Subsets


def simulate(left_reversed: Nfa, right_reversed: Subsets, result: list[int]) -> Iterator[int]:
    """Yields the cost of each step. Only at the end is `result` given the set for each left state."""
    into, before = left_reversed.edges, right_reversed.after
    simulating = [(1 << right_reversed.size) - 1] * len(into)
    for final in left_reversed.starts:
        simulating[final] = right_reversed.starts
    # A state waits if the edges into it have not been matched since its set last shrank.
    queue, waiting = deque(left_reversed.starts), set(left_reversed.starts)
    live = set(waiting)
    while queue:
        target = queue.popleft()
        waiting.discard(target)
        for letter, sources in into[target].items():
            matching = before(simulating[target], letter)
            for source in sources:
                kept = simulating[source] & matching
                if kept != simulating[source] or source not in live:
                    simulating[source] = kept
                    if source not in waiting:
                        live.add(source)
                        waiting.add(source)
                        queue.append(source)
        yield 1 + len(into[target])
    result[:] = simulating

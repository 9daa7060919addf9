"""The search for a missing word, in one direction.

It follows left states beside the set of all states that the right automaton can be in after the same word. A left
state is dropped beside a set in two cases, and neither loses the last missing word:

- A state of the set simulates it, so that no word is missing from there.
- It has been followed beside a subset. That accepts less, so a word missing from here is missing from there.
"""

from collections import defaultdict
from collections.abc import Generator
from heapq import heappop, heappush
from itertools import count

from cka.algebra.decide.finite.nfa import Nfa
from cka.algebra.decide.finite.subsets import Subsets
from cka.search.paths import Trail, word_of

_COMPARISONS_PER_UNIT = 32
_STATES_PER_UNIT = 4


def search(
    left: Nfa, right: Subsets, simulating: list[int], shortest: bool = False
) -> Generator[int, None, list[int] | None]:
    """Yields the cost of each step, and returns a missing word if there is one.

    Small sets go first, since they rule out the most and are nearest to rejecting; or short words, if a shortest is
    wanted. `simulating` has some right states that simulate each left state, and may gain more between steps.
    """
    edges, finals, after = left.edges, left.finals, right.after
    if not right.starts & right.finals and not finals.isdisjoint(left.starts):
        return []
    followed: dict[int, list[int]] = defaultdict(list)  # the sets, for each left state
    queued: dict[int, set[int]] = defaultdict(set)  # the left states, for each set
    ticket = count(1)
    heap: list[tuple[int, int, int, set[int], int, Trail]] = [(0, 0, 0, set(left.starts), right.starts, None)]
    while heap:
        _, length, _, states, others, trail = heappop(heap)
        moves: dict[int, set[int]] = defaultdict(set)
        joined, comparisons = others.__or__, 0
        for state in states:
            if simulating[state] & others:
                continue
            earlier = followed[state]
            comparisons += len(earlier)
            if others in map(joined, earlier):  # one of them is a subset
                continue
            earlier.append(others)
            for letter, targets in edges[state].items():
                moves[letter].update(targets)
        for letter in sorted(moves):
            reached, following = moves[letter], after(others, letter)
            if not following & right.finals and not finals.isdisjoint(reached):
                return word_of((letter, trail))
            known = queued[following]
            if fresh := reached - known:
                known |= fresh
                rank = length if shortest else following.bit_count()
                heappush(heap, (rank, length + 1, next(ticket), fresh, following, (letter, trail)))
        yield 1 + len(moves) + len(states) // _STATES_PER_UNIT + comparisons // _COMPARISONS_PER_UNIT
    return None

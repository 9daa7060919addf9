"""Stubborn sets (Valmari): of the moves that are enabled in a state, a few that are enough to take first.

A set of moves is *stubborn* in a state if it has every move that conflicts with an enabled member, and a necessary
enabling set of each disabled member. Take any run from that state with no move of the set. It enables no member, and it
commutes with each enabled one. (Its first move to touch that member's cells would find the member's guards still true, and
so would be in conflict with it.) Hence:

1. If a run has a move of the set, then the first such move is enabled now, and can be moved to the front.
2. If it has none, then each enabled member can be put before or after it, with the same end. A move outside the set that
   faults at the end of the run still does so.

A union of stubborn sets is stubborn. Which set is chosen matters only for speed.
"""

from collections.abc import Callable, Iterable, Sequence, Set
from typing import NamedTuple

from cka.programs.explore.reduced.dependence import Dependence, Moves
from cka.programs.model.program import State

_SEEDS_PER_MOVE = 3  # a large set is worth more tries at a smaller one
_ENABLED_COST = 16  # of one more enabled move in a set, where a disabled one costs 1


class Visibility(NamedTuple):
    """A set with an enabled move that is `visible` must have the `required` moves, or without those, every move."""

    visible: Moves = frozenset()
    required: Callable[[State], Moves] | None = None


class StubbornSets:
    """A set is given as its enabled moves."""

    def __init__(self, dependence: Dependence, visibility: Visibility) -> None:
        self._dependence = dependence
        self._visible, self._required = visibility

    def small(self, state: State, enabled: Sequence[int], seeds: Sequence[int]) -> Sequence[int]:
        """A small one that has one of the seeds, which are enabled. The first seeds are tried first."""
        best, is_enabled, tried = enabled, frozenset(enabled), set[int]()
        for seed in seeds:
            if len(best) == 1 or len(tried) >= _SEEDS_PER_MOVE * len(best):
                break
            best = self._closure(state, is_enabled, [seed], len(best), tried) or best
            tried.add(seed)
        return best

    def around(self, state: State, enabled: Sequence[int], moves: Iterable[int]) -> Sequence[int]:
        """One that has all these moves. It may have no enabled one."""
        found = self._closure(state, frozenset(enabled), moves, len(enabled), frozenset())
        return enabled if found is None else found

    def _closure(
        self, state: State, enabled: Moves, seeds: Iterable[int], too_many: int, tried: Set[int]
    ) -> list[int] | None:
        """Gives up on a set that takes in an earlier seed, which is unlikely to be better than that seed's own."""
        dependence = self._dependence
        members, chosen, disabled = set[int](), list[int](), list[int]()
        pinned = set[int]()  # slots that an enabled member guards, so that only members can move them
        new, done, sees = frozenset(seeds), 0, False
        while True:
            if new:
                members |= new
                chosen += sorted(new & enabled)
                disabled += sorted(new - enabled)
                if len(chosen) >= too_many or not tried.isdisjoint(new):
                    return None
            if done < len(chosen):
                move = chosen[done]
                done += 1
                pinned.update(dependence.footprints[move].guards)
                new = dependence.conflicts(move) - members
                if not sees and move in self._visible:
                    if self._required is None:
                        return None
                    new, sees = new | (self._required(state) - members), True
            elif disabled:
                options = dependence.enabling_sets(disabled.pop(), state)
                new = _cheapest((self._unpinned(each - members, state, pinned) for each in options), enabled)
            else:
                return chosen

    def _unpinned(self, moves: Moves, state: State, pinned: Set[int]) -> Moves:
        """A move that waits for a pinned slot is as good as a member, since it needs one to happen first."""
        footprints, waiting = self._dependence.footprints, []
        for move in moves:
            for slot, places in footprints[move].guards.items():
                if slot in pinned and state[slot] not in places:
                    waiting.append(move)
                    break
        return moves.difference(waiting)


def _cheapest(options: Iterable[Moves], enabled: Moves) -> Moves:
    """There is at least one option."""
    seen = []
    for option in options:
        if not option:
            return option
        seen.append(option)
    return min(seen, key=lambda option: len(option) + _ENABLED_COST * len(option & enabled))

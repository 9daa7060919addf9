"""Partial-order reduction: of the actions that can happen in a state, a few that are enough to try first.

Completing the run counts as one more action, which every component offers where it may end. A set of components is
*closed* if each action that one of them offers either is refused by one of them, or can happen and involves only
them. While nothing in a closed set moves, the rest can neither enable nor disable any of those actions, and commutes
with them all. So a run to completion can be reordered to start in the set: a state can be completed exactly if it
can be by such actions alone.

Nor is a state that cannot be completed ever missed. Take a run to one from a visited state. If the run has an action
of that state's set, the first can be moved to the front, which leaves a shorter run from a visited state. If it has
none, a step towards completion commutes with all of it, and leads to a visited state that is nearer to completion and
has such a run of the same length. Neither can go on for ever, unless a visited state cannot be completed itself.
"""

from cka.protocols.components import Component
from cka.protocols.network import Move, Network, State
from cka.terms import Term


def stubborn_moves(network: Network, state: State) -> list[Move]:
    chosen = _Choice(network, state).smallest()
    return [((action,), after) for action in chosen if (after := network.after_action(state, action))]


class _Choice:
    def __init__(self, network: Network, state: State) -> None:
        self._parties = parties = network.parties
        self._offers = offers = list(map(Component.offers, network.components, state))
        self._unfinished = [at for at, each in enumerate(network.components) if not each.may_end(state[at])]
        self._enabled = {
            action: None
            for own in offers[: network.movers]
            for action in own
            if all(action in offers[at] for at in parties[action])
        }

    def smallest(self) -> list[Term]:
        """The actions of the best closed set that is found, or all if completing can happen and so involves everyone."""
        best, tried = list(self._enabled), set[int]()
        for action in self._enabled if self._unfinished else ():
            seed = self._parties[action][0]
            if len(best) > 1 and seed not in tried:
                best = self._closure(seed, len(best), tried) or best
                tried.add(seed)
        return best

    def _closure(self, seed: int, too_many: int, tried: set[int]) -> list[Term] | None:
        """What can happen in a closed set around the seed. One that takes in an earlier seed is unlikely to be better."""
        members, pending, chosen = {seed}, [seed], dict[Term, None]()
        while pending:
            for action in self._offers[pending.pop()]:
                parties = self._parties[action]
                if action in self._enabled:
                    chosen[action] = None
                    needed = [at for at in parties if at not in members]
                else:
                    # If none refuses it, it is in no thread, and can never happen.
                    refusers = [at for at in parties if action not in self._offers[at]]
                    needed = refusers[:1] if members.isdisjoint(refusers) else []
                if len(chosen) >= too_many or not tried.isdisjoint(needed):
                    return None
                pending += needed
                members.update(needed)
            if not pending and members.isdisjoint(self._unfinished):
                pending.append(self._unfinished[0])
                members.add(self._unfinished[0])
        return list(chosen)

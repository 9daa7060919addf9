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

The same argument, for a run that ends with a given action, shows that if no state is blocked then every action that can
ever happen is enabled in some visited state. A silent move counts as an action that involves only its own component.
"""

from itertools import chain

from cka.programs.explore.product.network import Move, Network, State


def stubborn_moves(network: Network, state: State) -> list[Move]:
    network.visit(state)
    return network.single_moves(*_smallest(network))


_Chosen = tuple[list[int], list[int]]  # actions by their numbers, and components that move silently


def _smallest(network: Network) -> _Chosen:
    """The moves of the best closed set that is found, or all if completing can happen and so involves everyone."""
    best, tried = (sorted(network.enabled), sorted(network.moving_silently)), set[int]()
    if network.unfinished:
        for seed in chain(best[1], (network.parties[number][0] for number in best[0])):
            size = len(best[0]) + len(best[1])
            if size <= 1:
                break
            if seed not in tried:
                best = _closure(network, seed, size, tried) or best
                tried.add(seed)
    return best


def _closure(network: Network, seed: int, too_many: int, tried: set[int]) -> _Chosen | None:
    """What can happen in a closed set around the seed. One that takes in an earlier seed is unlikely to be better."""
    members, pending, chosen, silent = {seed}, [seed], dict[int, None](), list[int]()
    offers, enabled = network.offers, network.enabled
    while pending:
        member = pending.pop()
        if member in network.moving_silently:
            silent.append(member)
        for number in offers[member]:
            parties = network.parties[number]
            if number in enabled:
                chosen[number] = None
                needed = [at for at in parties if at not in members]
            else:
                # If none refuses it, it is in no thread, and can never happen.
                refusers = [at for at in parties if number not in offers[at]]
                needed = refusers[:1] if members.isdisjoint(refusers) else []
            if len(chosen) + len(silent) >= too_many or not tried.isdisjoint(needed):
                return None
            pending += needed
            members.update(needed)
        if not pending and members.isdisjoint(network.unfinished):
            pending.append(min(network.unfinished))
            members.add(pending[0])
    return list(chosen), silent

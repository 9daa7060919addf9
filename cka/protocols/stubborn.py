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

from cka.protocols.network import Move, Network, State
from cka.terms import Term


def stubborn_moves(network: Network, state: State) -> list[Move]:
    moves = network.moves(state)
    components = network.components
    unfinished = [at for at, each in enumerate(components) if not each.may_end(state[at])]
    if len(moves) <= 1 or not unfinished:  # completing involves every component
        return moves
    enabled = {step[0] for step, _ in moves}
    best = enabled
    for seed in dict.fromkeys(network.parties[step[0]][0] for step, _ in moves):
        best = _closure(network, state, seed, enabled, unfinished, len(best)) or best
        if len(best) == 1:
            break
    return [move for move in moves if move[0][0] in best]


def _closure(
    network: Network, state: State, seed: int, enabled: set[Term], unfinished: list[int], too_many: int
) -> set[Term] | None:
    """The actions that can happen in a closed set with this component in it, unless there are too many."""
    components, members, chosen = network.components, {seed}, set()
    pending = [seed]
    while pending:
        number = pending.pop()
        for action in components[number].offers(state[number]):
            parties = network.parties[action]
            if action in enabled:
                chosen.add(action)
                if len(chosen) >= too_many:
                    return None
                needed = parties
            else:
                # An action that no thread has is refused for ever, and then no component is needed.
                refusing = [at for at in parties if action not in components[at].offers(state[at])]
                needed = refusing[:1] if members.isdisjoint(refusing) else []
            pending += [each for each in needed if each not in members]
            members.update(needed)
        if not pending and members.isdisjoint(unfinished):
            pending.append(unfinished[0])
            members.add(unfinished[0])
    return chosen

"""Inclusion of traces, as inclusion of automata whose letters are moves between two stores.

The search follows one place of the lower term, beside the set of places where the upper one can be after the same
moves. The store may change in any way between moves, so it is no part of that state. The pairs of stores of a move fall
into classes by the set that they lead to. A smaller set follows less, so only the minimal sets matter.
"""

from collections import deque
from collections.abc import Iterator

from cka.core.terms import Term
from cka.programs.explore.refinement.closures import Reached
from cka.programs.explore.refinement.following import Answers, Places
from cka.programs.explore.refinement.stores import Stores
from cka.search.paths import Trail, word_of
from cka_encodings.relations import Function

Path = list[tuple[Term | None, Places]]  # each letter of the lower term, and where the upper one is after it


def minimal_sets(stores: Stores, pairs: Function, reached: Reached) -> Iterator[Places]:
    """Of the sets of places that the pairs lead to, those that include no other."""
    possible = {place: relation for place, relation in reached.items() if (pairs & relation).satisfiable()}
    stores.pay(len(reached) // 4)
    while pairs.satisfiable():
        chosen, places, covered = pairs, [], pairs
        for place, relation in possible.items():
            if (avoiding := chosen & ~relation).satisfiable():
                chosen = avoiding
            else:
                places.append(place)
                covered &= relation
        stores.pay(1 + len(possible) // 2)
        yield frozenset(places)
        pairs &= ~covered


def unable_to_end(stores: Stores, pairs: Function, reached: Reached) -> Function:
    """The pairs that lead to no place where the term may end."""
    for place, relation in reached.items():
        if place.nullable:
            pairs &= ~relation
    stores.pay(1 + len(reached) // 8)
    return pairs


def failing_path(answers: Answers, lower: Term, upper: Term) -> Path | None:
    """A shortest complete run of `lower` on which `upper` can be left behind. Its last set of places is left empty."""
    stores, start = answers.stores, frozenset([upper])
    if lower.nullable and unable_to_end(stores, stores.identity, answers.reached(start, None)).satisfiable():
        return [(None, frozenset())]
    pending: deque[tuple[Term, Places, Trail]] = deque([(lower, start, None)])
    visited = {lower: [start]}
    classes: dict[tuple[Places, Term], list[Places]] = {}
    while pending:
        place, places, trail = pending.popleft()
        if place in places:  # a term follows its own traces
            continue
        for letter, targets in answers.moves(place).items():
            pairs, reached = answers.effect(letter), answers.reached(places, letter)
            if any(each.nullable for each in targets) and unable_to_end(stores, pairs, reached).satisfiable():
                return word_of(((letter, frozenset()), trail))
            for target in filter(answers.moves, targets):
                if (places, letter) not in classes:
                    classes[places, letter] = sorted(minimal_sets(stores, pairs, reached), key=len)
                minimal = visited.setdefault(target, [])
                for following in classes[places, letter]:
                    stores.pay(1 + len(minimal) // 32)
                    if not any(map(following.issuperset, minimal)):
                        minimal[:] = [*(other for other in minimal if not following <= other), following]
                        pending.append((target, following, ((letter, following), trail)))
    return None

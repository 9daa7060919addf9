"""Stores for a failing run, chosen so that the environment changes few cells.

This is a search for a cheapest path, on sets of stores. A move of the term is free, and a change of one cell between two
moves costs 1. Besides the sets of places that the failing run came by, it tries a few others that the same letters lead
to, since the smallest set may be one that only a needless change gives.
"""

from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from cka.core.errors import InternalError
from cka.core.terms import Term
from cka.programs.explore.refinement.closures import Reached
from cka.programs.explore.refinement.following import Answers, Places
from cka.programs.explore.refinement.inclusion import Path, minimal_sets, unable_to_end
from cka.programs.explore.refinement.stores import Preference, Stores
from cka.programs.semantics.refinements import TraceMove
from cka_encodings.relations import Function

_OTHER_SETS = 4  # after each move


class _Arrival(NamedTuple):
    done: int  # moves
    places: Places  # the upper term is at no others
    stores: Function
    source: "_Arrival | None" = None
    pairs: Function | None = None  # of the move that led here, or None for a change by the environment


class QuietTraces:
    def __init__(self, answers: Answers, upper: Term, path: Path) -> None:
        self._stores, self._path, self._end = answers.stores, path, _cheapest(answers, upper, path)

    def pick(self, prefer: Preference) -> list[TraceMove]:
        stores, arrival, trace = self._stores, self._end, []
        values, store = stores.pick(arrival.stores, prefer)
        while source := arrival.source:
            after = values
            earlier = stores.near(store) if arrival.pairs is None else stores.starts(arrival.pairs, store)
            values, store = stores.pick(earlier & source.stores, prefer)
            if arrival.pairs is not None:
                trace.append(TraceMove(self._path[source.done][0], stores.state(values), stores.state(after)))
            arrival = source
        return trace[::-1]


def _cheapest(answers: Answers, upper: Term, path: Path) -> _Arrival:
    stores = answers.stores
    pending = deque([_Arrival(0, frozenset([upper]), stores.every)])
    seen: dict[tuple[int, Places], Function] = {}
    tried = [[places] for _, places in path]
    while pending:
        arrival = pending.popleft()
        done, places = arrival.done, arrival.places
        known = seen.get((done, places), stores.relations.false)
        if not (arrival.stores & ~known).satisfiable():
            continue
        if done == len(path):
            return arrival
        seen[done, places] = known | arrival.stores
        pending.append(_Arrival(done, places, stores.near(arrival.stores), arrival))
        letter, sets = path[done][0], tried[done]
        pairs = answers.effect(letter) & stores.starting_in(arrival.stores)
        reached = answers.reached(places, letter)
        if done + 1 == len(path):
            options = [(sets[0], unable_to_end(stores, pairs, reached))]
        else:
            others = (each for each in _classes(stores, pairs, reached) if each not in sets)
            sets += list(islice(others, 1 + _OTHER_SETS - len(sets)))
            options = [(each, _within(stores, pairs, reached, each)) for each in reversed(sets)]
        pending.extendleft(_Arrival(done + 1, each, stores.ends(own), arrival, own) for each, own in options)
    raise InternalError("no stores fit a failing run that was found")


def _within(stores: Stores, pairs: Function, reached: Reached, places: Places) -> Function:
    """The pairs that lead to none but these places."""
    for place, relation in reached.items():
        if place not in places:
            pairs &= ~relation
    stores.pay(1 + len(reached) // 4)
    return pairs


def _classes(stores: Stores, pairs: Function, reached: Reached) -> Iterator[Places]:
    """Each set of places that some of the pairs lead to."""
    while pairs.satisfiable():
        places = next(minimal_sets(stores, pairs, reached))
        yield places
        pairs &= ~_within(stores, pairs, reached, places)

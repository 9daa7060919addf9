"""All that any number of commands lead to, from some relation at each of some places.

It is a least fixed point, found one strongly connected component of places at a time. Two things speed it up. Each adds
only real paths, and the ordinary moves stay, so neither changes an answer.

- A loop that counts would take a round for each value. So one that goes on for long gets a *shortcut*: a relation of
  paths from a place to itself, squared again and again.
- A loop that scrambles its variables has a simple closure, but huge diagrams on the way to it. So it gets *hubs*: all
  that leads to one store at one place leads to all that this leads to, and both are sets, which are cheap.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from random import Random
from typing import NamedTuple

from cka.core.terms import Term
from cka.programs.explore.refinement.stores import Stores
from cka.search.components import components
from cka_encodings.relations import Function, Step

Reached = dict[Term, Function]

_ROUNDS_WITHOUT_SHORTCUTS = 16
_LARGEST_SQUARED, _LARGEST_WITHOUT_HUBS = 2000, 2000  # nodes
_MOST_HUBS, _MOST_ROUNDS_FOR_A_HUB = 12, 4096
_MOST_BITS_FOR_HUBS = 15  # among more stores, a few hubs serve too few pairs, and only spoil regular diagrams


class Edge(NamedTuple):
    """A command, and the places that it may lead to."""

    steps: Sequence[Step]
    targets: Sequence[Term]


class _Hub(NamedTuple):
    before: Reached  # sets of stores, at the places of one component
    after: Reached


class Closures:
    """Its tables get only finished entries, so it may be interrupted at any time."""

    def __init__(self, stores: Stores, edges: Callable[[Term], Sequence[Edge]]) -> None:
        self._stores, self._edges, self._empty = stores, edges, stores.relations.false
        self._shortcuts: dict[Term, Step] = {}
        self._hubs: dict[frozenset[Term], list[_Hub]] = {}  # by component

    def closed(self, starts: Reached) -> Reached:
        reached, fresh = dict(starts), dict(starts)  # `fresh` has the pairs that have not been moved from
        for component in reversed(list(components(starts, self._targets))):
            order = self._reverse_postorder(component)
            is_loop = len(order) > 1 or order[0] in self._targets(order[0])
            for rounds in count(1):
                for place in order:
                    if is_loop and place in fresh and fresh[place].node_count() > _LARGEST_WITHOUT_HUBS:
                        self._pass_hubs(place, order, reached, fresh, _LARGEST_WITHOUT_HUBS)
                    self._move_from(place, reached, fresh)
                if not (unfinished := [place for place in order if place in fresh]):
                    break
                if rounds >= _ROUNDS_WITHOUT_SHORTCUTS and rounds.bit_count() == 1:
                    for place in reversed(unfinished):
                        if not self._add_shortcut(place, order, rounds // _ROUNDS_WITHOUT_SHORTCUTS):
                            self._pass_hubs(place, order, reached, fresh, 0)
                            break
        return reached

    def _targets(self, place: Term) -> list[Term]:
        return [target for edge in self._edges(place) for target in edge.targets]

    def _reverse_postorder(self, component: list[Term]) -> list[Term]:
        """In this order, only the moves that close a loop lead backwards."""
        unseen, finished = set(component[1:]), []
        path = [(component[0], iter(self._targets(component[0]) if unseen else ()))]
        while path:
            if (target := next((each for each in path[-1][1] if each in unseen), None)) is None:
                finished.append(path.pop()[0])
            else:
                unseen.remove(target)
                path.append((target, iter(self._targets(target))))
        return finished[::-1]

    def _add(self, place: Term, function: Function, reached: Reached, fresh: Reached) -> None:
        old = reached.get(place, self._empty)
        if (new := function & ~old).satisfiable():
            reached[place] = old | new
            fresh[place] = fresh.get(place, new) | new

    def _move_from(self, place: Term, reached: Reached, fresh: Reached) -> None:
        self._stores.pay(1)
        if (function := fresh.pop(place, None)) is None:
            return
        if shortcut := self._shortcuts.get(place):
            function |= self._stores.after(function, [shortcut])
            reached[place] |= function
        for steps, targets in self._edges(place):
            moved = self._stores.after(function, steps)
            for target in targets:
                self._add(target, moved, reached, fresh)

    def _spread(self, place: Term, function: Function, order: list[Term], rounds: int) -> Reached:
        """Some of what it leads to, in so many rounds through its component."""
        reached, fresh, at = {place: function}, {place: function}, order.index(place)
        for _ in range(rounds):
            if fresh.keys().isdisjoint(order):
                break
            for each in order[at:] + order[:at]:
                self._move_from(each, reached, fresh)
        return {each: reached[each] for each in order if each in reached}

    def _add_shortcut(self, place: Term, order: list[Term], rounds: int) -> bool:
        """Whether its diagram stays small until squaring adds nothing."""
        stores = self._stores
        loops = self._spread(place, stores.identity, order, rounds)[place]
        while loops.node_count() <= _LARGEST_SQUARED:
            self._shortcuts[place] = step = stores.as_step(loops)
            loops, before = stores.after(loops, [step]), loops
            if loops == before:
                return True
        return False

    def _pass_hubs(self, place: Term, order: list[Term], reached: Reached, fresh: Reached, most: int) -> None:
        """It makes a new hub as long as the known ones leave more than `most` nodes fresh at this place."""
        stores, hubs = self._stores, self._hubs.setdefault(frozenset(order), [])
        rest = fresh[place]
        for number in range(_MOST_HUBS if stores.width <= _MOST_BITS_FOR_HUBS else 0):
            if number == len(hubs):
                if not rest.satisfiable() or rest.node_count() <= most:
                    return
                _, store = stores.pick(stores.ends(rest), partial(Random(number).choice, (False, True)))
                after = self._spread(place, store, order, _MOST_ROUNDS_FOR_A_HUB)
                hubs.append(_Hub(self._leading_to(place, store, order), after))
            before, after = hubs[number]
            origins = stores.starting_in(stores.starts(rest, before.get(place, self._empty)))
            for each, ends in after.items() if origins.satisfiable() else ():
                known, pairs = reached.get(each, self._empty), origins & ends
                if each is place:
                    rest &= ~pairs
                if (pairs & ~known).satisfiable():  # all of it counts as fresh, since that diagram is smaller
                    reached[each], fresh[each] = known | pairs, fresh.get(each, pairs) | pairs
                stores.pay(2)

    def _leading_to(self, place: Term, store: Function, order: list[Term]) -> Reached:
        """Some of the stores, at the places of the component, that lead to this one."""
        sources: dict[Term, list[tuple[Term, Sequence[Step]]]] = {each: [] for each in order}
        for source in order:
            for steps, targets in self._edges(source):
                for target in filter(sources.__contains__, targets):
                    sources[target].append((source, steps))
        reached, fresh = {place: store}, {place: store}
        for _ in range(_MOST_ROUNDS_FOR_A_HUB):
            for target in filter(fresh.__contains__, reversed(order)):
                ends = fresh.pop(target)
                for source, steps in sources[target]:
                    self._add(source, self._stores.before(ends, steps), reached, fresh)
            if not fresh:
                break
        return reached

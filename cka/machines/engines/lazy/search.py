"""The search for an input that several observers all accept, one place of the input after another.

Two prefixes of one length can be continued in the same ways. So if every observer has the same key after both,
and one has no cost higher than the other's, the other is dropped: whatever completes it completes the first too.
"""

from collections.abc import Hashable, Iterator, Sequence
from heapq import nsmallest
from itertools import islice, product
from operator import attrgetter, le
from typing import Final, NamedTuple, Protocol

from cka.machines.engines.lazy.reader import END, Budget, Thread
from cka.search.paths import Trail, word_of

_PROBE_WIDTH: Final = 2
_WORK_A_PROBE: Final = 4  # how many times a probe's work is done by the full search before each
_MOST_RIVALS: Final = 8  # that a prefix's costs are compared with; one that escapes only wastes time
_KEY: Final = attrgetter("key")


class ObserverState(NamedTuple):
    """What an observer knows after a prefix of the input."""

    key: Hashable
    costs: tuple[int, ...] = ()
    threads: Sequence[Thread] = ()
    state: int = 0  # of a comparison
    text: str = ""  # the input so far, if an expression needs it


class Observer(Protocol):
    """A nondeterministic automaton. It accepts an input if it has a view after `END`.

    Of two views with one key, if no cost of the first is higher, the first accepts all that the second does.
    """

    def start(self) -> ObserverState: ...

    def after(self, view: ObserverState, char: str) -> Sequence[ObserverState]: ...


class _Prefix(NamedTuple):
    text: Trail
    views: tuple[ObserverState, ...]
    costs: tuple[int, ...]


class Found(NamedTuple):
    text: str
    views: tuple[ObserverState, ...]


class Search:
    def __init__(
        self, classes: Sequence[str], lengths: range, observers: Sequence[Observer], budget: Budget
    ) -> None:
        """`classes` has the characters of each place. The cheapest observers are best put first."""
        self._classes = classes
        self._lengths = lengths
        self._longest = max(lengths[-1:], default=-1)
        self._observers = observers
        self._budget = budget

    def find(self) -> Found | None:
        """Every prefix is followed, but now and then a probe goes ahead with a few, which may end it early."""
        layer = [_Prefix(None, tuple(observer.start() for observer in self._observers), ())]
        work = 0
        for place in range(self._longest + 1):
            work += len(layer)
            if (
                len(layer) > _PROBE_WIDTH
                and work > _WORK_A_PROBE * _PROBE_WIDTH * (self._longest - place) > 0
            ):
                work = 0
                if found := self._probe(layer, place):
                    return found
            if found := self._ending(layer, place):
                return found
            if not (layer := self._next_layer(layer, place)):
                break
        return None

    def _probe(self, layer: list[_Prefix], start: int) -> Found | None:
        for place in range(start, self._longest + 1):
            layer = nsmallest(_PROBE_WIDTH, layer, key=lambda prefix: sum(prefix.costs))
            if found := self._ending(layer, place):
                return found
            if not (layer := self._next_layer(layer, place)):
                break
        return None

    def _ending(self, layer: list[_Prefix], place: int) -> Found | None:
        if place in self._lengths:
            for prefix in layer:
                for views in self._after(prefix, END):
                    return Found("".join(word_of(prefix.text)), views)
        return None

    def _after(self, prefix: _Prefix, char: str) -> Iterator[tuple[ObserverState, ...]]:
        self._budget.spend(1)
        each_observers = []
        for observer, view in zip(self._observers, prefix.views, strict=True):
            if not (views := observer.after(view, char)):
                return iter(())
            each_observers.append(views)
        return product(*each_observers)

    def _next_layer(self, layer: list[_Prefix], place: int) -> list[_Prefix]:
        if place == self._longest:
            return []
        by_key: dict[Hashable, dict[tuple[int, ...], _Prefix]] = {}
        room = 0
        for prefix in layer:
            for char in self._classes[place]:
                for views in self._after(prefix, char):
                    self._budget.spend(1)
                    rivals = by_key.setdefault(tuple(map(_KEY, views)), {})
                    costs = tuple(cost for view in views for cost in view.costs)
                    if _makes_room(rivals, costs):
                        rivals[costs] = _Prefix((char, prefix.text), views, costs)
                        room += 1 + sum(thread.room for view in views for thread in view.threads)
                        self._budget.hold(room)
        return [prefix for rivals in by_key.values() for prefix in rivals.values()]


def _makes_room(rivals: dict[tuple[int, ...], _Prefix], costs: tuple[int, ...]) -> bool:
    """Whether no rival is as good as these costs. If so, those that they are as good as are removed."""
    if not rivals:
        return True
    compared = list(islice(rivals, _MOST_RIVALS))
    if costs in rivals or any(all(map(le, rival, costs)) for rival in compared):
        return False
    for rival in compared:
        if all(map(le, costs, rival)):
            del rivals[rival]
    return True

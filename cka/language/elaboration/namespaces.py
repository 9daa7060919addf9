"""Names and what they stand for, across imports. A file's own names hide imported ones, which hide those of `std:`.

A file does not copy the names of its imports. It points to their namespaces, and an index that all the files of
a run share says which of them define a name. So a long chain of imports costs no more than its length.
"""

from collections.abc import Iterator
from typing import Generic, NamedTuple, TypeVar

from cka.language.spelling import Lexicon
from cka.model.errors import InputError
from cka.terms import postorder

T = TypeVar("T")


class RestsOnError(Exception):
    """A name's meaning is not known, because of an error that has been reported."""

    def __init__(self, cause: InputError) -> None:
        self.cause = cause


class Ambiguous(Exception):
    """Two imported files give a name different meanings."""


class _Offer(NamedTuple, Generic[T]):
    meaning: T | InputError
    standard: bool


class Index(Generic[T]):
    """Which namespaces define each name. A set of namespaces is a number, with a bit for each."""

    def __init__(self) -> None:
        self.namespaces: list[Namespace[T]] = []
        self.definers: dict[str, int] = {}
        self.names: list[str] = []
        self.lexicon = Lexicon(self.names)


class Namespace(Generic[T]):
    def __init__(self, index: Index[T]) -> None:
        self.index = index
        self.own: dict[str, T | InputError] = {}  # an error stands for a definition that it spoilt
        self.missing: InputError | None = None  # why some import's names are not known
        self._bit = 0
        self._imports: list[tuple[Namespace[T], bool]] = []
        self._reach = 0  # all that it imports, directly or not
        self._offers: dict[str, list[_Offer[T]]] = {}

    def define(self, name: str, meaning: T | InputError) -> None:
        index = self.index
        if not self._bit:
            self._bit = 1 << len(index.namespaces)
            index.namespaces.append(self)
        if name not in index.definers:
            index.names.append(name)
        index.definers[name] = index.definers.get(name, 0) | self._bit
        self.own[name] = meaning

    def include(self, other: "Namespace[T]", standard: bool) -> None:
        """`other` has been read to its end."""
        self._imports.append((other, standard))
        self._reach |= other._reach | other._bit
        self.missing = self.missing or other.missing
        self._offers.clear()

    def has(self, name: str) -> bool:
        return bool(self.index.definers.get(name, 0) & (self._reach | self._bit))

    def find(self, name: str) -> T | None:
        """Raises `Ambiguous` or `RestsOnError`."""
        if name not in self.own and self.missing:
            raise RestsOnError(self.missing)
        meanings = self._meanings(name)
        for meaning in meanings:
            if isinstance(meaning, InputError):
                raise RestsOnError(meaning)
            if meaning is not meanings[0]:
                raise Ambiguous
        return None if not meanings or isinstance(meanings[0], InputError) else meanings[0]

    def peek(self, name: str) -> T | None:
        """Some meaning of the name, for a hint or a listing."""
        return next((each for each in self._meanings(name) if not isinstance(each, InputError)), None)

    def visible(self) -> Iterator[tuple[str, T]]:
        for name in self.index.names:
            if (meaning := self.peek(name)) is not None:
                yield name, meaning

    def similar(self, name: str) -> list[str]:
        return [each for each in self.index.lexicon.near(name) if self.has(each)]

    def _meanings(self, name: str) -> list[T | InputError]:
        if name in self.own:
            return [self.own[name]]
        definers = self.index.definers.get(name, 0) & self._reach
        if definers.bit_count() <= 1:
            return [self.index.namespaces[definers.bit_length() - 1].own[name]] if definers else []
        offers = self._imported(name)
        return [meaning for meaning, standard in offers if not standard] or [meaning for meaning, _ in offers]

    def _imported(self, name: str) -> list[_Offer[T]]:
        """What the imports offer for a name that several files define."""

        def unasked(space: Namespace[T]) -> list[Namespace[T]]:
            below = [] if name in space._offers else [other for other, _ in space._imports]
            return [other for other in below if name not in other.own and other.has(name)]

        for space in postorder([self], unasked):
            if name not in space._offers:
                space._offers[name] = list(space._gather(name).values())
        return self._offers[name]

    def _gather(self, name: str) -> dict[tuple[int, bool], _Offer[T]]:
        found = {}
        for other, standard in self._imports:
            offers = [_Offer(other.own[name], False)] if name in other.own else other._offers.get(name, [])
            for meaning, through_standard in offers:
                offer: _Offer[T] = _Offer(meaning, standard or through_standard)
                found[id(meaning), offer.standard] = offer
        return found

"""Names and what they stand for, across imports. A file's own names hide imported ones, which hide those of `std:`.

A file does not copy the names of its imports. It points to their namespaces, and an index that all the files of
a run share says which of them define a name. So a long chain of imports costs no more than its length.
"""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from itertools import islice
from typing import Generic, NamedTuple, TypeVar

from cka.core.errors import InputError
from cka.core.terms import postorder
from cka.language.elaboration.symbols import Symbol
from cka.language.spelling import Lexicon

T = TypeVar("T")


class RestsOnError(Exception):
    """A name's meaning is not known, because of an error that has been reported."""

    def __init__(self, cause: InputError) -> None:
        self.cause = cause


class Ambiguous(Exception):
    """Two imported files give a name different meanings."""


class _Offer(NamedTuple, Generic[T]):
    key: str
    meaning: T | InputError
    standard: bool
    symbol: Symbol | None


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
        self._own: dict[str, T | InputError] = {}  # an error stands for a definition that it invalidated
        self._order: dict[str, int] = {}
        self.own: Mapping[str, T | InputError] = self._own
        self.symbols: dict[str, Symbol] = {}  # only if they are being recorded
        self.missing: InputError | None = None  # why some import's names are not known
        self._bit = 0
        self._imports: list[tuple[Namespace[T], bool]] = []
        self._reach = 0  # all that it imports, directly or not
        self._offers: dict[tuple[str, ...], list[_Offer[T]]] = {}

    def define(self, name: str, meaning: T | InputError) -> None:
        index = self.index
        if not self._bit:
            self._bit = 1 << len(index.namespaces)
            index.namespaces.append(self)
        if name not in index.definers:
            index.names.append(name)
        index.definers[name] = index.definers.get(name, 0) | self._bit
        self._own[name] = meaning
        self._order.setdefault(name, len(self._order))

    def snapshot(self) -> "Namespace[T]":
        """For looking up what can be seen now, without a copy of it."""
        frozen = copy(self)
        frozen.own, frozen._imports, frozen._offers = (
            _Earlier(self._own, self._order),
            list(self._imports),
            {},
        )
        return frozen

    def include(self, other: "Namespace[T]", standard: bool) -> None:
        """`other` has been read to its end."""
        self._imports.append((other, standard))
        self._reach |= other._reach | other._bit
        self.missing = self.missing or other.missing
        self._offers.clear()

    def has(self, name: str) -> bool:
        return name in self.own or bool(self.index.definers.get(name, 0) & self._reach)

    def find(self, keys: Sequence[str]) -> tuple[str, T | None]:
        """The meaning under any of these spellings of one name, with its key. Raises `Ambiguous` or `RestsOnError`."""
        found = self._own_offers(keys)
        if not found and self.missing:
            raise RestsOnError(self.missing)
        found = found or self._from_imports(keys)
        result: tuple[str, T | None] = keys[-1], None
        for key, meaning, _, _ in found:
            if isinstance(meaning, InputError):
                raise RestsOnError(meaning)
            if meaning is not found[0].meaning:
                raise Ambiguous
            result = key, meaning
        return result

    def peek(self, name: str) -> T | None:
        """Some meaning of the name, for a hint or a listing."""
        meanings = (offer.meaning for offer in self._candidates([name]))
        return next((each for each in meanings if not isinstance(each, InputError)), None)

    def symbol(self, keys: Sequence[str]) -> Symbol | None:
        """Where the name that `find` would take is defined, even if that definition has an error."""
        return next((offer.symbol for offer in self._candidates(keys)), None)

    def visible(self) -> Iterator[tuple[str, T]]:
        for name in self.index.names:
            if (meaning := self.peek(name)) is not None:
                yield name, meaning

    def similar(self, name: str) -> list[str]:
        return [each for each in self.index.lexicon.near(name) if self.has(each)]

    def _candidates(self, keys: Sequence[str]) -> list[_Offer[T]]:
        return self._own_offers(keys) or self._from_imports(keys)

    def _from_imports(self, keys: Sequence[str]) -> list[_Offer[T]]:
        if not self._reach:
            return []
        defined = {
            key: definers for key in keys if (definers := self.index.definers.get(key, 0) & self._reach)
        }
        if sum(definers.bit_count() for definers in defined.values()) <= 1:
            spaces = self.index.namespaces
            return [spaces[definers.bit_length() - 1]._offer(key) for key, definers in defined.items()]
        offers = self._offered(tuple(defined))
        plain = [offer for offer in offers if not offer.standard]
        return plain or offers

    def _offered(self, keys: tuple[str, ...]) -> list[_Offer[T]]:
        """What the imports offer for a name that several files define."""

        def unasked(space: Namespace[T]) -> list[Namespace[T]]:
            below = [] if keys in space._offers else [other for other, _ in space._imports]
            return [other for other in below if not other._own_offers(keys) and any(map(other.has, keys))]

        for space in postorder([self], unasked):
            if keys not in space._offers:
                space._offers[keys] = space._gather(keys)
        return self._offers[keys]

    def _offer(self, key: str) -> _Offer[T]:
        return _Offer(key, self.own[key], False, self.symbols.get(key))

    def _own_offers(self, keys: Sequence[str]) -> list[_Offer[T]]:
        return [self._offer(key) for key in keys if key in self.own][:1]

    def _gather(self, keys: tuple[str, ...]) -> list[_Offer[T]]:
        found = {}
        for other, standard in self._imports:
            for offer in other._own_offers(keys) or other._offers.get(keys, []):
                through_standard = standard or offer.standard
                found[id(offer.meaning), through_standard] = offer._replace(standard=through_standard)
        return list(found.values())


class _Earlier(Mapping[str, T]):
    """The entries that a growing table had at some time."""

    def __init__(self, table: Mapping[str, T], order: Mapping[str, int]) -> None:
        self._table = table
        self._order = order
        self._count = len(order)

    def __getitem__(self, key: str) -> T:
        if self._order[key] >= self._count:
            raise KeyError(key)
        return self._table[key]

    def __iter__(self) -> Iterator[str]:
        return islice(self._table, self._count)

    def __len__(self) -> int:
        return self._count

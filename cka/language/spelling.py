"""Guesses at what a mistyped name was meant to be."""

from bisect import bisect, insort
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from itertools import chain

_FEW = 50
_NEIGHBOURS = 6


def nearest(name: str, known: Iterable[str], most: int, cutoff: float = 0.6) -> list[str]:
    spellings = {each.lower(): each for each in known}
    return [spellings[each] for each in get_close_matches(name.lower()[:100], spellings, most, cutoff)]


def suggestion(name: str, known: Iterable[str]) -> str:
    close = nearest(name, known, 1)
    return f"; did you mean `{close[0]}`?" if close else ""


def suggestions(name: str, known: Iterable[str]) -> str:
    """The nearest name, and others that are very near too."""
    known = list(known)
    close = nearest(name, known, 3, cutoff=0.85) or nearest(name, known, 1)
    return f"; did you mean {' or '.join(f'`{each}`' for each in close)}?" if close else ""


def intended_keyword(word: str, keywords: Iterable[str]) -> str | None:
    """The keyword that the word nearly is, or whose letters it has in another order."""
    word, keywords = word.lower()[:100], list(keywords)
    close = get_close_matches(word, keywords, 1, 0.75)
    return close[0] if close else next((each for each in keywords if sorted(each) == sorted(word)), None)


def letters(name: str) -> frozenset[str]:
    """Its characters other than digits."""
    return frozenset(name).difference("0123456789")


class Lexicon:
    """Picks from a growing collection of names the few that are worth comparing with a mistyped one.

    A typo leaves the start of a name or its end alone, so the right name is near it in alphabetical order,
    read forwards or backwards.
    """

    def __init__(self, names: Sequence[str]) -> None:
        """The caller may append to `names` later."""
        self._names = names
        self._forwards: list[tuple[str, str]] = []
        self._backwards: list[tuple[str, str]] = []
        self._by_letters: dict[frozenset[str], list[int]] = {}
        self._grouped = 0

    def with_letters(self, is_wanted: Callable[[frozenset[str]], bool]) -> list[str]:
        """The names whose `letters` pass the test, in order. All the members of a family take one test."""
        for number in range(self._grouped, len(self._names)):
            self._by_letters.setdefault(letters(self._names[number]), []).append(number)
        self._grouped = len(self._names)
        groups = (group for key, group in self._by_letters.items() if is_wanted(key))
        return [self._names[number] for number in sorted(chain.from_iterable(groups))]

    def near(self, name: str) -> list[str]:
        if len(self._names) <= _FEW:
            return list(self._names)
        for new in self._names[len(self._forwards) :]:
            insort(self._forwards, (new.lower(), new))
            insort(self._backwards, (new.lower()[::-1], new))
        found = []
        for ordered, key in ((self._forwards, name.lower()), (self._backwards, name.lower()[::-1])):
            at = bisect(ordered, (key, ""))
            found += [each for _, each in ordered[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS]]
        return found


def listed(names: Sequence[str], most: int = 12) -> str:
    """The first of the names, for a message."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(f"`{name}`" for name in names[:most]) + rest

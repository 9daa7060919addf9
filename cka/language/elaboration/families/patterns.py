"""Which names a definition such as `let fork_{k, n}` defines.

A name's *segments* are its parts between underscores. A family's *pattern* is a name with a hole for some of
its numbers, and a *shape* has a hole for all of them.
"""

import re
from collections.abc import Iterator

HOLE = "{}"
_NUMBER = re.compile(r"0|[1-9][0-9]{0,99}")


def _holds_number(at: int, segment: str) -> bool:
    return at > 0 and (segment == HOLE or _NUMBER.fullmatch(segment) is not None)


def shape_of(name: str) -> str:
    return "_".join(HOLE if _holds_number(*each) else each[1] for each in enumerate(name.split("_")))


def _words_of(name: str) -> str:
    return shape_of(name).replace(f"_{HOLE}", "")


def overlap(one: str, other: str) -> bool:
    """Whether two names or patterns have an instance in common."""
    return shape_of(one) == shape_of(other) and all(
        HOLE in pair or pair[0] == pair[1] for pair in zip(one.split("_"), other.split("_"), strict=True)
    )


def numbers_in(name: str, pattern: str) -> tuple[int, ...]:
    pairs = zip(name.split("_"), pattern.split("_"), strict=True)
    return tuple(int(segment) for segment, wanted in pairs if wanted == HOLE)


def error_key(name: str) -> str:
    """The key under which an error invalidates every indexed name that begins as this one does."""
    return f"{name.partition('_')[0]}_?"


class Patterns:
    """Where the families of a run have their holes, so that a name has few patterns to be looked up under."""

    def __init__(self) -> None:
        self._holes: dict[str, dict[tuple[int, ...], None]] = {}
        self._by_words: dict[str, dict[str, None]] = {}

    def add(self, pattern: str) -> None:
        holes = tuple(at for at, segment in enumerate(pattern.split("_")) if segment == HOLE)
        self._holes.setdefault(shape_of(pattern), {})[holes] = None
        self._by_words.setdefault(_words_of(pattern), {})[pattern] = None

    def with_other_indices(self, name: str) -> Iterator[str]:
        """The patterns that have the words of this name, but another number of indices."""
        for pattern in self._by_words.get(_words_of(name), ()) if self._by_words else ():
            if pattern.count("_") != name.count("_"):
                yield pattern

    def fitting(self, name: str) -> Iterator[str]:
        if self._holes and "_" in name:
            segments = name.split("_")
            for holes in self._holes.get(shape_of(name), ()):
                yield "_".join(HOLE if at in holes else segment for at, segment in enumerate(segments))

"""Checks on single words of the syntax tree."""

from collections.abc import Iterable

from cka.language import syntax
from cka.language.source import SourceError


def number(word: syntax.Number, what: str, most: int) -> int:
    digits = word.text.lstrip("0") or "0"
    if len(digits) > 30 or int(digits) > most:
        raise SourceError(word.start, f"{what} is over the limit of {most:,}")
    return int(digits)


def require_distinct(words: Iterable[syntax.Word], problem: str) -> None:
    seen = set()
    for word in words:
        if word.text in seen:
            raise SourceError(word.start, f"`{word.text}` {problem}")
        seen.add(word.text)

"""Guesses at what a mistyped name was meant to be."""

from collections.abc import Iterable
from difflib import get_close_matches


def suggestion(name: str, known: Iterable[str]) -> str:
    spellings = {each.lower(): each for each in known}
    close = get_close_matches(name.lower(), spellings, 1)
    return f"; did you mean `{spellings[close[0]]}`?" if close else ""

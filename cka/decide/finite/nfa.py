"""Explicit automata over numbered letters, with no silent moves."""

from typing import NamedTuple


class Nfa(NamedTuple):
    starts: list[int]
    finals: set[int]
    edges: list[dict[int, list[int]]]  # for each state, the targets of each letter

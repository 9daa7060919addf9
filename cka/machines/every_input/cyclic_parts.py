"""The moves that a run can take again and again, which each round of a proof of halting must deal with."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, TypeVar

from cka.search.components import levels_of

M = TypeVar("M", bound=tuple[Any, ...])  # a move, which begins with its source and its target


def cyclic_parts(moves: Sequence[M]) -> tuple[dict[Any, int], dict[int, list[M]]]:
    """The level of each context's strongly connected component, and for each level the moves that stay on it."""
    levels, parts = levels_of((move[0], move[1]) for move in moves), defaultdict(list)
    for move in moves:
        if levels[move[0]] == levels[move[1]]:
            parts[levels[move[0]]].append(move)
    return levels, parts

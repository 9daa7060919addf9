"""The letters in which the runs of a part are spelt.

A plain action is its own letter. Each edge of an automaton has letters of its own, so a word of letters says which
edges were taken. Reading a part as its words of letters therefore leaves the choices of plain terms open, and makes
those of automata final.
"""

import json
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from cka.core.step_graphs import Step
from cka.core.terms import REMEMBERED, Term, action, internal_action, sort_key

# Stands for 0. It never happens, so what comes before it can be performed, but not completed.
STOP = internal_action("stop", "here")
_EDGE, _HIDDEN = "edge", "hidden"


class Turn(NamedTuple):
    """One step of a run, in letters: those of the threads, and those of each resource that moves, by its number."""

    threads: Step
    resources: dict[int, Step]


def edge_letter(edge: str, step: Iterable[Term]) -> Term:
    return internal_action(_EDGE, json.dumps([edge, *(each.label for each in step)]))


def hidden(term: Term) -> Term:
    """An action that an inner automaton hides. No resource or substitution outside it can name this."""
    return term if is_hidden(term) else internal_action(_HIDDEN, term.label)


def is_hidden(term: Term) -> bool:
    return term.label.startswith(f"{_HIDDEN} ")


@lru_cache(maxsize=REMEMBERED)
def performed(letter: Term) -> Step:
    """The actions that a letter stands for, hidden ones included."""
    purpose, space, detail = letter.label.partition(" ")
    return tuple(map(action, json.loads(detail)[1:])) if space and purpose == _EDGE else (letter,)


def visible(letters: Iterable[Term]) -> Step:
    """The step that other parts see."""
    found = (each for letter in letters for each in performed(letter) if not is_hidden(each))
    return tuple(sorted(found, key=sort_key))


def written(letters: Iterable[Term]) -> Step:
    """The step as the user knows it, with its hidden actions."""
    names = (each.label.removeprefix(f"{_HIDDEN} ") for letter in letters for each in performed(letter))
    return tuple(map(action, names))

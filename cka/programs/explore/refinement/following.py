"""Where a term can be after it has followed one move of another.

From a set of places, the answer has a relation for each place: the pairs of stores between which some moves lead there.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Protocol

from cka.core.terms import Term
from cka.programs.explore.refinement.closures import Closures, Edge, Reached
from cka.programs.explore.refinement.stores import Stores
from cka.programs.model.commands import Command
from cka_encodings.relations import Function, Step

Places = frozenset[Term]
Moves = Callable[[Term], Mapping[Term, Sequence[Term]]]  # what may remain of a term after each letter


class Answers(Protocol):
    """What the searches need of a `Follower`. Another kind may leave out some of what is reached."""

    @property
    def stores(self) -> Stores: ...
    @property
    def moves(self) -> Moves: ...
    @property
    def effect(self) -> Callable[[Term | None], Function]: ...
    def reached(self, places: Places, letter: Term | None) -> Reached: ...


class Follower:
    """Its tables get only finished entries, so it may be interrupted at any time."""

    def __init__(
        self, stores: Stores, commands: Mapping[str, Command], moves: Moves, rank: Callable[[Term], int]
    ) -> None:
        """`rank` orders the places, so that the work does not depend on how a set is hashed."""
        self.stores, self.moves, self._commands, self._rank = stores, moves, commands, rank
        self._steps: dict[Term, list[Step]] = {}
        self._effects: dict[Term | None, Function] = {None: stores.identity}
        self._closures = Closures(stores, cache(self._find_edges))
        self._answers: dict[tuple[Places, Term | None], Reached] = {}

    def in_order(self, places: Places) -> list[Term]:
        return sorted(places, key=self._rank)

    def _is_command(self, letter: Term) -> bool:
        return letter.label in self._commands

    def steps(self, letter: Term) -> list[Step]:
        if letter not in self._steps:
            items = self.stores.compiled(self._commands[letter.label]) if self._is_command(letter) else []
            self._steps[letter] = [item.step for item in items]
        return self._steps[letter]

    def effect(self, letter: Term | None) -> Function:
        """The stores before and after a move by this letter, or by none."""
        if letter is not None and letter not in self._effects:
            self._effects[letter] = self.stores.after(self.stores.identity, self.steps(letter))
        return self._effects[letter]

    def reached(self, places: Places, letter: Term | None) -> Reached:
        """By any number of commands, and the letter once if it is a plain action."""
        action = None if letter is None or self._is_command(letter) else letter
        if (places, action) not in self._answers:
            starts: Reached = {}
            if action is None:
                starts = dict.fromkeys(self.in_order(places), self.stores.identity)
            else:
                for place, relation in self.reached(places, None).items():
                    for target in self.moves(place).get(action, ()):
                        starts[target] = starts.get(target, relation) | relation
            self._answers[places, action] = self._closures.closed(starts)
        return self._answers[places, action]

    def _find_edges(self, place: Term) -> list[Edge]:
        moves = self.moves(place).items()
        return [Edge(self.steps(letter), targets) for letter, targets in moves if self._is_command(letter)]

"""Where a term can be after it has followed one move of another.

From a set of places, the answer has a relation for each place: the pairs of stores between which some moves lead there.
It is a least fixed point, found one strongly connected component at a time. A loop that counts would take a round for
each value, so one that goes on for long gets a shortcut: a relation of paths from a place to itself, squared again and
again. A shortcut has only real paths, and the ordinary moves stay, so it changes no answer.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import count

from cka.core.terms import Term
from cka.programs.explore.refinement.stores import Stores
from cka.programs.model.commands import Command
from cka.search.components import components
from cka_encodings.relations import Function, Step

Places = frozenset[Term]
Reached = dict[Term, Function]
Moves = Callable[[Term], Mapping[Term, Sequence[Term]]]  # what may remain of a term after each letter

_ROUNDS_WITHOUT_SHORTCUTS = 16
_LARGEST_SQUARED = 4000  # nodes


class Follower:
    """Its tables get only finished entries, so it may be interrupted at any time."""

    def __init__(
        self, stores: Stores, commands: Mapping[str, Command], moves: Moves, rank: Callable[[Term], int]
    ) -> None:
        """`rank` orders the places, so that the work does not depend on how a set is hashed."""
        self.stores, self.moves, self._commands, self._rank = stores, moves, commands, rank
        self._steps: dict[Term, list[Step]] = {}
        self._effects: dict[Term | None, Function] = {None: stores.identity}
        self._shortcuts: dict[Term, Step] = {}
        self._answers: dict[tuple[Places, Term | None], Reached] = {}

    def _is_command(self, letter: Term) -> bool:
        return letter.label in self._commands

    def _steps_of(self, letter: Term) -> list[Step]:
        if letter not in self._steps:
            items = self.stores.compiled(self._commands[letter.label]) if self._is_command(letter) else []
            self._steps[letter] = [item.step for item in items]
        return self._steps[letter]

    def effect(self, letter: Term | None) -> Function:
        """The stores before and after a move by this letter, or by none."""
        if letter is not None and letter not in self._effects:
            self._effects[letter] = self.stores.after(self.stores.identity, self._steps_of(letter))
        return self._effects[letter]

    def reached(self, places: Places, letter: Term | None) -> Reached:
        """By any number of commands, and the letter once if it is a plain action."""
        action = None if letter is None or self._is_command(letter) else letter
        if (places, action) not in self._answers:
            starts: Reached = {}
            if action is None:
                starts = dict.fromkeys(sorted(places, key=self._rank), self.stores.identity)
            else:
                for place, relation in self.reached(places, None).items():
                    for target in self.moves(place).get(action, ()):
                        starts[target] = starts.get(target, relation) | relation
            self._answers[places, action] = self._closed(starts)
        return self._answers[places, action]

    def _targets(self, place: Term) -> list[Term]:
        moves = self.moves(place).items()
        return [target for letter, targets in moves if self._is_command(letter) for target in targets]

    def _closed(self, starts: Reached) -> Reached:
        reached, fresh = dict(starts), dict(starts)
        for component in reversed(list(components(starts, self._targets))):
            order = self._in_order(component)
            for rounds in count(1):
                self._sweep(order, reached, fresh)
                unfinished = [place for place in order if place in fresh]
                if not unfinished:
                    break
                if rounds >= _ROUNDS_WITHOUT_SHORTCUTS and rounds.bit_count() == 1:
                    for place in reversed(unfinished):
                        self._add_shortcut(place, order, rounds // _ROUNDS_WITHOUT_SHORTCUTS)
        return reached

    def _in_order(self, component: list[Term]) -> list[Term]:
        """Reverse postorder, in which only the moves that close a loop lead backwards."""
        unseen, finished = set(component[1:]), []
        path = [(component[0], iter(self._targets(component[0]) if unseen else ()))]
        while path:
            if (target := next((each for each in path[-1][1] if each in unseen), None)) is None:
                finished.append(path.pop()[0])
            else:
                unseen.remove(target)
                path.append((target, iter(self._targets(target))))
        return finished[::-1]

    def _sweep(self, order: Sequence[Term], reached: Reached, fresh: Reached) -> None:
        """Makes the moves from each place in turn. `fresh` has the pairs from which they have not been made."""
        stores = self.stores
        for place in order:
            stores.pay(1)
            if (relation := fresh.pop(place, None)) is None:
                continue
            if shortcut := self._shortcuts.get(place):
                relation |= stores.after(relation, [shortcut])
                reached[place] |= relation
            for letter, targets in self.moves(place).items():
                if not self._is_command(letter):
                    continue
                moved = stores.after(relation, self._steps_of(letter))
                for target in targets:
                    old = reached.get(target, stores.relations.false)
                    if (new := moved & ~old).satisfiable():
                        reached[target] = old | new
                        fresh[target] = fresh.get(target, new) | new

    def _add_shortcut(self, place: Term, order: list[Term], rounds: int) -> None:
        stores, at = self.stores, order.index(place)
        reached, fresh = {place: stores.identity}, {place: stores.identity}
        for _ in range(rounds):
            self._sweep(order[at:] + order[:at], reached, fresh)
        loops = reached[place]
        while loops.node_count() <= _LARGEST_SQUARED:
            self._shortcuts[place] = step = stores.as_step(loops)
            loops, before = stores.after(loops, [step]), loops
            if loops == before:
                return

"""Some of the places where a term can be after one move of another: those that a few words lead to.

Most refinements answer each command in a few fixed ways, while all the interleavings of several threads make large
diagrams. So each letter starts with itself and the empty word as its answers, and gains the words by which a concrete
trace turns out to be followed. Every answer is a real one, so a search that finds no failing run is a proof. A failing
run is only a guess.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from cka.core.fuel import Fuel
from cka.core.terms import Term
from cka.programs.explore.refinement.closures import Reached
from cka.programs.explore.refinement.following import Follower, Places
from cka.programs.model.commands import Command
from cka.programs.semantics.open_stores import OpenStore, OpenStores, may_be
from cka.programs.semantics.refinements import TraceMove
from cka.search.paths import Trail, word_of
from cka_encodings.relations import Function

Word = tuple[Term, ...]
_Point = tuple[Term, OpenStore, Term | None]  # a place, a store, and the action that is still to be performed

_LONGEST_WORD = 64
_STATES_A_MOVE = (16, 128, 1024, 8192)  # that the search for words may visit, at each attempt
_MOST_CHOICES = 64  # of one command's `any`


class WordFollower:
    def __init__(self, follower: Follower, commands: Mapping[str, Command]) -> None:
        self.stores, self.moves, self.effect = follower.stores, follower.moves, follower.effect
        self._follower, self._commands = follower, commands
        self._open_stores = OpenStores(self.stores.variables)
        self._results: dict[tuple[Term, OpenStore], list[OpenStore]] = {}
        self._words: dict[
            Term | None, dict[Word, Function]
        ] = {}  # with the pairs of stores that each answers

    def reached(self, places: Places, letter: Term | None) -> Reached:
        reached: Reached = {}
        for word, pairs in self._words_for(letter).items():
            ends: Iterable[Term] = self._follower.in_order(places)
            for each in word:
                ends = dict.fromkeys(end for place in ends for end in self.moves(place).get(each, ()))
            for end in ends:
                reached[end] = reached.get(end, pairs) | pairs
            self.stores.pay(1 + len(places) * len(word) // 8)
        return reached

    def _words_for(self, letter: Term | None) -> dict[Word, Function]:
        if letter not in self._words:
            words: list[Word] = (
                [()] if letter is None else [(letter,)] if self._actions([letter]) else [(), (letter,)]
            )
            self._words[letter] = {word: self._answered(letter, word) for word in words}
        return self._words[letter]

    def _actions(self, letters: Iterable[Term | None]) -> list[Term]:
        return [each for each in letters if each is not None and each.label not in self._commands]

    def _add(self, letter: Term | None, word: Word) -> bool:
        """Whether it is a new answer."""
        if word in self._words_for(letter) or self._actions(word) != self._actions([letter]):
            return False
        self._words[letter][word] = self._answered(letter, word)
        return True

    def _answered(self, letter: Term | None, word: Word) -> Function:
        steps = [step for each in word for step in self._follower.steps(each)]
        return self.stores.after(self.stores.identity, steps) & self.effect(letter)

    def learn(self, upper: Term, trace: Sequence[TraceMove], fuel: Fuel) -> bool:
        """Whether a short search finds new words by which the term follows the trace."""
        for most in _STATES_A_MOVE:
            ways: dict[Term, Trail] = {upper: None}
            for move in trace:
                ways = self._follow(ways, move, most, fuel)
            if (end := next((place for place in ways if place.nullable), None)) is not None:
                words = zip(trace, word_of(ways[end]), strict=True)
                added = [self._add(move.letter, word) for move, word in words]
                return any(added)
        return False

    def _follow(
        self, ways: Mapping[Term, Trail], move: TraceMove, most: int, fuel: Fuel
    ) -> dict[Term, Trail]:
        """Some places after the move, each with a word for every move so far. Short words are tried first."""
        action = move.letter if self._actions([move.letter]) else None
        pending: list[tuple[_Point, Word, Trail]] = [
            ((place, move.before, action), (), ways[place]) for place in ways
        ]
        seen, found = set[_Point](), dict[Term, Trail]()
        for (place, store, owed), word, trail in islice(pending, len(ways) + most):
            if owed is None and may_be(store, move.after):
                found.setdefault(place, (word, trail))
            for letter, targets in self.moves(place).items() if len(word) < _LONGEST_WORD else ():
                points: list[_Point]
                if letter.label in self._commands:
                    points = [
                        (target, each, owed)
                        for each in self._after(letter, store, move, fuel)
                        for target in targets
                    ]
                else:
                    points = [(target, store, None) for target in targets if letter is owed]
                fuel.burn(1 + len(points) // 2)
                pending += [(point, (*word, letter), trail) for point in points if point not in seen]
                seen.update(points)
        return found

    def _after(self, letter: Term, store: OpenStore, move: TraceMove, fuel: Fuel) -> list[OpenStore]:
        if (letter, store) not in self._results:
            names = [each.name for each in self.stores.variables]
            results = self._open_stores.run(self._commands[letter.label], store, move.after, names, fuel)
            self._results[letter, store] = list(islice(results, _MOST_CHOICES))
        return self._results[letter, store]

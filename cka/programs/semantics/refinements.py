"""Whether one term has a trace that another cannot follow, straight from the definition of the theory `shared`.

It runs both terms on the trace's own stores.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain
from typing import NamedTuple

from cka.algebra.semantics.membership import Language
from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.core.terms import Term, actions, flat
from cka.programs.model.commands import CommandTable
from cka.programs.model.program import State
from cka.programs.semantics.open_stores import OpenStore, OpenStores, assigned, may_be


class TraceMove(NamedTuple):
    letter: Term | None  # a command or a plain action. The empty trace has one move, with None
    before: State
    after: State


class TraceChecker:
    """The stores are those of the table's variables. No command may fault."""

    def __init__(self, table: CommandTable) -> None:
        self._commands, self._stores = table.commands, OpenStores(table.variables)
        # Sets of stores hold their numbers, which are quicker to hash.
        self._numbers: dict[OpenStore, int] = {}
        self._numbered: list[OpenStore] = []
        self._results = defaultdict[tuple[Term, OpenStore], dict[int, list[int]]](dict)
        self._moves, self._assigned = cache(self._find_moves), cache(self._find_assigned)

    def left_behind(self, lower: Term, upper: Term, trace: Sequence[TraceMove], fuel: Fuel) -> int | None:
        """How many moves `upper` can make, or None if it can make them all and then end.

        Raises `InternalError` unless `lower` has the trace.
        """
        if not all(self._stores.is_store(state) for move in trace for state in (move.before, move.after)):
            raise InternalError("a trace that was found has a value outside its type")
        if not trace or not self._has(lower, trace, fuel):
            raise InternalError("a trace that was found is not a complete run of its term")
        places = [upper]
        for number, move in enumerate(trace):
            if not (places := self._follow(places, move, fuel)):
                return number
        return None if any(place.nullable for place in places) else len(trace)

    def _find_moves(self, term: Term) -> dict[Term, list[Term]]:
        language = Language(term, "interleaving")
        moves = {letter: list(map(flat, language.rests_after(letter))) for letter in actions(term)}
        return {letter: rests for letter, rests in moves.items() if rests}

    def _find_assigned(self, term: Term) -> frozenset[str]:
        commands = (self._commands[each.label] for each in actions(term) if each.label in self._commands)
        return assigned(item for command in commands for item in command.items)

    def _has(self, term: Term, trace: Sequence[TraceMove], fuel: Fuel) -> bool:
        if len(trace) == 1 and trace[0].letter is None:
            return term.nullable and trace[0].before == trace[0].after
        places = {term}
        for letter, before, after in trace:
            if letter is None:
                return False
            command = self._commands.get(letter.label)
            results = self._stores.run(command, before, after, (), fuel) if command else [before]
            if not any(may_be(result, after) for result in results):
                return False
            places = {rest for place in places for rest in self._moves(place).get(letter, ())}
        return any(place.nullable for place in places)

    def _follow(self, places: Sequence[Term], move: TraceMove, fuel: Fuel) -> list[Term]:
        """Where any number of moves lead, from the store before to the store after, with just the move's action."""
        action = None if move.letter is None or move.letter.label in self._commands else move.letter
        # For a place, and the action if it is still to be performed: the stores there, and those not yet moved from.
        seen = defaultdict[tuple[Term, Term | None], set[int]](set)
        fresh: dict[tuple[Term, Term | None], set[int]] = {
            (each, action): {self._number(move.before)} for each in places
        }
        while fresh:
            place, owed = point = next(iter(fresh))
            stores = fresh.pop(point) - seen[point]
            seen[point] |= stores
            for letter, rests in self._moves(place).items() if stores else ():
                for rest in rests:
                    fuel.burn(1 + len(stores) // 16)
                    if letter.label in self._commands:
                        after = self._after(letter, stores, rest, move.after, fuel)
                        fresh.setdefault((rest, owed), set()).update(after)
                    elif letter is owed:
                        fresh.setdefault((rest, None), set()).update(stores)
        met = set[int]().union(*seen.values())
        goals = {number for number in met if may_be(self._numbered[number], move.after)}
        return [
            place for (place, owed), stores in seen.items() if owed is None and not goals.isdisjoint(stores)
        ]

    def _number(self, store: OpenStore) -> int:
        if store not in self._numbers:
            self._numbers[store] = len(self._numbered)
            self._numbered.append(store)
        return self._numbers[store]

    def _after(self, letter: Term, stores: set[int], rest: Term, goal: State, fuel: Fuel) -> Iterable[int]:
        later = self._assigned(rest)
        known = self._results[letter, self._stores.fixed_part(goal, later)]
        for number in stores.difference(known):
            results = self._stores.run(
                self._commands[letter.label], self._numbered[number], goal, later, fuel
            )
            known[number] = list(map(self._number, results))
        return chain.from_iterable(map(known.__getitem__, stores))

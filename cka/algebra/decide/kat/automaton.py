"""Partial derivatives with guards: the automaton of a term with tests, built only as far as it is visited.

Terms are first numbered as *parts*, with each test replaced by its set of atoms, so that equal tests are one part.
A *state* is a stack of parts that remain to be run. It may stop at some atoms, and it has *moves*: at the atoms of
a guard, an action leads to another state. Equal stacks are one state, whichever term they came from.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Final, NamedTuple, TypeAlias

from cka.algebra.decide.kat.diagrams import ALL, NONE, Atoms, Diagrams
from cka.core.boolean import is_literal, is_positive, name_of
from cka.core.fuel import Fuel
from cka.core.terms import Op, Term, flat, fold
from cka.search.reachability import depth_first

State: TypeAlias = int
Guards: TypeAlias = dict[State, Atoms]  # where one action may lead, and at which atoms; no guard is empty
Moves: TypeAlias = dict[str, Guards]
END: Final = 0  # the empty stack
_TEST: Final = 0  # in place of an operator


class _Part(NamedTuple):
    op: int
    stops: Atoms  # where it can end without any action
    args: tuple[int, ...] = ()
    action: str = ""


class Automaton:
    def __init__(self, tests: Sequence[str], fuel: Fuel) -> None:
        self.sets = Diagrams(fuel)
        self.levels = {name: 2 * index for index, name in enumerate(tests)}
        self._fuel = fuel
        self._parts: list[_Part] = []
        self._numbers: dict[_Part, int] = {}
        self._read: dict[Term, int] = {}
        self._stacks: list[tuple[int, State]] = [(-1, END)]
        self._states: dict[tuple[int, State], State] = {}
        self._pushed: dict[tuple[int, State], State] = {}
        self._behaviours: dict[State, tuple[Atoms, Moves]] = {END: (ALL, {})}
        self._zero, self._one = self._part(_TEST, NONE), self._part(_TEST, ALL)

    def start(self, term: Term) -> State:
        return self._push(fold(flat(term), self._part_of, self._read), END)

    def behaviour(self, state: State) -> tuple[Atoms, Moves]:
        """Where the state may stop, and its moves: those of its top part, and where that stops, those of the rest."""
        known, both = self._behaviours, self.sets.both
        if state in known:
            return known[state]
        chain = [state]
        while True:
            top, rest = self._stacks[chain[-1]]
            if rest in known or not self._parts[top].stops:
                break
            chain.append(rest)
        for each in reversed(chain):
            top, rest = self._stacks[each]
            stops, moves = self._parts[top].stops, self._first_moves(top, rest)
            if stops:
                later_stops, later_moves = known[rest]
                self._fuel.burn(len(later_moves))
                for action, guards in later_moves.items():
                    for target, guard in guards.items():
                        self._add(moves, action, both(stops, guard), target)
                stops = both(stops, later_stops)
            known[each] = stops, moves
        return known[state]

    def _first_moves(self, top: int, below: State) -> Moves:
        """Those whose action lies in the top part."""
        if action := self._parts[top].action:
            return {action: {below: ALL}}
        moves: Moves = {}
        for number, guard, rest in depth_first([(top, ALL, below)], self._opened):
            self._fuel.burn()
            if action := self._parts[number].action:
                self._add(moves, action, guard, rest)
        return moves

    def _opened(self, place: tuple[int, Atoms, State]) -> Iterator[tuple[int, Atoms, State]]:
        """The operands that may act first in a part, each with its guard and what follows it."""
        number, guard, rest = place
        op, _, args, _ = self._parts[number]
        if op == Op.SUM:
            yield from ((arg, guard, rest) for arg in args)
        elif op == Op.STAR:
            yield args[0], guard, self._push(number, rest)
        elif op == Op.SEQ:
            rest = self._push(number, rest)
            for arg in args:
                rest = self._stacks[rest][1]
                if self._parts[arg].op != _TEST:
                    yield arg, guard, rest
                stops = self._parts[arg].stops
                if not (stops and (guard := self.sets.both(guard, stops))):
                    break

    def _add(self, moves: Moves, action: str, guard: Atoms, target: State) -> None:
        if guard:
            guards = moves.setdefault(action, {})
            guards[target] = self.sets.either(guards[target], guard) if target in guards else guard

    def _push(self, number: int, rest: State) -> State:
        """A sequence is pushed as its operands, one place for each."""
        state = self._pushed.get((number, rest))
        if state is None:
            part, state = self._parts[number], rest
            for top in reversed(part.args) if part.op == Op.SEQ else (number,):
                stack = (top, state)
                state = self._states.setdefault(stack, len(self._stacks))
                if state == len(self._stacks):
                    self._stacks.append(stack)
            self._pushed[number, rest] = state
        return state

    def _part(self, op: int, stops: Atoms, args: tuple[int, ...] = (), action: str = "") -> int:
        part = _Part(op, stops, args, action)
        number = self._numbers.setdefault(part, len(self._parts))
        if number == len(self._parts):
            self._parts.append(part)
        return number

    def _part_of(self, term: Term, args: list[int]) -> int:
        if term.op == Op.SEQ:
            return self._sequence(args)
        if term.op == Op.SUM:
            return self._choice(args)
        if term.op == Op.STAR:
            return self._one if self._is_test(args[0]) else self._part(Op.STAR, ALL, (args[0],))
        if is_literal(term):
            holds = self.sets.node(self.levels[name_of(term)], NONE, ALL)
            return self._part(_TEST, holds if is_positive(term) else holds ^ 1)
        if term.op == Op.ACTION:
            return self._part(Op.ACTION, NONE, (), term.label)
        return {Op.ZERO: self._zero, Op.ONE: self._one}[term.op]

    def _is_test(self, number: int) -> bool:
        return self._parts[number].op == _TEST

    def _stops(self, numbers: Sequence[int]) -> list[Atoms]:
        return [self._parts[number].stops for number in numbers]

    def _choice(self, args: list[int]) -> int:
        kept = sorted(set(args) - {self._zero})
        if len(kept) == 1:
            return kept[0]
        stops = self.sets.some(self._stops(kept))
        return (
            self._part(_TEST, stops)
            if all(map(self._is_test, kept))
            else self._part(Op.SUM, stops, tuple(kept))
        )

    def _sequence(self, args: list[int]) -> int:
        """Neighbouring tests become one."""
        kept: list[int] = []
        for are_tests, group in groupby(args, self._is_test):
            run = list(group)
            if are_tests and len(run) > 1:
                run = [self._part(_TEST, self.sets.every(self._stops(run)))]
            if run != [self._one]:
                kept += run
        if self._zero in kept:
            return self._zero
        if len(kept) <= 1:
            return kept[0] if kept else self._one
        stops = self._stops(kept)
        return self._part(Op.SEQ, NONE if NONE in stops else self.sets.every(stops), tuple(kept))

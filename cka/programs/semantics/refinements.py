"""Whether one term has a trace that another cannot follow, straight from the definition of the theory `shared`.

It runs the terms on the trace's own stores. A cell that gets `any` stays undecided until it is read, so a wide type
costs nothing unless its value is used.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple, assert_never

from cka.algebra.semantics.membership import Language
from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.core.terms import Term, actions, flat
from cka.programs.model.commands import (
    Assertion,
    Assignment,
    Command,
    CommandTable,
    Condition,
    Item,
    Receive,
    Send,
    Variable,
)
from cka.programs.model.program import Program, State, cell_count
from cka.programs.semantics.evaluation import EvaluationError, Evaluator, check_range, variable_named

_Store = tuple[int | None, ...]  # None is any value of the cell's type


class TraceMove(NamedTuple):
    letter: Term | None  # a command or a plain action. The empty trace has one move, with None
    before: State
    after: State


def program_over(variables: Sequence[Variable]) -> Program:
    """One without threads, so that a state is just a store."""
    return Program("", (), (), (), (), tuple(variables), (), {})


class _Undecided(Exception):
    def __init__(self, cell: int) -> None:
        self.cell = cell


class _Reader(tuple[Any, ...]):
    """A store that refuses to give an undecided cell."""

    def __getitem__(self, cell: Any) -> Any:
        if (value := super().__getitem__(cell)) is None:
            raise _Undecided(cell)
        return value


class TraceChecker:
    """The stores are those of the table's variables. No command may fault."""

    def __init__(self, table: CommandTable, fuel: Fuel) -> None:
        self._commands, self._program, self._fuel = table.commands, program_over(table.variables), fuel
        self._values = [
            range(each.type.low, each.type.high + 1)
            for each in table.variables
            for _ in range(cell_count(each))
        ]
        self._moves = cache(self._find_moves)
        self._results = cache(lambda letter, store: list(self._run(self._commands[letter.label], store)))

    def confirm(self, lower: Term, upper: Term, trace: Sequence[TraceMove]) -> int | None:
        """The index of the first move that `upper` cannot make, or None if it makes all and cannot end.

        Raises `InternalError` unless `lower` has the trace and `upper` cannot follow it.
        """
        if not trace or not all(self._is_store(move.before) and self._is_store(move.after) for move in trace):
            raise InternalError("a trace that was found has no move, or a value outside its type")
        if not self._has(lower, trace):
            raise InternalError("a trace that was found is not a complete run of its term")
        places = {upper}
        for number, move in enumerate(trace):
            if not (places := self._follow(places, move)):
                return number
        if any(place.nullable for place in places):
            raise InternalError("the other term can follow a trace that was found")
        return None

    def _is_store(self, state: State) -> bool:
        return len(state) == len(self._values) and all(map(range.__contains__, self._values, state))

    def _find_moves(self, term: Term) -> dict[Term, list[Term]]:
        language = Language(term, "interleaving", self._fuel)
        return {letter: list(map(flat, language.rests_after(letter))) for letter in actions(term)}

    def _has(self, term: Term, trace: Sequence[TraceMove]) -> bool:
        if trace[0].letter is None:
            return len(trace) == 1 and term.nullable and trace[0].before == trace[0].after
        places = {term}
        for letter, before, after in trace:
            if letter is None:
                return False
            command = self._commands.get(letter.label)
            results = self._run(command, before) if command else [before]
            if not any(_may_be(result, after) for result in results):
                return False
            places = {rest for place in places for rest in self._moves(place).get(letter, ())}
        return any(place.nullable for place in places)

    def _follow(self, places: set[Term], move: TraceMove) -> set[Term]:
        """Where any number of moves lead, from the store before to the store after, with just the move's action."""
        action = None if move.letter is None or move.letter.label in self._commands else move.letter
        pending: list[tuple[Term, _Store, Term | None]] = [(place, move.before, action) for place in places]
        seen = set(pending)
        for place, store, owed in pending:
            for letter, rests in self._moves(place).items():
                if not rests:
                    continue
                self._fuel.burn()
                if letter.label in self._commands:
                    new = {(rest, each, owed) for each in self._results(letter, store) for rest in rests}
                else:
                    new = {(rest, store, None) for rest in rests if letter is owed}
                pending += new - seen
                seen |= new
        return {place for place, store, owed in pending if owed is None and _may_be(store, move.after)}

    def _run(self, command: Command, store: _Store) -> Iterator[_Store]:
        """The stores that the command can leave. Each entry of the stack has stores, and how many items have run."""
        stack: list[tuple[Iterator[_Store], int]] = [(iter([store]), 0)]
        while stack:
            stores, done = stack[-1]
            self._fuel.burn()
            if (now := next(stores, None)) is None:
                stack.pop()
            elif done == len(command.items):
                yield now
            else:
                try:
                    stack.append((iter(self._run_item(command.items[done], now)), done + 1))
                except _Undecided as undecided:
                    stack.append((self._decided(now, undecided.cell), done))
                except EvaluationError as error:
                    raise InternalError(f"{command.text} was found to have no fault, but {error}") from None

    def _decided(self, store: _Store, cell: int) -> Iterator[_Store]:
        return (_with(store, cell, value) for value in self._values[cell])

    def _run_item(self, item: Item, store: _Store) -> list[_Store]:
        evaluator = Evaluator(self._program, _Reader(store) if None in store else store)  # type: ignore[arg-type]
        match effect := item.effect:
            case Condition(expression):
                return [store] if evaluator.value(expression) else []
            case Assertion(expression):
                if not evaluator.value(expression):
                    raise EvaluationError("assert", f"`{item.text}` fails")
                return [store]
            case Assignment(target, source):
                value = None if source is None else evaluator.value(source)
                cell, name = evaluator.cell(target)
                if value is not None:
                    check_range(name, value, variable_named(self._program, target.variable).type)
                return [_with(store, cell, value)]
            case Send() | Receive():
                raise InternalError("the theory `shared` has no channels")
            case _:
                assert_never(effect)


def _with(store: _Store, cell: int, value: int | None) -> _Store:
    return (*store[:cell], value, *store[cell + 1 :])


def _may_be(store: _Store, state: State) -> bool:
    return all(value is None or value == wanted for value, wanted in zip(store, state, strict=True))

"""Commands on stores in which a cell that got `any` stays undecided until it is read.

So a wide type costs nothing unless its value is used. No command may fault, or use a channel.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, assert_never

from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.programs.model.commands import (
    Assertion,
    Assignment,
    Command,
    Condition,
    Item,
    Receive,
    Send,
    Variable,
)
from cka.programs.model.program import Program, State, cell_count
from cka.programs.semantics.evaluation import EvaluationError, Evaluator, check_range, variable_named

OpenStore = tuple[int | None, ...]  # None is every value of the cell's type


def program_over(variables: Sequence[Variable]) -> Program:
    """One without threads, so that a state is just a store."""
    return Program("", (), (), (), (), tuple(variables), (), {})


def assigned(items: Iterable[Item]) -> frozenset[str]:
    return frozenset(item.effect.target.variable for item in items if isinstance(item.effect, Assignment))


def may_be(store: OpenStore, state: State) -> bool:
    if None not in store:
        return store == state
    return all(value is None or value == wanted for value, wanted in zip(store, state, strict=True))


class _Undecided(Exception):
    def __init__(self, cell: int) -> None:
        self.cell = cell


class _Reader(tuple[Any, ...]):
    """A store that refuses to give an undecided cell."""

    def __getitem__(self, cell: Any) -> Any:
        if (value := super().__getitem__(cell)) is None:
            raise _Undecided(cell)
        return value


class OpenStores:
    def __init__(self, variables: Sequence[Variable]) -> None:
        self._program = program_over(variables)
        self._owners = [each for each in variables for _ in range(cell_count(each))]

    def is_store(self, state: State) -> bool:
        return len(state) == len(self._owners) and all(
            owner.type.low <= value <= owner.type.high
            for owner, value in zip(self._owners, state, strict=True)
        )

    def fixed_part(self, goal: State, later: Collection[str]) -> OpenStore:
        """All of the goal that decides which stores `run` gives."""
        return tuple(
            None if owner.name in later else value for owner, value in zip(self._owners, goal, strict=True)
        )

    def run(
        self, command: Command, store: OpenStore, goal: State, later: Collection[str], fuel: Fuel
    ) -> Iterator[OpenStore]:
        """What the command can leave, except some stores that assignments to the variables `later` cannot make `goal`."""
        stack: list[tuple[Iterator[OpenStore], int]] = [(iter([store]), 0)]  # with how many items have run
        while stack:
            stores, done = stack[-1]
            fuel.burn(2)
            if (now := next(stores, None)) is None:
                stack.pop()
            elif done == len(command.items):
                yield now
            else:
                try:
                    stack.append((iter(self._run_item(command.items[done], now)), done + 1))
                except _Undecided as undecided:
                    changing = assigned(command.items[done:]).union(later)
                    stack.append((self._decided(now, undecided.cell, goal, changing), done))
                except EvaluationError as error:
                    raise InternalError(f"{command.text} was found to have no fault, but {error}") from None

    def _decided(
        self, store: OpenStore, cell: int, goal: State, changing: Collection[str]
    ) -> Iterator[OpenStore]:
        """A cell that is not assigned again must have the goal's value already."""
        name, (low, high, _), *_ = self._owners[cell]
        others = (value for value in range(low, high + 1) if value != goal[cell]) if name in changing else ()
        return (_with(store, cell, value) for value in chain([goal[cell]], others))

    def _run_item(self, item: Item, store: Any) -> list[OpenStore]:
        evaluator = Evaluator(self._program, _Reader(store) if None in store else store)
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


def _with(store: OpenStore, cell: int, value: int | None) -> OpenStore:
    return (*store[:cell], value, *store[cell + 1 :])

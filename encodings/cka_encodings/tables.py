"""A machine and its inputs, as an unrolling takes them."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, Protocol

from cka_encodings.circuit import TRUE
from cka_encodings.tape import Cell


class Transition(Protocol):
    """A rule, as the caller's own description of the machine has it."""

    @property
    def target(self) -> int: ...
    @property
    def kind(self) -> Literal["read", "write", "do"]: ...
    @property
    def tests(self) -> Sequence[tuple[int, Sequence[int]]]: ...
    @property
    def changes(self) -> Sequence[tuple[int, object]]: ...
    @property
    def move(self) -> int: ...
    @property
    def moves(self) -> Sequence[int]: ...  # of each row's head, if the heads are independent
    @property
    def erases(self) -> bool: ...
    @property
    def row(self) -> int: ...
    @property
    def inputs(self) -> Sequence[int] | None: ...


class Table(NamedTuple):
    """Only the rules of the states that runs come to are ever looked at."""

    finals: frozenset[int]
    symbols: int
    rows: int
    classical: bool
    rules: Sequence[Transition]
    rules_from: Sequence[Sequence[int]]  # by state
    rivals: Callable[[int], Mapping[int, Sequence[int]]]  # by state and rule: those that overlap it
    computed: Callable[[Any, Callable[[int], Cell]], Cell]  # what a rule writes, given each row's cell


class SymbolicInput(NamedTuple):
    lengths: dict[int, int]
    cells: list[dict[int, int]]  # by the machine's symbols; meaningful below the length
    allowed: int = TRUE  # the literals say nothing of use about inputs for which this is false

"""Binary decision diagrams, from the package `oxidd`, with the interface of a circuit.

Each function has one diagram, and so one literal. A question then needs no search: choices are quantified away, and
what is left is FALSE or shows a model. The size of a diagram depends on the order of its variables, so each place of
the input has a block of levels, for its own variables and for the choices that are made there.
"""

import os
from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from typing import Any

from cka_encodings.circuit import FALSE, TRUE, Attainable, Gates, Model, Question, Spend, TooLarge

SHARED_NODES = 1 << 23  # about 250 MB
MOST_NODES = 1 << 25
MOST_VARIABLES = 20_000  # the package recurses once for each, on the caller's stack
_LEVELS = 1 << 16
_WIDEST_BLOCK = 1 << 10
_CACHE_ENTRIES = 1 << 19
_UNITS_AN_OPERATION = 0.2
_UNITS_A_NODE = 0.04


def is_available() -> bool:
    return find_spec("oxidd") is not None


def new_manager(nodes: int, complement_edges: bool = True) -> Any:
    """Complement edges halve the nodes, but the package's cache then has one slot for `f & g` and `f & ~g`.

    A parity has both at every level, so one `&` with it can take exponential time, and cannot be interrupted.
    """
    # With one thread the work is done on ours, but the package would reserve a gigabyte for its idle one.
    os.environ.setdefault("OXIDD_STACK_SIZE", str(1 << 24))
    from oxidd.bcdd import BCDDManager
    from oxidd.bdd import BDDManager

    return (BCDDManager if complement_edges else BDDManager)(nodes, _CACHE_ENTRIES, 1)


class LiteralTable:
    """A literal for each function so far. That of its negation has the other sign."""

    def __init__(self, true: Any) -> None:
        self.functions: dict[int, Any] = {TRUE: true, FALSE: ~true}
        self.literals: dict[Any, int] = {true: TRUE, ~true: FALSE}

    def add(self, function: Any) -> int:
        """Of one that has no literal yet."""
        literal, negation = len(self.functions) // 2 + 1, ~function
        self.functions[literal], self.functions[-literal] = function, negation
        self.literals[function], self.literals[negation] = literal, -literal
        return literal


class Diagrams(Gates):
    canonical = True

    def __init__(
        self, order: Sequence[int], spend: Spend, all_memory: bool, complement_edges: bool = True
    ) -> None:
        """`order` has the places of the input, and the one past its end, in the order that their blocks take."""
        super().__init__(spend)
        self._most_nodes = MOST_NODES if all_memory else SHARED_NODES
        self._manager = new_manager(self._most_nodes, complement_edges)
        self._nodes = 0
        width = min(_WIDEST_BLOCK, max(1, _LEVELS // len(order)))
        self._block_of = {place: block for block, place in enumerate(order)}
        self._levels = self._manager.add_vars(_LEVELS + len(order))
        self._next_level = [block * width for block in range(len(order))]
        self._taken: set[int] = set()
        self._table = LiteralTable(self._manager.true())
        self._functions = self._table.functions

    def _literal(self, function: Any) -> int:
        literal = self._table.literals.get(function)
        if literal is None:
            literal = self._table.add(function)
            self._count_nodes()
        return literal

    def _count_nodes(self) -> None:
        nodes = self._manager.approx_num_inner_nodes()
        self.work(_UNITS_A_NODE * max(0, nodes - self._nodes))
        self._nodes = nodes

    def _too_large(self) -> TooLarge:
        return TooLarge(
            f"its diagrams have over {self._most_nodes:,} nodes; lower the bound or narrow the inputs"
        )

    def variable(self, beside: int = 0) -> int:
        if len(self._taken) >= MOST_VARIABLES:
            raise TooLarge(f"its diagrams have over {MOST_VARIABLES:,} variables; narrow the inputs")
        block = self._block_of[beside]
        level = self._next_level[block]
        while level in self._taken:  # a full block spills into the next
            level = (level + 1) % len(self._levels)
        self._taken.add(level)
        self._next_level[block] = level
        return self._literal(self._manager.var(level))

    def all(self, literals: Iterable[int]) -> int:
        inputs = [literal for literal in literals if literal != TRUE]
        self.work(_UNITS_AN_OPERATION * (1 + len(inputs)))
        if len(inputs) < 2:
            return inputs[0] if inputs else TRUE
        if FALSE in inputs:
            return FALSE
        function = self._functions[inputs[0]]
        try:
            for literal in inputs[1:]:
                function &= self._functions[literal]
        except MemoryError:
            raise self._too_large() from None
        return self._literal(function)

    def differ(self, one: int, other: int) -> int:
        self.work(3 * _UNITS_AN_OPERATION)
        try:
            return self._literal(self._functions[one] ^ self._functions[other])
        except MemoryError:
            raise self._too_large() from None

    def _attained(self, attainable: Attainable) -> int:
        literal, choices = attainable
        variables = self.all(sorted(choices, key=lambda choice: -self._functions[choice].node_level()))
        try:
            return self._literal(self._functions[literal].exists(self._functions[variables]))
        except MemoryError:
            raise self._too_large() from None

    def solve(self, question: Question) -> Model | None:
        some, none = map(self._attained, question.some), (-self._attained(each) for each in question.none)
        literal = self.all((question.literal, *some, *none))
        if literal == FALSE:
            return None
        values = self._functions[literal].pick_cube()
        point = self._functions[TRUE]
        for level in sorted(self._taken, reverse=True):
            point &= self._manager.var(level) if values[level] else self._manager.not_var(level)
        return lambda literal: bool(point.imp(self._functions[literal]).valid())

"""Relations between vectors of bits, as binary decision diagrams from the package `oxidd`.

Each bit has three adjacent levels: its value at the start, now, and next. A *relation* is a function of the start and
now, and a *set* is one of now alone. A `Step` is a function of now and of the next values of the bits that it writes.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Protocol, Self, cast

from cka_encodings.circuit import Connectives, Spend, TooLarge
from cka_encodings.diagrams import MOST_NODES, MOST_VARIABLES, LiteralTable, is_available, new_manager

START, NOW, NEXT = 0, 1, 2
_UNITS_A_NODE = 0.1
_FEWEST_COLLECTED = 1 << 21  # nodes


class Function(Protocol):
    """Equal functions are equal objects."""

    def __and__(self, other: Self) -> Self: ...
    def __or__(self, other: Self) -> Self: ...
    def __invert__(self) -> Self: ...
    def equiv(self, other: Self) -> Self: ...
    def satisfiable(self) -> bool: ...
    def node_count(self) -> int: ...


class Step(NamedTuple):
    function: Function
    # If it writes any: the conjunctions of those bits now and next, and the renamings from next to now and back.
    written: tuple[Function, Function, Any, Any] | None = None


class Relations:
    def __init__(self) -> None:
        if not is_available():
            raise TooLarge("its decision diagrams need the package `oxidd`, which is not installed")
        from oxidd.util import BooleanOperator

        self._and = BooleanOperator.AND
        self._manager = new_manager(MOST_NODES)
        self._nodes, self._most_uncollected = 0, _FEWEST_COLLECTED
        self.true: Function = self._manager.true()
        self.false: Function = ~self.true

    def reserve(self, width: int) -> None:
        """Makes room for vectors of so many bits."""
        if 3 * width > MOST_VARIABLES:
            raise TooLarge(
                f"its variables have over {MOST_VARIABLES // 3:,} bits; use fewer or narrower ones"
            )
        self._manager.add_vars(max(0, 3 * width - self._manager.num_vars()))

    def bit(self, number: int, time: int) -> Function:
        return cast("Function", self._manager.var(3 * number + time))

    def all(self, functions: Sequence[Function]) -> Function:
        """Quickest if they are in the order of their bits."""
        result = self.true
        for function in reversed(functions):
            result &= function
        return result

    def unchanged(self, bits: Iterable[int], one: int, other: int) -> Function:
        """That the bits are the same at these two times."""
        return self.all([self.bit(bit, one).equiv(self.bit(bit, other)) for bit in sorted(bits)])

    def cube(self, bits: Iterable[int], time: int) -> Function:
        return self.all([self.bit(bit, time) for bit in sorted(bits)])

    def renaming(self, bits: Iterable[int], *times: tuple[int, int]) -> Any:
        """From the first time of each pair to its second."""
        pairs = [(3 * bit + old, self.bit(bit, new)) for bit in bits for old, new in times]
        return cast("Any", self.true).make_substitution(pairs)

    def renamed(self, function: Function, renaming: Any) -> Function:
        return cast("Function", cast("Any", function).substitute(renaming))

    def exists(self, cube: Function, one: Function, other: Function) -> Function:
        """That some values of the cube's variables make both true."""
        return cast("Function", cast("Any", one).apply_exists(self._and, other, cube))

    def step(self, function: Function, written: Sequence[int]) -> Step:
        if not written:
            return Step(function)
        renamings = self.renaming(written, (NEXT, NOW)), self.renaming(written, (NOW, NEXT))
        return Step(function, (self.cube(written, NOW), self.cube(written, NEXT), *renamings))

    def after(self, function: Function, step: Step) -> Function:
        """A set or a relation, one step later."""
        if step.written is None:
            return function & step.function
        cube, _, to_now, _ = step.written
        return self.renamed(self.exists(cube, function, step.function), to_now)

    def before(self, function: Function, step: Step) -> Function:
        """The vectors from which the step can lead into a set."""
        if step.written is None:
            return function & step.function
        _, cube, _, to_next = step.written
        return self.exists(cube, self.renamed(function, to_next), step.function)

    def recent_work(self) -> int:
        """The cost of the nodes made since the last call, in units of about 5 microseconds. It frees unused ones."""
        nodes: int = self._manager.approx_num_inner_nodes()
        made, self._nodes = max(0, nodes - self._nodes), nodes
        if nodes > self._most_uncollected:
            self._manager.gc()
            self._nodes = self._manager.approx_num_inner_nodes()
            self._most_uncollected = self._nodes + max(self._nodes, _FEWEST_COLLECTED)
        return int(_UNITS_A_NODE * made)


class FunctionGates(Connectives):
    """Gates on the functions of `Relations`. They keep every function that they make, so they serve one short job."""

    def __init__(self, relations: Relations, spend: Spend) -> None:
        super().__init__(spend)
        self._relations = relations
        self._table = LiteralTable(relations.true)
        self._functions: dict[int, Function] = self._table.functions

    def literal(self, function: Function) -> int:
        return self._table.literals.get(function) or self._table.add(function)

    def function(self, literal: int) -> Function:
        return self._functions[literal]

    def all(self, literals: Iterable[int]) -> int:
        functions = [self._functions[literal] for literal in literals]
        self.work(len(functions) / 2 + self._relations.recent_work())
        return self.literal(self._relations.all(functions))

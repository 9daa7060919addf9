"""Sets of stores and relations between stores, over the cells of one layout, and what commands do to them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from cka.programs.explore.refinement.items import Hazard, ItemCompiler, cell_bits, is_within
from cka.programs.explore.refinement.layout import Cell, Layout
from cka.programs.model.commands import Command
from cka.programs.model.program import State, cell_count
from cka_encodings.relations import NEXT, NOW, START, Function, FunctionGates, Relations, Step

Values = Mapping[Cell, int]
Preference = Callable[[], bool]  # whether the next bit of a value should take it away from 0


def small() -> bool:
    return False


def large() -> bool:
    return True


class CompiledItem(NamedTuple):
    reached: Function  # the stores that the earlier items can leave
    step: Step
    hazards: list[Hazard]


class Stores:
    def __init__(self, relations: Relations, layout: Layout, burn: Callable[[int], None]) -> None:
        self.relations, self.variables, self._burn = relations, layout.variables, burn
        self._declared = {each.name: each for each in layout.variables}
        self._bits = dict(layout.bits)
        self._all_bits = bits = range(sum(map(len, self._bits.values())))
        self.width = len(bits)
        relations.reserve(self.width)
        self._cubes = {time: relations.cube(bits, time) for time in (START, NOW)}
        self._to_start = relations.renaming(bits, (NOW, START))
        self._to_now = relations.renaming(bits, (START, NOW))
        self._to_step = relations.renaming(bits, (START, NOW), (NOW, NEXT))
        gates = FunctionGates(relations, burn)
        self._valid = {
            cell: self._valid_values(gates, cell) for cell in sorted(self._bits, key=self._bits.__getitem__)
        }
        self.every = relations.all(list(self._valid.values()))
        self.identity = self.every & relations.unchanged(bits, START, NOW)

    def _valid_values(self, gates: FunctionGates, cell: Cell) -> Function:
        of = self._declared[cell[0]].type
        bits = cell_bits(gates, [self.relations.bit(bit, NOW) for bit in self._bits[cell]], of)
        return gates.function(is_within(gates, bits, of))

    def pay(self, units: int) -> None:
        """For so much work, and for the nodes that have been made."""
        self._burn(units + self.relations.recent_work())

    def compiled(self, command: Command) -> list[CompiledItem]:
        """What follows a fault is not evaluated."""
        gates, reached, items = FunctionGates(self.relations, self._burn), self.every, []
        for item in command.items:
            compiler = ItemCompiler(self.relations, gates, self._declared, self._bits, reached)
            items.append(CompiledItem(reached, compiler.step(item), compiler.hazards))
            for hazard in compiler.hazards:
                reached &= ~hazard.stores
            reached = self.after(reached, [items[-1].step])
        return items

    def after(self, function: Function, steps: Iterable[Step]) -> Function:
        for step in steps:
            function = self.relations.after(function, step)
            self.pay(1)
        return function

    def before(self, stores: Function, steps: Sequence[Step]) -> Function:
        """The stores from which the steps of a command, in turn, can lead to one of these."""
        for step in reversed(steps):
            stores = self.relations.before(stores, step)
            self.pay(1)
        return stores & self.every

    def as_step(self, relation: Function) -> Step:
        return self.relations.step(self.relations.renamed(relation, self._to_step), self._all_bits)

    def starting_in(self, stores: Function) -> Function:
        """All pairs whose first store is one of these."""
        return self.relations.renamed(stores, self._to_start)

    def ends(self, relation: Function) -> Function:
        return self.relations.exists(self._cubes[START], relation, self.relations.true)

    def starts(self, relation: Function, ends: Function) -> Function:
        """The stores that the relation takes to one of `ends`."""
        return self.relations.renamed(self.relations.exists(self._cubes[NOW], relation, ends), self._to_now)

    def near(self, stores: Function) -> Function:
        """The stores that differ from one of these in at most one cell."""
        result = stores
        for cell, bits in self._bits.items():
            cube = self.relations.cube(bits, NOW)
            result |= self.relations.exists(cube, stores, self.relations.true) & self._valid[cell]
            self.pay(2)
        return result

    def pick(self, stores: Function, prefer: Preference = small) -> tuple[Values, Function]:
        """One of the stores, and the set of it alone."""
        values = {}
        for cell, bits in self._bits.items():
            value, is_signed = 0, self._declared[cell[0]].type.low < 0
            for at in reversed(range(len(bits))):
                bit = self.relations.bit(bits[at], NOW)
                wanted = bit if prefer() != (value < 0) else ~bit
                chosen = wanted if (stores & wanted).satisfiable() else ~wanted
                stores &= chosen
                if chosen == bit:
                    value += -(1 << at) if is_signed and at == len(bits) - 1 else 1 << at
            values[cell] = value
            self.pay(len(bits))
        return values, stores

    def state(self, values: Values) -> State:
        """All cells of the variables. One that no command uses has the value nearest to 0."""
        return tuple(
            values.get((each.name, index), min(max(0, each.type.low), each.type.high))
            for each in self.variables
            for index in range(cell_count(each))
        )

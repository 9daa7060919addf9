"""A circuit of AND gates as a step machine, which never leaves its first column.

It reads the inputs into rows, works out each level of gates in one step, and writes the outputs. An inverter is
part of the expression of the gate that it feeds, and an inverted output has a row of its own, filled in the same
step as its gate. So there is one action for each gate, and one step for each level. A step reads before it writes,
so a row is free again in the step that last reads it.

A circuit without gates but with a constant or inverted output takes one `wire` action to set its outputs.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from cka.core.expressions import Expression
from cka.core.expressions.evaluation import value_of
from cka.core.terms import action
from cka.core.terms.building import par
from cka.machines.model.machines import Bit, Machine, Rule, Word, row_name
from cka.machines.read.formats.imported import ImportedMachine

_AND = action("and")
_WIRE = action("wire")  # sets the outputs where there is no gate, since a step without an action cannot write


@dataclass
class ImportedCircuit(ImportedMachine):
    """A literal is twice a variable, plus one if it is inverted. Variable 0 is the constant 0."""

    inputs: list[int] = field(default_factory=list)  # variables
    outputs: list[int] = field(default_factory=list)  # literals
    gates: dict[int, tuple[int, int]] = field(default_factory=dict)  # by variable, each after those it takes
    names: dict[tuple[str, int], str] = field(default_factory=dict)  # of ports, by `i` or `o` and position

    def wrong_length(self, length: int) -> str | None:
        """What is wrong with an input of this length, if anything."""
        if length == len(self.inputs):
            return None
        return (
            f"this circuit takes inputs of length {len(self.inputs):,}, but is given one of length {length:,}"
        )

    def machine(self, name: str, alphabet: Sequence[str] | None = None, more: Iterable[str] = ()) -> Machine:
        letters = list(dict.fromkeys("01" if alphabet is None else alphabet))
        symbols = list(dict.fromkeys([*letters, "0", "1", *more]))
        bits = tuple(symbols.index(bit) + 1 for bit in "01")
        rows = _Rows()
        steps = dict(self._steps(rows, bits))
        return Machine(
            name=name,
            states=(*steps, "done"),
            finals=(len(steps),),
            symbols=("_", *symbols),
            alphabet=tuple(range(1, len(letters) + 1)),
            rows=max(1, rows.count),
            classical=False,
            rules=tuple(rule._replace(source=n, target=n + 1) for n, rule in enumerate(steps.values())),
        )

    def _levels(self) -> list[dict[int, tuple[int, ...]]]:
        """For each step, the literals that it works out, each with the one or two that it takes."""
        level_of = dict.fromkeys([0, *self.inputs], 0)
        levels: dict[int, dict[int, tuple[int, ...]]] = defaultdict(dict)
        for gate, (left, right) in self.gates.items():
            level_of[gate] = 1 + max(level_of[left // 2], level_of[right // 2])
            levels[level_of[gate]][2 * gate] = left, right
        for literal in self.outputs:
            if literal % 2 or not literal:
                levels[max(1, level_of[literal // 2])][literal] = self.gates.get(literal // 2, (literal,))
        return [levels[level] for level in sorted(levels)]

    def _steps(self, rows: "_Rows", bits: Word) -> Iterator[tuple[str, Rule]]:
        """Each state's name and its one rule, which is not yet linked to the next."""
        levels, either = self._levels(), tuple(sorted(bits))
        last_needed = {2 * variable: 0 for variable in self.inputs}
        for n, level in enumerate(levels):
            last_needed |= {literal & ~1: n for taken in level.values() for literal in taken if literal > 1}
            last_needed |= dict.fromkeys(level, n + 1)
        dying = defaultdict(list)
        for literal, n in (last_needed | dict.fromkeys(self.outputs, len(levels))).items():
            dying[n].append(literal)

        for n, variable in enumerate(self.inputs, 1):
            yield f"get_{n}", Rule(0, 0, "read", row=rows.take(2 * variable), inputs=either)
        for n, level in enumerate(levels):
            cells = {literal: _cell(taken, literal % 2 == 1, rows.of) for literal, taken in level.items()}
            rows.release(dying[n])
            tests = tuple(
                (row, either) for row in sorted({row for cell in cells.values() for row in cell.rows})
            )
            changes = tuple(
                sorted((rows.take(literal), _folded(cell, bits)) for literal, cell in cells.items())
            )
            size = sum(literal % 2 == 0 and literal != 0 for literal in level)
            yield (
                f"level_{n + 1}",
                Rule(0, 0, "do", tests, changes, label=par(*[_AND] * size) if size else _WIRE),
            )
        for n, literal in enumerate(self.outputs, 1):
            yield f"put_{n}", Rule(0, 0, "write", row=rows.of[literal])


class _Rows:
    """Which row holds each literal that is still needed."""

    def __init__(self) -> None:
        self.of: dict[int, int] = {}
        self.count = 0
        self._free: list[int] = []

    def take(self, literal: int) -> int:
        if not self._free:
            self._free.append(self.count)
            self.count += 1
        self.of[literal] = self._free.pop()
        return self.of[literal]

    def release(self, literals: Iterable[int]) -> None:
        self._free += map(self.of.pop, literals)


def _cell(taken: tuple[int, ...], inverted: bool, row_of: Mapping[int, int]) -> Bit:
    """One literal as it stands, or a gate, which may be inverted."""
    expression, text = _signal(taken[0], row_of)
    if len(taken) == 2:
        other, other_text = _signal(taken[1], row_of)
        expression, text = (*expression, *other, "&"), f"{text} & {other_text}"
        if inverted:
            expression, text = (*expression, 1, "^"), f"({text}) ^ 1"
    return Bit(expression, tuple(sorted({row_of[literal & ~1] for literal in taken if literal > 1})), text)


def _folded(cell: Bit, bits: Word) -> Bit | int:
    """A cell that depends on no row is a symbol."""
    return cell if cell.rows else bits[value_of(cell.expression, {}) == 1]


def _signal(literal: int, row_of: Mapping[int, int]) -> tuple[Expression, str]:
    if literal <= 1:
        return (literal,), str(literal)
    name = row_name(row_of[literal & ~1])
    return ((name, 1, "^"), f"({name} ^ 1)") if literal % 2 else ((name,), name)

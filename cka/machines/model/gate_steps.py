"""AND gates as wide steps in one column: an action for each gate, and a step for each level.

An inverter is part of the expression of the gate that it feeds, and an inverted output has a row of its own, filled in
the same step as its gate. A step reads before it writes, so a row is free again in the step that last reads it.

A literal is twice a variable, plus one if it is inverted. Variable 0 is the constant 0.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from cka.core.expressions import Expression
from cka.core.expressions.evaluation import value_of
from cka.core.terms import action
from cka.core.terms.building import par
from cka.machines.model.machines import Bit, Rule, Word, row_name

_AND = action("and")
_WIRE = action("wire")  # sets the outputs where there is no gate, since a step without an action cannot write
_Gates = Mapping[
    int, tuple[int, ...]
]  # the literals that each variable takes, each after those that it takes


class GateSteps(NamedTuple):
    """They find the inputs in the first rows, in their order."""

    rules: dict[str, Rule]  # by the name of the state that each leaves; they are not yet linked
    outputs: list[int]  # the row of each
    rows: int


def gate_steps(inputs: Sequence[int], gates: _Gates, outputs: Sequence[int], bits: Word) -> GateSteps:
    """The inputs are variables, the outputs are literals, and `bits` are the symbols `0` and `1`."""
    levels, either = _levels(inputs, gates, outputs), tuple(sorted(bits))
    last_needed = {2 * variable: 0 for variable in inputs}
    for n, level in enumerate(levels):
        last_needed |= {literal & ~1: n for taken in level.values() for literal in taken if literal > 1}
        last_needed |= dict.fromkeys(level, n + 1)
    dying = defaultdict(list)
    for literal, n in (last_needed | dict.fromkeys(outputs, len(levels))).items():
        dying[n].append(literal)

    rows, rules = _Rows(), {}
    for variable in inputs:
        rows.take(2 * variable)
    for n, level in enumerate(levels):
        cells = {literal: _cell(taken, literal % 2 == 1, rows.of) for literal, taken in level.items()}
        rows.release(dying[n])
        tests = tuple((row, either) for row in sorted({row for cell in cells.values() for row in cell.rows}))
        changes = tuple(sorted((rows.take(literal), _folded(cell, bits)) for literal, cell in cells.items()))
        size = sum(literal % 2 == 0 and literal != 0 for literal in level)
        rules[f"level_{n + 1}"] = Rule(
            0, 0, "do", tests, changes, label=par(*[_AND] * size) if size else _WIRE
        )
    return GateSteps(rules, [rows.of[literal] for literal in outputs], rows.count)


def _levels(inputs: Sequence[int], gates: _Gates, outputs: Sequence[int]) -> list[dict[int, tuple[int, ...]]]:
    """For each step, the literals that it works out, each with those that it takes."""
    level_of = dict.fromkeys([0, *inputs], 0)
    levels: dict[int, dict[int, tuple[int, ...]]] = defaultdict(dict)
    for gate, taken in gates.items():
        level_of[gate] = 1 + max(level_of[literal // 2] for literal in taken)
        levels[level_of[gate]][2 * gate] = taken
    for literal in outputs:
        if literal % 2 or not literal:
            levels[max(1, level_of[literal // 2])][literal] = gates.get(literal // 2, (literal,))
    return [levels[level] for level in sorted(levels)]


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
    for literal in taken[1:]:
        other, other_text = _signal(literal, row_of)
        expression, text = (*expression, *other, "&"), f"{text} & {other_text}"
    if inverted and len(taken) > 1:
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

"""What one transition of a machine does to a column, which is packed into an integer."""

from typing import assert_never

from cka.core.errors import InternalError
from cka.core.expressions.evaluation import value_of
from cka.core.terms import Term
from cka.machines.model.machines import ANY, BLANK, GAP, Bit, Copy, Machine, Rule, Value, Word, row_name
from cka.machines.model.per_machine import per_machine
from cka.machines.model.witnesses import End
from cka.machines.semantics.overlaps import overlapping

_MOST_REMEMBERED_BITS = 1 << 28  # in the columns whose options are kept
# The state, the block and the head's shift afterwards; its least and greatest shift, the steps and the labels on the way.
MacroStep = tuple[int, int, int, tuple[int, int], int, tuple[Term, ...]]


class Program:
    """A machine's moves, indexed by what they need. Every engine and checker works from this one description."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.finals = frozenset(machine.finals)
        self.cell_bits = max(1, (len(machine.symbols) - 1).bit_length())
        self.column_bits = self.cell_bits * machine.rows
        self.rules_from: list[list[int]] = [[] for _ in machine.states]
        for number, rule in enumerate(machine.rules):
            self.rules_from[rule.source].append(number)
        self.deterministic = not any(any(overlapping(machine.rules, numbers)) for numbers in self.rules_from)
        self._rivals: dict[int, dict[int, list[int]]] = {}
        self._symbol_numbers = {symbol: number for number, symbol in enumerate((GAP, *machine.symbols[1:]))}
        self.bits = (self._symbol_numbers.get("0", ANY), self._symbol_numbers.get("1", ANY))
        self.reading = {rule.source for rule in machine.rules if rule.kind == "read"}
        labels = {rule.label for rule in machine.rules}
        self.only_label = labels.pop() if len(labels) == 1 else None  # then a word is just a length
        self._options: dict[tuple[int, int, int], dict[int, int]] = {}
        self.macro_steps: dict[int | None, dict[tuple[int, int, int], MacroStep]] = {}

    def symbols_of(self, text: str) -> Word:
        return tuple(self._symbol_numbers[char] for char in text)

    def rivals(self, state: int) -> dict[int, list[int]]:
        """For each rule of the state, the others that can be enabled together with it."""
        if state not in self._rivals:
            rivals: dict[int, list[int]] = {number: [] for number in self.rules_from[state]}
            for one, other in overlapping(self.machine.rules, self.rules_from[state]):
                rivals[one].append(other)
                rivals[other].append(one)
            self._rivals[state] = rivals
        return self._rivals[state]

    def unpack(self, column: int) -> Word:
        return tuple(self.cell(column, row) for row in range(self.machine.rows))

    def cell(self, column: int, row: int) -> int:
        return column >> row * self.cell_bits & (1 << self.cell_bits) - 1

    def options(self, state: int, column: int, next_input: int) -> dict[int, int]:
        """The enabled rules, each with the column that it leaves."""
        key = (state, column, next_input)
        if key not in self._options:
            if len(self._options) * self.column_bits > _MOST_REMEMBERED_BITS:
                self._options.clear()
            rules = self.machine.rules
            self._options[key] = {
                number: self._after(rules[number], column, next_input)
                for number in self.rules_from[state]
                if self._is_enabled(rules[number], column, next_input)
            }
        return self._options[key]

    def end(self, state: int, options: dict[int, int]) -> End:
        return "running" if options else "accepted" if state in self.finals else "stuck"

    def _is_enabled(self, rule: Rule, column: int, next_input: int) -> bool:
        if rule.inputs is not None and next_input not in rule.inputs:
            return False
        if rule.kind == "write" and self.cell(column, rule.row) == BLANK:
            return False
        return all(self.cell(column, row) in allowed for row, allowed in rule.tests)

    def _after(self, rule: Rule, column: int, next_input: int) -> int:
        after = column
        for row, value in [(rule.row, next_input)] if rule.kind == "read" else rule.changes:
            after ^= (self.cell(column, row) ^ self.symbol_for(value, column)) << row * self.cell_bits
        return after

    def symbol_for(self, value: Value, column: int) -> int:
        match value:
            case int():
                return value
            case Copy(row):
                return self.cell(column, row)
            case Bit(expression, rows, _):
                bits = {row_name(row): self.bits.index(self.cell(column, row)) for row in rows}
                number = value_of(expression, bits)
                if not isinstance(number, int):
                    raise InternalError("the expression of a rule has no value")
                return self.bits[number & 1]
            case _:
                assert_never(value)


program_of = per_machine(Program, most=16)


def one_column_program(machine: Machine) -> Program:
    """For code that follows `Rule.move` itself, and so would be wrong about independent heads."""
    if machine.independent:
        raise InternalError("independent heads were taken for one column of heads")
    return program_of(machine)

"""Runs statements on a state of unknowns. What comes out are templates, as `text` has them."""

from collections.abc import Sequence
from typing import assert_never

from cka_encodings.bounded.sorts import Sort
from cka_encodings.bounded.text import all_of, any_of, implies, let, negated
from cka_encodings.bounded.values import Arithmetic, Value
from cka_encodings.systems import (
    Apply,
    Cell,
    Check,
    Choose,
    Constant,
    Expression,
    Let,
    Load,
    Local,
    Lookup,
    Require,
    Rule,
    Shift,
    Statement,
    Store,
)

Guards = Sequence[tuple[int, frozenset[int]]]


class Execution(Arithmetic):
    """Its terms use its bindings, so they mean something only inside `closed`."""

    def __init__(self, sort: Sort, cells: Sequence[Cell], first_choice: int = 0) -> None:
        super().__init__(sort)
        self.running = "true"  # nothing has disabled the rule or faulted so far
        self.reads: set[int] = set()
        self.writes: dict[int, Value] = {}
        self.choices: dict[int, range] = {}  # the values that each may have, by its number in the system
        self.may_refuse_choice = False  # whether the rule can be disabled for some choices only
        self._cells, self._first_choice = cells, first_choice
        self._faults: list[str] = []
        self._locals: dict[int, Value] = {}

    @property
    def faults(self) -> str:
        return any_of(self._faults)

    def closed(self, term: str) -> str:
        return let(self.bindings, term)

    def run(self, rule: Rule) -> None:
        self._require(self.meets(rule.guards))
        for statement in rule.statements:
            self._execute(statement)

    def meets(self, guards: Guards) -> str:
        return all_of(
            any_of(self.equal(self._read(cell), self.constant(each)) for each in sorted(values))
            for cell, values in guards
        )

    def holds(self, condition: Expression, path: str = "true") -> str:
        return self.named(self.truth(self._evaluate(condition, path)))

    def _require(self, condition: str) -> None:
        self.may_refuse_choice |= bool(self.choices) and condition != "true"
        self.running = self.named(all_of([self.running, condition]))

    def _check(self, condition: str, path: str = "true") -> None:
        passes = self.named(implies(path, condition))
        self._faults.append(all_of([self.running, negated(passes)]))
        self.running = self.named(all_of([self.running, passes]))

    def _execute(self, statement: Statement) -> None:
        match statement:
            case Require(condition):
                self._require(self.holds(condition))
            case Check(condition):
                self._check(self.holds(condition))
            case Let(local, value):
                self._locals[local] = self._evaluate(value)
            case Choose(local, low, high):
                self._locals[local] = self._choose(self._evaluate(low), self._evaluate(high))
            case Store(target, value):
                stored = self._evaluate(value)
                for cell, is_meant in self._addressed(target, "true"):
                    self._write(cell, stored, is_meant)
            case Shift(base, length, by):
                for cell in range(base, base + length):
                    self._write(
                        cell, self._read(cell + by) if cell + by < base + length else self.constant(0)
                    )
            case _:
                assert_never(statement)

    def _choose(self, low: Value, high: Value) -> Value:
        number, most = self._first_choice + len(self.choices), max(low.low, high.high)
        name = f"c{number}"
        bounds = [self.sort.apply("<=", low.term, name), self.sort.apply("<=", name, high.term)]
        self.running = self.named(all_of([self.running, *bounds]))
        self.may_refuse_choice |= not (low.is_constant and high.is_constant and low.low <= high.low)
        self.choices[number] = range(low.low, most + 1)
        return self.value(name, low.low, most)

    def _read(self, cell: int) -> Value:
        self.reads.add(cell)
        return self.writes.get(cell) or self.value(f"s{cell}", *self._cells[cell])

    def _write(self, cell: int, value: Value, when: str = "true") -> None:
        self._check(self.between(value, *self._cells[cell]), when)
        stored = self.clipped(value, *self._cells[cell])
        self.writes[cell] = stored if when == "true" else self.chosen(when, stored, self._read(cell))

    def _addressed(self, load: Load, path: str) -> list[tuple[int, str]]:
        """Each cell that may be meant, and when it is."""
        if load.index is None:
            return [(load.base, "true")]
        index = self._evaluate(load.index, path)
        self._check(self.between(index, 0, load.length - 1), path)
        return [(load.base + at, is_meant) for at, is_meant in self._positions(index, load.length)]

    def _positions(self, index: Value, length: int) -> list[tuple[int, str]]:
        inside = self.clipped(index, 0, length - 1)
        return [(at, self.equal(inside, self.constant(at))) for at in range(inside.low, inside.high + 1)]

    def _selected(self, cases: list[tuple[Value, str]]) -> Value:
        result = cases[-1][0]
        for value, is_meant in cases[:-1]:
            result = self.chosen(is_meant, value, result)
        return result

    def _evaluate(self, expression: Expression, path: str = "true") -> Value:
        """`path` says when the operators around the expression get to it."""
        match expression:
            case Constant(value):
                return self.constant(value)
            case Local(number):
                return self._locals[number]
            case Load():
                return self._selected(
                    [(self._read(at), when) for at, when in self._addressed(expression, path)]
                )
            case Lookup(table, index):
                positions = self._positions(self._evaluate(index, path), len(table))
                return self._selected([(self.constant(table[at]), when) for at, when in positions])
            case Apply():
                return self._operation(expression, path)
            case _:
                assert_never(expression)

    def _operation(self, expression: Apply, path: str) -> Value:
        operator, (first, *others) = expression.operator, expression.operands
        if operator == "if":
            test = self.holds(first, path)
            then = self._evaluate(others[0], self.named(all_of([path, test])))
            return self.chosen(
                test, then, self._evaluate(others[1], self.named(all_of([path, negated(test)])))
            )
        if operator in ("and", "or"):
            truths = []
            for operand in expression.operands:
                truths.append(self.holds(operand, path))
                path = self.named(all_of([path, truths[-1] if operator == "and" else negated(truths[-1])]))
            return self.of_truth(all_of(truths) if operator == "and" else any_of(truths))
        chain = [expression]  # `a + b - c + …` nests once for each change of sign
        while isinstance(first, Apply) and first.operator not in ("if", "and", "or"):
            chain.append(first)
            first = first.operands[0]
        result = self._evaluate(first, path)
        for link in reversed(chain):
            result = self._continued(result, link.operator, link.operands[1:], path)
        return result

    def _continued(self, result: Value, operator: str, others: Sequence[Expression], path: str) -> Value:
        """`result` is the value of the first operand."""
        if operator in ("neg", "~", "not", "abs"):
            return self.unary(operator, result)
        for operand in others:
            right = self._evaluate(operand, path)
            if operator in ("//", "%"):
                self._check(self.truth(right), path)
            elif operator in ("<<", ">>"):
                self._check(self.at_most(self.constant(0), right), path)
            result = self.binary(operator, result, right)
        return result

"""One item of a command as a step on diagrams, with the stores at which it faults.

Where an item faults, its step means nothing. Nor does it outside the stores that can reach the item.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, assert_never

from cka.core.errors import InternalError
from cka.core.expressions.number_gates import Number, calculated
from cka.core.expressions.ranges import Range, hull
from cka.programs.explore.refinement.layout import Cell, fixed_index
from cka.programs.model import expressions as model
from cka.programs.model.commands import Assertion, Assignment, Condition, Item, Receive, Send, Type, Variable
from cka.programs.model.expressions import ArithmeticOperator, ComparisonOperator, Expression
from cka.programs.model.program import cell_count
from cka_encodings.binary import Binary, Bits, constant, natural
from cka_encodings.circuit import FALSE, TRUE
from cka_encodings.relations import NEXT, NOW, Function, FunctionGates, Relations, Step


class Hazard(NamedTuple):
    """One way to fault: the conditions on the way to it hold, and the requirement does not."""

    stores: Function
    conditions: tuple[Expression, ...]
    requirement: Expression


class _Path(NamedTuple):
    """The conditions under which a part of an expression is evaluated."""

    literal: int = TRUE
    conditions: tuple[Expression, ...] = ()


def cell_bits(gates: FunctionGates, bits: Sequence[Function], of: Type) -> Bits:
    literals = [gates.literal(bit) for bit in bits]
    return literals if of.low < 0 else natural(literals)


def is_within(gates: FunctionGates, bits: Bits, of: Type) -> int:
    binary = Binary(gates)
    return -gates.any((binary.less(bits, constant(of.low)), binary.less(constant(of.high), bits)))


class ItemCompiler:
    """For one item, which only the stores in `reached` come to."""

    def __init__(
        self,
        relations: Relations,
        gates: FunctionGates,
        variables: Mapping[str, Variable],
        bits: Mapping[Cell, Sequence[int]],
        reached: Function,
    ) -> None:
        self._relations, self._gates, self._binary = relations, gates, Binary(gates)
        self._variables, self._bits, self._reached = variables, bits, reached
        self.hazards: list[Hazard] = []  # in the order of evaluation

    def step(self, item: Item) -> Step:
        match effect := item.effect:
            case Condition(expression):
                return self._relations.step(self._gates.function(self._truth(expression, _Path())), ())
            case Assertion(expression):
                self._require(self._truth(expression, _Path()), expression, _Path())
                return self._relations.step(self._relations.true, ())
            case Assignment(target, value):
                return self._assignment(target, value)
            case Send() | Receive():
                raise InternalError("the theory `shared` has no channels")
            case _:
                assert_never(effect)

    def _assignment(self, target: model.Read, source: Expression | None) -> Step:
        gates, relations, of = self._gates, self._relations, self._variables[target.variable].type
        value = None if source is None else self._value(source, _Path())
        cells = self._cells(target, _Path())
        if source is not None and value is not None:
            self._require_within(value, source, Range(of.low, of.high), _Path())
        parts = []
        for chosen, cell in cells:
            new = cell_bits(gates, [relations.bit(bit, NEXT) for bit in self._bits[cell]], of)
            written = is_within(gates, new, of) if value is None else self._binary.equal(new, value.bits)
            kept = gates.literal(relations.unchanged(self._bits[cell], NOW, NEXT))
            parts.append(self._binary.choose_bit(chosen, written, kept))
        bits = [bit for _, cell in cells for bit in self._bits[cell]]
        return relations.step(gates.function(gates.all(parts)), bits)

    def _require(self, holds: int, requirement: Expression, path: _Path) -> None:
        stores = self._reached & self._gates.function(self._gates.all((path.literal, -holds)))
        if stores.satisfiable():
            self.hazards.append(Hazard(stores, path.conditions, requirement))

    def _require_within(self, number: Number, source: Expression, allowed: Range, path: _Path) -> None:
        at_least = model.Comparison(source, ((">=", model.Number(allowed.low)),))
        self._require(-self._binary.less(number.bits, constant(allowed.low)), at_least, path)
        below = model.Comparison(source, (("<", model.Number(allowed.high + 1)),))
        self._require(-self._binary.less(constant(allowed.high), number.bits), below, path)

    def _cells(self, read: model.Read, path: _Path) -> list[tuple[int, Cell]]:
        """Each cell that it may be, and when."""
        if read.position is None:
            return [(TRUE, (read.variable, 0))]
        index, length = self._value(read.position, path), cell_count(self._variables[read.variable])
        self._require_within(index, read.position, Range(0, length - 1), path)
        fixed = fixed_index(read)
        indices = [each for each in (range(length) if fixed is None else [fixed]) if 0 <= each < length]
        cells = [(self._binary.equal(index.bits, constant(each)), (read.variable, each)) for each in indices]
        return [(chosen, cell) for chosen, cell in cells if chosen != FALSE]

    def _read(self, read: model.Read, path: _Path) -> Number:
        of, cases = self._variables[read.variable].type, []
        for chosen, cell in self._cells(read, path):
            bits = [self._relations.bit(bit, NOW) for bit in self._bits[cell]]
            # An earlier condition may leave a wide cell only small values, which are far cheaper to multiply.
            bits = [bit if (self._reached & bit).satisfiable() else self._relations.false for bit in bits]
            cases.append((chosen, cell_bits(self._gates, bits, of)))
        return Number.of(self._binary.select(cases), Range(of.low, of.high))

    def _under(self, path: _Path, literal: int, condition: Expression) -> _Path:
        return _Path(self._gates.all((path.literal, literal)), (*path.conditions, condition))

    def _truth(self, expression: Expression, path: _Path) -> int:
        return self._gates.any(self._value(expression, path).bits)

    def _value(self, expression: Expression, path: _Path) -> Number:
        match expression:
            case model.Number(value):
                return Number.of(constant(value))
            case model.Read():
                return self._read(expression, path)
            case model.Unary(operator, operand):
                return self._unary(operator, self._value(operand, path))
            case model.Arithmetic(first, rest):
                result = self._value(first, path)
                for sign, operand in rest:
                    result = self._arithmetic(result, sign, operand, path)
                return result
            case model.Comparison():
                return _truth_value(self._chain(expression, path))
            case model.Aggregate("and" | "or" as function, operands):
                return _truth_value(self._logical(function, operands, path))
            case model.Aggregate(function, operands):
                return self._extreme(function, [self._value(operand, path) for operand in operands])
            case model.Conditional(test, then, otherwise):
                holds = self._truth(test, path)
                one = self._value(then, self._under(path, holds, test))
                other = self._value(otherwise, self._under(path, -holds, model.Unary("not", test)))
                return self._chosen(holds, one, other)
            case model.QueueLength() | model.InState():
                raise InternalError("the theory `shared` has no channels, and no states of threads")
            case _:
                assert_never(expression)

    def _chosen(self, holds: int, one: Number, other: Number) -> Number:
        return Number.of(self._binary.choose(holds, one.bits, other.bits), hull([one.range, other.range]))

    def _unary(self, operator: str, number: Number) -> Number:
        if operator == "not":
            return _truth_value(-self._gates.any(number.bits))
        if operator == "abs":
            return Number.of(self._binary.negated_if(number.bits[-1], number.bits))
        return calculated(self._gates, "-", Number.of(constant(-1 if operator == "~" else 0)), number)[0]

    def _arithmetic(self, left: Number, sign: ArithmeticOperator, operand: Expression, path: _Path) -> Number:
        result, has_value = calculated(self._gates, sign, left, self._value(operand, path))
        needed: ComparisonOperator = ">=" if sign in ("<<", ">>") else "!="
        self._require(has_value, model.Comparison(operand, ((needed, model.FALSE),)), path)
        return result

    def _chain(self, chain: model.Comparison, path: _Path) -> int:
        left, previous, parts = self._value(chain.first, path), chain.first, []
        for sign, operand in chain.rest:
            right = self._value(operand, path)
            parts.append(self._compared(left.bits, sign, right.bits))
            path = self._under(path, parts[-1], model.Comparison(previous, ((sign, operand),)))
            left, previous = right, operand
        return self._gates.all(parts)

    def _compared(self, left: Bits, sign: ComparisonOperator, right: Bits) -> int:
        if sign in ("==", "!="):
            holds = self._binary.equal(left, right)
        else:
            holds = self._binary.less(left, right) if sign in ("<", ">=") else self._binary.less(right, left)
        return holds if sign in ("==", "<", ">") else -holds

    def _logical(self, function: str, operands: Sequence[Expression], path: _Path) -> int:
        parts = []
        for operand in operands:
            parts.append(holds := self._truth(operand, path))
            if function == "and":
                path = self._under(path, holds, operand)
            else:
                path = self._under(path, -holds, model.Unary("not", operand))
        return self._gates.all(parts) if function == "and" else self._gates.any(parts)

    def _extreme(self, function: str, numbers: Sequence[Number]) -> Number:
        result = numbers[0]
        for number in numbers[1:]:
            is_better = self._compared(number.bits, "<" if function == "min" else ">", result.bits)
            result = self._chosen(is_better, number, result)
        return result


def _truth_value(literal: int) -> Number:
    return Number.of(natural([literal]))

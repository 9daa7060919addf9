"""Expressions as IR, with Python's meaning and without branches.

Every operand is computed, even one that `and`, `or` or `if` would skip, and a bit says whether it *counts*. A fault sets
the bit `fault` if it counts. In any case a harmless value from the operand's interval takes the place of the bad one, so
no division is by zero, no shift is too long, no load is outside its array, and every value stays in its interval.
"""

from collections.abc import Generator
from typing import assert_never

from cka_encodings.compiled import TooWide
from cka_encodings.compiled.codegen_ir import NO, YES, Value, Writer, bounded, constant
from cka_encodings.compiled.codegen_states import PackedState
from cka_encodings.intervals import Interval, hull, result_interval
from cka_encodings.systems import Apply, Constant, Expression, Load, Local, Lookup, Operator

# Yields each operand with the bit that says whether it counts, and is sent the operand's value.
_Evaluation = Generator[tuple[Expression, str], Value, Value]
_OPCODES = {"+": "add", "-": "sub", "*": "mul", "&": "and", "|": "or", "^": "xor", "<<": "shl", ">>": "ashr"}
_SMALLEST = -(1 << 63)


class Evaluator:
    def __init__(self, writer: Writer, state: PackedState) -> None:
        self.locals: dict[int, Value] = {}
        self._writer = writer
        self._state = state
        self._fault = NO

    def value(self, expression: Expression) -> Value:
        stack = [self._evaluate(expression, YES)]
        result: Value | None = None
        while True:
            try:
                operand = next(stack[-1]) if result is None else stack[-1].send(result)
            except StopIteration as finished:
                stack.pop()
                value: Value = finished.value
                if not stack:
                    return value
                result = value
            else:
                stack.append(self._evaluate(*operand))
                result = None

    def truth(self, expression: Expression) -> str:
        return self._writer.truth(self.value(expression))

    def take_fault(self) -> str:
        """The bit that says whether anything has faulted since the last call."""
        fault, self._fault = self._fault, NO
        return fault

    def fault_if(self, bit: str, counts: str = YES) -> None:
        self._fault = self._writer.either(self._fault, self._writer.both(counts, bit))

    def within(self, value: Value, low: int, high: int, counts: str = YES) -> Value:
        """A value from `low` to `high`, which is the given one unless there is a fault."""
        writer = self._writer
        if low <= value.low and value.high <= high:
            return value
        if value.high < low or high < value.low:
            self.fault_if(YES, counts)
            return constant(low)
        low, high = max(low, value.low), min(high, value.high)
        outside = writer.assign(f"icmp ugt i64 {writer.binary('sub', value.text, low)}, {high - low}")
        self.fault_if(outside, counts)
        return bounded(writer.select(outside, low, value.text), Interval(low, high))

    def _evaluate(self, expression: Expression, counts: str) -> _Evaluation:
        match expression:
            case Constant(number):
                return constant(int(number))
            case Local(number):
                return self.locals[number]
            case Load(base, index, length):
                if index is None:
                    return self._state.load(base)
                return self._state.load_at(base, self.within((yield index, counts), 0, length - 1, counts))
            case Lookup(table, entry):
                return self._writer.look_up(table, self.within((yield entry, counts), 0, len(table) - 1, NO))
            case Apply(operator, operands):
                return (yield from self._apply(operator, operands, counts))
            case _:
                assert_never(expression)

    def _apply(self, operator: Operator, operands: tuple[Expression, ...], counts: str) -> _Evaluation:
        writer = self._writer
        first = yield operands[0], counts
        match operator:
            case "and" | "or":
                bit = writer.truth(first)
                for operand in operands[1:]:
                    undecided = bit if operator == "and" else writer.negation(bit)
                    if undecided == NO:
                        break
                    other = writer.truth((yield operand, writer.both(counts, undecided)))
                    bit = writer.both(bit, other) if operator == "and" else writer.either(bit, other)
                return writer.number(bit)
            case "if":
                bit = writer.truth(first)
                if bit in (YES, NO):
                    return (yield operands[1 if bit == YES else 2], counts)
                yes = yield operands[1], writer.both(counts, bit)
                no = yield operands[2], writer.both(counts, writer.negation(bit))
                return bounded(writer.select(bit, yes.text, no.text), hull(yes.interval, no.interval))
            case "not":
                return writer.number(writer.negation(writer.truth(first)))
            case "neg":
                return self._arithmetic("-", constant(0), first, counts)
            case "~":
                return self._arithmetic("-", constant(-1), first, counts)
            case "abs":
                negative = writer.compare("<", first, constant(0))
                text = writer.select(negative, writer.binary("sub", 0, first.text), first.text)
                return bounded(text, result_interval(operator, [first.interval]))
            case "==" | "!=" | "<" | "<=" | ">" | ">=":
                return writer.number(writer.compare(operator, first, (yield operands[1], counts)))
            case _:
                for operand in operands[1:]:
                    first = self._arithmetic(operator, first, (yield operand, counts), counts)
                return first

    def _arithmetic(self, operator: Operator, left: Value, right: Value, counts: str) -> Value:
        writer = self._writer
        if operator in ("<<", ">>"):
            right = self.within(right, 0, max(right.high, 0), counts)
        elif operator in ("//", "%"):
            right = self._nonzero(right, counts)
        try:
            interval = result_interval(operator, [left.interval, right.interval])
        except OverflowError as error:
            raise TooWide(str(error)) from error
        result = bounded("", interval)
        if result.low == result.high:
            return result
        match operator:
            case "min" | "max":
                text = writer.select(
                    writer.compare("<" if operator == "min" else ">", left, right), left.text, right.text
                )
            case "//" | "%":
                text = self._divide(operator, left, right)
            case ">>" if right.high > 63:
                count = writer.select(writer.compare(">", right, constant(63)), 63, right.text)
                text = writer.binary("ashr", left.text, count)
            case _:
                # A left shift by 64 or more has a result that is either 0 or too wide, and so does not get here.
                text = writer.binary(_OPCODES[operator], left.text, right.text)
        return result._replace(text=text)

    def _nonzero(self, divisor: Value, counts: str) -> Value:
        if divisor.low >= 0:
            return self.within(divisor, 1, max(divisor.high, 1), counts)
        zero = self._writer.compare("==", divisor, constant(0))
        self.fault_if(zero, counts)
        return bounded(self._writer.select(zero, -1, divisor.text), divisor.interval)

    def _divide(self, operator: Operator, left: Value, right: Value) -> str:
        """LLVM rounds towards zero, and Python down. They differ if a remainder has the other sign than the divisor."""
        writer = self._writer
        if left.low >= 0 and right.low > 0:
            return writer.binary("udiv" if operator == "//" else "urem", left.text, right.text)
        divisor = right.text
        if operator == "%" and left.low == _SMALLEST:
            # Dividing the smallest number by -1 is undefined. The quotient is too wide, but the remainder is that by 1.
            divisor = writer.select(writer.compare("==", right, constant(-1)), 1, divisor)
        remainder = writer.binary("srem", left.text, divisor)
        differ = writer.both(
            writer.assign(f"icmp ne i64 {remainder}, 0"),
            writer.assign(f"icmp slt i64 {writer.binary('xor', remainder, divisor)}, 0"),
        )
        if operator == "%":
            return writer.binary("add", remainder, writer.select(differ, divisor, 0))
        return writer.binary("sub", writer.binary("sdiv", left.text, divisor), writer.select(differ, 1, 0))

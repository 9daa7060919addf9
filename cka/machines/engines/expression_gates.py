"""The gates of each operator of expressions.

Every part has a literal that says whether it has a value; where it has none, its gates mean nothing.
"""

import sys
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple

from cka.core.expressions import COMPARISONS, INPUT, OMITTED, OPERANDS, Expression, take_operands, text_in
from cka.core.expressions.number_gates import Number, calculated
from cka.core.expressions.ranges import Range, hull
from cka_encodings.binary import Binary, constant, natural
from cka_encodings.circuit import FALSE, TRUE, Gates, TooLarge
from cka_encodings.texts import SplitText, Text, Texts, spelt

Value = Number | Text | SplitText | None  # None is a part of a slice that is left out


class Part(NamedTuple):
    value: Value
    has_value: int = TRUE


def _truth_value(literal: int) -> Number:
    return Number.of(natural([literal]))


def _narrowed(part: Part, bounds: Range) -> Part:
    if not isinstance(number := part.value, Number):
        return part
    known = Range(max(number.range.low, bounds.low), min(number.range.high, bounds.high))
    return part._replace(
        value=Number.of(number.bits, known) if known.low <= known.high else Number.of(constant(0))
    )


class Compiler:
    def __init__(self, circuit: Gates, numbers: Mapping[str, Sequence[int]]) -> None:
        self._circuit, self._binary, self._texts = circuit, Binary(circuit), Texts(circuit)
        self._numbers = {name: Number.of(natural(bits)) for name, bits in numbers.items()}

    def compiled(self, expression: Expression, w: Text, used: Sequence[Range] = ()) -> Part:
        """`used` has bounds on the first items, for wherever their values count."""
        stack: list[Part] = []
        for item, bounds in zip_longest(expression, used):
            if isinstance(item, str) and item in OPERANDS:
                part = self._applied(item, take_operands(stack, item))
            else:
                part = Part(self._leaf(item, w))
            stack.append(part if bounds is None else _narrowed(part, bounds))
        return stack[0]

    def _leaf(self, item: int | str, w: Text) -> Value:
        if isinstance(item, int):
            return Number.of(constant(item))
        if item == INPUT:
            return w
        if item == OMITTED:
            return None
        text = text_in(item)
        return self._numbers[item] if text is None else spelt(text)

    def truth(self, value: Value) -> int:
        if isinstance(value, Number):
            return self._circuit.any(value.bits)
        assert isinstance(value, list)
        return value[0].exists if value else FALSE

    def equal(self, left: Value, right: Value) -> int:
        if isinstance(left, Number) and isinstance(right, Number):
            return self._binary.equal(left.bits, right.bits)
        assert isinstance(left, list) and isinstance(right, list)
        return self._texts.equal(left, right)

    def _less(self, left: Value, right: Value) -> int:
        if isinstance(left, Number) and isinstance(right, Number):
            return self._binary.less(left.bits, right.bits)
        assert isinstance(left, list) and isinstance(right, list)
        return self._texts.less(left, right)

    def _applied(self, sign: str, operands: list[Part]) -> Part:
        match sign, operands:
            case "&&", [left, right]:
                return self._chosen(left, right, left)
            case "||", [left, right]:
                return self._chosen(left, left, right)
            case "?:", [condition, then, otherwise]:
                return self._chosen(condition, then, otherwise)
        value, has_value = self._strictly_applied(sign, [operand.value for operand in operands])
        return Part(value, self._circuit.all([has_value, *(operand.has_value for operand in operands)]))

    def _chosen(self, condition: Part, then: Part, otherwise: Part) -> Part:
        holds, binary = self.truth(condition.value), self._binary
        one, other = then.value, otherwise.value
        value: Value
        if isinstance(one, Number) and isinstance(other, Number):
            value = Number.of(binary.choose(holds, one.bits, other.bits), hull([one.range, other.range]))
        else:
            assert isinstance(one, list) and isinstance(other, list)
            value = self._texts.select([(holds, one), (-holds, other)])
        branch_has_value = binary.choose_bit(holds, then.has_value, otherwise.has_value)
        return Part(value, self._circuit.all((condition.has_value, branch_has_value)))

    def _strictly_applied(self, sign: str, operands: list[Value]) -> Part:
        """An operator that uses all its operands."""
        match sign, operands:
            case "!", [operand]:
                return Part(_truth_value(-self.truth(operand)))
            case _, [left, right] if sign in COMPARISONS:
                return Part(_truth_value(self._compared(sign, left, right)))
            case ".bit_count", [Number() as number]:
                most = number.range.magnitude.bit_length()
                return Part(Number.of(self._binary.bit_count(number.bits), Range(0, most)))
            case _, [Number() as left, Number() as right]:
                return Part(*calculated(self._circuit, sign, left, right))
            case "*", [list() as text, Number() as count] | [Number() as count, list() as text]:
                if count.range.magnitude > sys.maxsize:  # Python then has no value, even for the empty text
                    raise TooLarge("it repeats a text by a count that is too wide")
                return Part(self._texts.repeated(text, count.bits, count.range.high))
            case _, [list() as text, *others]:
                return self._on_text(sign, text, others)
            case "len()", [SplitText() as fields]:
                return Part(Number.of(self._texts.field_count(fields)))
            case "[]", [SplitText() as fields, Number() as index]:
                return Part(*self._texts.field_at(fields, index.bits))
        raise TooLarge("it takes a slice or a count of a list, for which there are no gates")

    def _compared(self, sign: str, left: Value, right: Value) -> int:
        if sign in ("==", "!="):
            holds = self.equal(left, right)
        else:
            holds = self._less(left, right) if sign in ("<", ">=") else self._less(right, left)
        return holds if sign in ("==", "<", ">") else -holds

    def _on_text(self, sign: str, text: Text, others: list[Value]) -> Part:
        texts = self._texts
        match sign, others:
            case "len()", []:
                return Part(Number.of(texts.length(text), Range(0, len(text))))
            case "int()", []:
                bits, has_value = texts.number(text)
                return Part(Number.of(bits), has_value)
            case "+", [list() as right]:
                return Part(texts.joined(text, right))
            case ".count", [list() as part]:
                most = len(text) if self.truth(part) == TRUE else len(text) + 1
                return Part(Number.of(texts.count(text, part), Range(0, most)))
            case ".split", [list() as separator]:
                return Part(texts.split(text, separator))
            case "[]", [Number() as index]:
                char = texts.char_at(text, index.bits)
                return Part(char, self.truth(char))
            case "[:]", [_, _, step]:
                limits = [each.bits if isinstance(each, Number) else None for each in others]
                return Part(texts.sliced(text, limits), TRUE if step is None else self.truth(step))
        raise AssertionError(sign)

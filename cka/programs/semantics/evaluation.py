"""The value of an expression in a state, or its fault."""

import operator
from collections.abc import Callable, Sequence
from typing import assert_never, cast

from cka.programs.model.commands import Channel, Type, Variable
from cka.programs.model.expressions import (
    Aggregate,
    Arithmetic,
    ArithmeticOperator,
    Comparison,
    Conditional,
    Expression,
    InState,
    Number,
    QueueLength,
    Read,
    Unary,
)
from cka.programs.model.formulas import Holds
from cka.programs.model.program import Program, State
from cka.programs.model.runs import Fault, FaultKind

_MOST_BITS = 200  # of a number that a message spells out
_MOST_VALUES = 8  # that a message lists

_UNARY: dict[str, Callable[[int], int]] = {
    "-": operator.neg,
    "~": operator.invert,
    "not": lambda value: int(not value),
    "abs": abs,
}
_BINARY: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "//": operator.floordiv,
    "%": operator.mod,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class EvaluationError(Exception):
    """A fault, before it is known which item or test has it."""

    def __init__(self, kind: FaultKind, reason: str) -> None:
        super().__init__(reason)
        self.kind = kind


def variable_named(program: Program, name: str) -> Variable:
    return cast("Variable", program.declarations[name])


def channel_named(program: Program, name: str) -> Channel:
    return cast("Channel", program.declarations[name])


def state_name(program: Program, slot: int, place: int) -> str | None:
    """If the slot is a written automaton's, and the place is one of its states."""
    own = (each.places for each in program.automata.values() if each.slot == slot)
    return next((name for places in own for name, at in places.items() if at == place), None)


def check_range(name: str, value: int, allowed: Type) -> None:
    if not allowed.low <= value <= allowed.high:
        names = f" ({allowed.names[0]} to {allowed.names[-1]})" if allowed.names else ""
        raise EvaluationError(
            "range", f"{name} would be {_number_text(value)}, outside {allowed.low}..{allowed.high}{names}"
        )


def _number_text(value: int) -> str:
    bits = value.bit_length()
    return str(value) if bits <= _MOST_BITS else f"a number of {bits:,} bits"


class Evaluator:
    """It remembers what it has read, so that a message can give the values."""

    def __init__(self, program: Program, state: Sequence[int]) -> None:
        self._program = program
        self._state = state
        self._read: dict[str, None] = {}  # phrases such as `x = 1`, in order

    def value(self, expression: Expression) -> int:
        match expression:
            case Number(value):
                return value
            case Read(variable):
                cell, name = self.cell(expression)
                text = variable_named(self._program, variable).type.text(self._state[cell])
                self._read[f"{name} = {text}"] = None
                return self._state[cell]
            case QueueLength(channel):
                length = self._state[self._program.offsets[channel]]
                self._read[f"len({channel}) = {length}"] = None
                return length
            case InState(automaton, state):
                slot, places = self._program.automata[automaton]
                where = state_name(self._program, slot, self._state[slot]) or "none of its states"
                self._read[f"{automaton} in {where}"] = None
                return int(self._state[slot] == places.get(state))
            case Unary(symbol, operand):
                return _UNARY[symbol](self.value(operand))
            case Arithmetic(first, rest):
                result = self.value(first)
                for arithmetic, operand in rest:
                    result = _calculate(result, arithmetic, self.value(operand))
                return result
            case Comparison():
                return self._compare(expression)
            case Aggregate(function, operands):
                values = map(self.value, operands)
                if function in {"and", "or"}:
                    return int(all(values) if function == "and" else any(values))
                return min(values) if function == "min" else max(values)
            case Conditional(test, then, otherwise):
                return self.value(then if self.value(test) else otherwise)
            case _:
                assert_never(expression)

    def _compare(self, chain: Comparison) -> int:
        left = self.value(chain.first)
        for symbol, operand in chain.rest:
            right = self.value(operand)
            if not _BINARY[symbol](left, right):
                return 0
            left = right
        return 1

    def cell(self, read: Read) -> tuple[int, str]:
        """Its position in a state, and its name, such as `a[2]`."""
        name, offset = read.variable, self._program.offsets[read.variable]
        if read.position is None:
            return offset, name
        index, length = self.value(read.position), variable_named(self._program, name).length or 0
        if not 0 <= index < length:
            raise EvaluationError(
                "index", f"the index of `{name}` would be {_number_text(index)}, outside 0..{length - 1}"
            )
        return offset + index, f"{name}[{index}]"

    def with_values(self) -> str:
        """The end of a sentence, such as `, with x = 1, y = 2`. The values that were read last decide, so they stay."""
        values = list(self._read)
        if len(values) > _MOST_VALUES:
            values[:-_MOST_VALUES] = ["..."]
        return f", with {', '.join(values)}" if values else ""


def _calculate(left: int, symbol: ArithmeticOperator, right: int) -> int:
    if symbol in {"//", "%"} and right == 0:
        raise EvaluationError("division", f"{_number_text(left)} would be divided by zero")
    if symbol in {"<<", ">>"} and right < 0:
        raise EvaluationError(
            "shift", f"{_number_text(left)} would be shifted by {_number_text(right)}, which is negative"
        )
    return _BINARY[symbol](left, right)


def truth_of(program: Program, state: State, test: Holds) -> bool | Fault:
    evaluator = Evaluator(program, state)
    try:
        return evaluator.value(test.expression) != 0
    except EvaluationError as error:
        message = f"{error}, in the claim's test `{test.text}`{evaluator.with_values()}"
        return Fault(error.kind, message, test.place)

"""The value of an expression that mentions no variable, such as a variable's start."""

import operator
from collections.abc import Callable
from typing import assert_never

from cka.core.errors import InternalError
from cka.language import syntax
from cka.language.source import SourceError
from cka.programs.model import expressions as model

MAX_BITS = 256
_BINARY: dict[str, Callable[[int, int], int]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "//": operator.floordiv, "%": operator.mod,
    "&": operator.and_, "|": operator.or_, "^": operator.xor, ">>": operator.rshift,
    "<<": lambda value, count: value << min(count, MAX_BITS + 1),  # any more is over the limit too
    "==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip
_UNARY: dict[str, Callable[[int], int]] = {
    "-": operator.neg,
    "~": operator.invert,
    "not": operator.not_,
    "abs": abs,
}


def constant_value(expression: model.Expression, place: syntax.Node) -> int:
    if any(
        isinstance(each, model.Read | model.QueueLength | model.InState)
        for each in model.subexpressions(expression)
    ):
        fix = "use numbers and constants, or assign it in a first command"
        raise SourceError(place.start, f"a start cannot depend on a variable, a channel or a thread; {fix}")
    try:
        return int(_value(expression))
    except (ZeroDivisionError, ValueError):
        raise SourceError(place.start, "this divides by zero, or shifts by a negative count") from None
    except OverflowError:
        raise SourceError(place.start, f"this needs a number of over {MAX_BITS} bits") from None


def _value(expression: model.Expression) -> int:
    match expression:
        case model.Number(value):
            return value
        case model.Unary(name, operand):
            return _UNARY[name](_value(operand))
        case model.Arithmetic(first, rest):
            value = _value(first)
            for sign, operand in rest:
                value = _BINARY[sign](value, _value(operand))
                if value.bit_length() > MAX_BITS:
                    raise OverflowError
            return value
        case model.Comparison(first, rest):
            left = _value(first)
            for relation, operand in rest:
                if not _BINARY[relation](left, left := _value(operand)):
                    return 0
            return 1
        case model.Aggregate(function, operands):
            values = map(_value, operands)
            if function in ("and", "or"):
                return all(values) if function == "and" else any(values)
            return min(values) if function == "min" else max(values)
        case model.Conditional(test, then, otherwise):
            return _value(then if _value(test) else otherwise)
        case model.Read() | model.QueueLength() | model.InState():
            raise InternalError("a constant expression depends on the state")
        case _:
            assert_never(expression)

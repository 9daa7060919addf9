"""The expressions of `computes` and of indices. Python's parser reads them, and nothing ever runs them."""

import ast
import re
import warnings
from collections.abc import Sequence

from cka.language import syntax
from cka.language.source import Misread, Spliced
from cka.model.machines import Expression

_OPERATORS: dict[type, str] = {
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.FloorDiv: "//", ast.Mod: "%", ast.BitAnd: "&", ast.BitOr: "|",
    ast.BitXor: "^", ast.LShift: "<<", ast.RShift: ">>", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=",
    ast.Eq: "==", ast.NotEq: "!=",
}  # fmt: skip
_LONGEST = 10_000
_ALLOWED = "use whole numbers, names, + - * // % & | ^ << >> and comparisons"


NAME_PATTERN = re.compile(r"\b[^\W\d][\w']*")


def read_expression(written: syntax.String, names: Sequence[str]) -> Expression:
    for match in NAME_PATTERN.finditer(written.text):
        if match[0] not in names:
            known = f"they are {', '.join(names)}" if names else "name them as in `on x: 8 bits`"
            place = Spliced.like(written.start, written.start + 1 + match.start())
            raise Misread(place, f"`{match[0]}` is not one of the inputs; {known}")
    return compile_expression(written.text, written.start, names)


def compile_expression(text: str, start: int, names: Sequence[str]) -> Expression:
    """The text has no names but these."""
    renamed = NAME_PATTERN.sub(lambda match: f"v{names.index(match[0])}", text)
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(" ".join(renamed.split()), mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise Misread(start, f"this is not an expression that can be read; {_ALLOWED}") from None
    postfix: list[int | str] = []
    pending: list[ast.AST | int | str] = [tree.body]
    while pending and len(postfix) <= _LONGEST:
        parts: list[ast.AST | int | str]
        match item := pending.pop():
            case int() | str():
                postfix.append(item)
                continue
            case ast.Constant(int(value)):
                parts = [value]
            case ast.Name(name):
                parts = [names[int(name[1:])]]
            case ast.UnaryOp(ast.UAdd(), operand):
                parts = [0, operand, "+"]
            case ast.UnaryOp(ast.USub(), operand):
                parts = [0, operand, "-"]
            case ast.UnaryOp(ast.Invert(), operand):
                parts = [-1, operand, "-"]
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                parts = [left, right, _OPERATORS[type(op)]]
            case ast.Compare(left, ops, others) if all(type(each) in _OPERATORS for each in ops):
                parts = []
                for at, test in enumerate(ops):
                    parts += [others[at - 1] if at else left, others[at], _OPERATORS[type(test)]]
                    if at:
                        parts.append("&&")
            case _:
                raise Misread(start, f"this expression has something that `computes` lacks; {_ALLOWED}")
        pending += reversed(parts)
    if pending or any(isinstance(item, int) and item.bit_length() > _LONGEST for item in postfix):
        raise Misread(start, f"this expression is over the limit of {_LONGEST:,} parts, or bits in a number")
    return tuple(postfix)

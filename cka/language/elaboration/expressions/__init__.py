"""The expressions of `computes`, `where`, bounds and indices. Python's parser reads them, and nothing runs them.

Each part is a number, a text or a list of texts, whatever the input, so a part of the wrong kind is found here.
"""

import ast
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cka.core.expressions import (
    COMPARISONS,
    INPUT,
    MOST_SIZE,
    OMITTED,
    QUOTE,
    Expression,
    Kind,
    kind_of,
    take_operands,
)
from cka.core.expressions.guards import may_be_too_big
from cka.language import syntax
from cka.language.elaboration.expressions.masking import ALLOWED, ExpressionText
from cka.language.source import SourceError

_LONGEST = 10_000
_OPERATORS: dict[type, str] = {
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.FloorDiv: "//", ast.Mod: "%", ast.BitAnd: "&", ast.BitOr: "|",
    ast.BitXor: "^", ast.LShift: "<<", ast.RShift: ">>", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=",
    ast.Eq: "==", ast.NotEq: "!=", ast.And: "&&", ast.Or: "||",
}  # fmt: skip
_LACKING: dict[type, str] = {
    ast.Div: "`/`; write `//`",
    ast.Pow: "`**`; write `1 << n` for a power of two, or a product",
    ast.MatMult: "`@`; write `*`",
    ast.In: "`in`; write `w.count('01') > 0`",
    ast.NotIn: "`not in`; write `w.count('01') == 0`",
    ast.Is: "`is`; write `==`",
    ast.IsNot: "`is not`; write `!=`",
}
_CALLS = {
    "len": "len(w)",
    "int": "int(w, 2)",
    ".count": "w.count('1')",
    ".split": "w.split('#')",
    ".bit_count": "x.bit_count()",
}

_NUMBER, _TEXT, _PIECES = Kind.NUMBER, Kind.TEXT, Kind.PIECES
_Kinds = tuple[Kind, ...]
_TWO_NUMBERS: list[_Kinds] = [(_NUMBER, _NUMBER)]
_TAKES: dict[int | str, list[_Kinds]] = {
    **dict.fromkeys(("-", "//", "%", "&", "|", "^", "<<", ">>"), _TWO_NUMBERS),
    **{sign: [*_TWO_NUMBERS, (_TEXT, _TEXT)] for sign in ("+", "&&", "||", *COMPARISONS)},
    "*": [*_TWO_NUMBERS, (_TEXT, _NUMBER), (_NUMBER, _TEXT)],
    "!": [(_NUMBER,)],
    "?:": [(_NUMBER, _NUMBER, _NUMBER), (_NUMBER, _TEXT, _TEXT)],
    "len()": [(_TEXT,), (_PIECES,)],
    "int()": [(_TEXT,)],
    ".bit_count": [(_NUMBER,)],
    ".count": [(_TEXT, _TEXT), (_PIECES, _TEXT)],
    ".split": [(_TEXT, _TEXT)],
    "[]": [(_TEXT, _NUMBER), (_PIECES, _NUMBER)],
    "[:]": [(_TEXT, _NUMBER, _NUMBER, _NUMBER), (_PIECES, _NUMBER, _NUMBER, _NUMBER)],
}
_PICK_ONE = "pick one with an index, as in `w.split('#')[0]`"
_TO_MAKE = {
    _NUMBER: "`int(text, 2)` and `len(text)` are numbers",
    _TEXT: "text is `w`, or is written in single quotes, as in `'1'`",
}


def read_expression(written: syntax.String, names: Sequence[str], has_text: bool = True) -> Expression:
    """`w` is the input as text, if `has_text` and no number has that name."""
    return _Reader(written.text, written.start, names, has_text).read(is_condition=False)


def read_condition(written: syntax.String, names: Sequence[str]) -> Expression:
    """An expression of which only the truth counts, so that `w and w[0] == '1'` may mix text and numbers."""
    return _Reader(written.text, written.start, names, has_text=True).read(is_condition=True)


def read_formula(text: str, names: Sequence[str]) -> Expression:
    """An expression that gives a number. Its errors have no place."""
    return _Reader(text, 0, names, has_text=False).read(is_condition=False)


def require_bounded(
    expression: Expression,
    place: int,
    widths: Mapping[str, int],
    longest_input: int,
    where: Expression | None = None,
) -> None:
    """The expression is worked out only on the inputs that pass `where`."""
    if may_be_too_big(expression, widths, longest_input, where):
        limit = f"the limit of {MOST_SIZE:,} bits or characters"
        fix = 'narrow the inputs, or bound a shift or a repetition, as in `where "x < 64"`'
        raise SourceError(place, f"a value in this expression can grow past {limit}; {fix}")


class _Condition(NamedTuple):
    """A part of which only the truth counts."""

    node: ast.expr


class _Emit(NamedTuple):
    """An item whose operands have been read, and the part that it comes from."""

    item: int | str
    node: ast.expr


class _AsTruth(NamedTuple):
    """The part that has just been read is to be a number with the same truth."""

    node: ast.expr


_Task = ast.expr | _Condition | _Emit | _AsTruth


class _Reader:
    def __init__(self, text: str, start: int, names: Sequence[str], has_text: bool) -> None:
        self._text = ExpressionText(text, start, names)
        self._names, self._has_text = names, has_text
        self._postfix: list[int | str] = []
        self._stack: list[tuple[Kind, ast.expr]] = []

    def read(self, is_condition: bool) -> Expression:
        tree = self._text.tree()
        pending: list[_Task] = [_Condition(tree) if is_condition else tree]
        while pending:
            match task := pending.pop():
                case _Emit(item, node):
                    self._emit(item, node)
                case _AsTruth(node):
                    if self._stack[-1][0] is not _NUMBER:
                        self._emit("len()", node)
                case _Condition(node):
                    pending += [_AsTruth(node), *reversed(self._parts(node, is_condition=True))]
                case _:
                    pending += reversed(self._parts(task, is_condition=False))
        self._require(self._stack[0], [_NUMBER, _TEXT] if self._has_text else [_NUMBER])
        return tuple(self._postfix)

    def _error(self, node: ast.expr, message: str) -> SourceError:
        return self._text.error(node.col_offset, message)

    def _emit(self, item: int | str, node: ast.expr) -> None:
        if len(self._postfix) >= _LONGEST or (isinstance(item, int) and item.bit_length() > _LONGEST):
            message = f"this expression is over the limit of {_LONGEST:,} parts, or bits in a number"
            raise self._text.error(0, message)
        operands = take_operands(self._stack, item)
        fitting = _TAKES.get(item, [])
        for at, operand in enumerate(operands):
            self._require(operand, [kinds[at] for kinds in fitting])
            fitting = [kinds for kinds in fitting if kinds[at] is operand[0]]
        self._stack.append((kind_of(item, [kind for kind, _ in operands]), node))
        self._postfix.append(item)

    def _require(self, operand: tuple[Kind, ast.expr], wanted: Sequence[Kind]) -> None:
        kind, node = operand
        if kind not in wanted:
            fix = _PICK_ONE if kind is _PIECES else _TO_MAKE[wanted[0]]
            message = f"`{self._text.of(node)}` is {kind.value}, but {wanted[0].value} is needed here; {fix}"
            raise self._error(node, message)

    def _parts(self, node: ast.expr, is_condition: bool) -> list[_Task]:
        """What is to be read for this part, in postfix order."""

        def branch(part: ast.expr) -> _Task:
            return _Condition(part) if is_condition else part

        parts: list[_Task]
        match node:
            case ast.Constant(int(value)):
                return [_Emit(value, node)]
            case ast.Constant(str()):
                return [_Emit(QUOTE + self._text.quoted(node), node)]
            case ast.Name():
                return [_Emit(self._name(node), node)]
            case ast.UnaryOp(ast.Not(), operand):
                return [_Condition(operand), _Emit("!", node)]
            case ast.UnaryOp(op, operand):
                first = -1 if isinstance(op, ast.Invert) else 0
                return [_Emit(first, node), operand, _Emit("+" if isinstance(op, ast.UAdd) else "-", node)]
            case ast.BinOp(left, op, right):
                return [left, right, _Emit(self._sign(op, left), node)]
            case ast.BoolOp(op, values):
                parts = [branch(values[0])]
                for each in values[1:]:
                    parts += [branch(each), _Emit(_OPERATORS[type(op)], node)]
                return parts
            case ast.Compare(left, ops, others):
                parts = []
                for at, test in enumerate(ops):
                    before = others[at - 1] if at else left
                    parts += [before, others[at], _Emit(self._sign(test, before), node)]
                    if at:
                        parts.append(_Emit("&&", node))
                return parts
            case ast.IfExp(condition, then, otherwise):
                return [_Condition(condition), branch(then), branch(otherwise), _Emit("?:", node)]
            case ast.Subscript(whole, ast.Slice(start, stop, step)):
                limits = [each or _Emit(OMITTED, node) for each in (start, stop, step)]
                return [whole, *limits, _Emit("[:]", node)]
            case ast.Subscript(whole, index):
                return [whole, index, _Emit("[]", node)]
            case ast.Call(function, arguments, keywords):
                return self._call(node, function, None if keywords else arguments)
            case ast.Attribute():
                return self._call(node, node, None)
        raise self._error(node, f"expressions do not support `{self._text.of(node)}`; {ALLOWED}")

    def _name(self, node: ast.Name) -> str:
        name = self._text.of(node)
        if name in self._names:
            return name
        if name == "w" and self._has_text:
            return INPUT
        known = f"they are {', '.join(self._names)}" if self._names else "name them as in `on x: 8 bits`"
        if self._has_text and "w" not in self._names:
            known += ", and `w` is the input as text"
        raise self._error(node, f"`{name}` is not one of the inputs; {known}")

    def _sign(self, op: ast.operator | ast.cmpop, left: ast.expr) -> str:
        if type(op) in _LACKING:
            raise self._text.error(self._text.after(left), f"expressions do not support {_LACKING[type(op)]}")
        return _OPERATORS[type(op)]

    def _call(self, node: ast.expr, function: ast.expr, arguments: list[ast.expr] | None) -> list[_Task]:
        name, at = self._text.of(function), function.col_offset
        operands = arguments
        if isinstance(function, ast.Attribute):
            at += len(name) - len(function.attr)
            name = "." + name[-len(function.attr) :]
            operands = None if arguments is None else [function.value, *arguments]
        match name, operands:
            case ("len", [text]) | ("int", [text, ast.Constant(int(2))]):
                return [text, _Emit(f"{name}()", node)]
            case ".count" | ".split", [whole, part]:
                return [whole, part, _Emit(name, node)]
            case ".bit_count", [number]:
                return [number, _Emit(name, node)]
        if name in _CALLS:
            raise self._text.error(at, f"`{name}` is used only as in `{_CALLS[name]}`")
        raise self._text.error(
            at, f"expressions do not support `{name}`; the functions are {', '.join(_CALLS)}"
        )

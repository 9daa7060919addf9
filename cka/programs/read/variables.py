"""`enum`, `var` and `channel` declarations."""

from cka.language import syntax
from cka.language.command_printing import expression_text
from cka.language.elaboration.scope import Scope
from cka.language.source import SourceError
from cka.language.spelling import suggestion
from cka.programs.model.commands import Channel, Type, Variable
from cka.programs.read.constants import constant_value
from cka.programs.read.expressions import ExpressionReader
from cka.programs.read.names import Declared, Enum, EnumValue

MAX_CELLS = 1_000_000
_BOOL = Type(0, 1, ("false", "true"))


def read_enum(written: syntax.EnumDeclaration, scope: Scope) -> Enum:
    """It also defines the values."""
    if written.name.text == "bool":
        raise SourceError(written.name.start, "`bool` is a type already; give the enum another name")
    enum = Enum(written.name.text, tuple(each.text for each in written.values))
    for value, name in enumerate(written.values):
        _require_unreserved(name, "value")
        scope.define(name, EnumValue(value, enum))
    return enum


def read_variable(written: syntax.VarDeclaration, scope: Scope) -> Declared:
    _require_unreserved(written.name, "variable")
    length = None if written.size is None else int(written.size.text)
    if written.size and length is not None:
        if length < 1:
            raise SourceError(
                written.size.start, f"this size is {length}, and an array needs at least one cell"
            )
        _require_few_cells(length, written.size, "array")
    values, enum = _type(written.type, scope)
    start: int | tuple[int, ...] | None = None
    if isinstance(written.initial, syntax.Listed):
        _require_one_for_each_cell(written.initial, written.name.text, length)
        start = tuple(_start(each, values, enum, scope) for each in written.initial.items)
    elif written.initial:
        start = _start(written.initial, values, enum, scope)
    return _declared(Variable(written.name.text, values, length, start), (enum,), scope)


def read_channel(written: syntax.ChannelDeclaration, scope: Scope) -> Declared:
    _require_unreserved(written.name, "channel")
    fields = [_type(each, scope) for each in written.fields]
    capacity = int(written.capacity.text) if written.capacity else 0
    if written.capacity:
        if capacity < 1:
            fix = "for a rendezvous, leave out `holding`"
            raise SourceError(
                written.capacity.start, f"a queue holds at least one message, not {capacity}; {fix}"
            )
        _require_few_cells(capacity * max(len(fields), 1), written.capacity, "queue")
    channel = Channel(written.name.text, tuple(values for values, _ in fields), capacity)
    return _declared(channel, tuple(enum for _, enum in fields), scope)


def _declared(model: Variable | Channel, enums: tuple[Enum | None, ...], scope: Scope) -> Declared:
    file = scope.source.name if scope.source.is_file else None
    return Declared(model, enums, file, next(scope.records.declaration_numbers))


def _require_unreserved(name: syntax.Name, kind: str) -> None:
    if name.text in syntax.EXPRESSION_WORDS:
        raise SourceError(name.start, f"`{name.text}` is a word of expressions; give the {kind} another name")


def _require_few_cells(cells: int, place: syntax.Node, kind: str) -> None:
    if cells > MAX_CELLS:
        raise SourceError(
            place.start, f"this {kind} is over the limit of {MAX_CELLS:,} cells; make it smaller"
        )


def _require_one_for_each_cell(
    values: syntax.Listed[syntax.Expression], name: str, length: int | None
) -> None:
    given = len(values.items)
    if length is None:
        raise SourceError(
            values.start, f"`{name}` is not an array; give one value, or declare `var {name}[{given}]`"
        )
    if given != length:
        fix = "give one value for each cell, or one without brackets for all"
        raise SourceError(
            values.start, f"`{name}` has the size {length}, but this list has the length {given}; {fix}"
        )


def _type(written: syntax.Type, scope: Scope) -> tuple[Type, Enum | None]:
    if isinstance(written, syntax.Bounds):
        low, high = int(written.low.text), int(written.high.text)
        if low > high:
            raise SourceError(
                written.start, f"the type `{low}..{high}` has no value; put the lower bound first"
            )
        return Type(low, high), None
    if written.text == "bool":
        return _BOOL, None
    if isinstance(enum := scope.lookup(written), Enum):
        return Type(0, len(enum.values) - 1, enum.values), enum
    enums = [each for each in scope.terms.similar(written.text) if isinstance(scope.terms.peek(each), Enum)]
    hint = (
        suggestion(written.text, ["bool", *enums])
        or "; write a range such as `0..9`, `bool`, or an enum declared above"
    )
    raise SourceError(written.start, f"`{written.text}` is not a type{hint}")


def _start(written: syntax.Expression, values: Type, enum: Enum | None, scope: Scope) -> int:
    value = constant_value(ExpressionReader(scope).value_for(enum, written), written)
    if not values.low <= value <= values.high:
        text = expression_text(written)
        start = f"the start {text}" if text == str(value) else f"the start `{text}`, which is {value},"
        bounds = f"{values.text(values.low)}..{values.text(values.high)}"
        raise SourceError(
            written.start, f"{start} is outside the type {bounds}; change it, or widen the type"
        )
    return value

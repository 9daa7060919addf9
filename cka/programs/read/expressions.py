"""Expressions as written become those of the model, with their names resolved.

Every value is a whole number. The one check on types is that values of different enums do not meet.
"""

from collections.abc import Container, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, assert_never

from cka.language import syntax
from cka.language.command_printing import expression_text
from cka.language.elaboration.scope import Constant, Meaning, Scope, parameter_as_number
from cka.language.elaboration.words import number
from cka.language.source import Source, SourceError
from cka.language.spelling import suggestion
from cka.programs.model import expressions as model
from cka.programs.model.commands import Channel, Variable
from cka.programs.read.names import Declared, Enum, EnumValue

_LARGEST_NUMBER = 10**30 - 1
_CONNECTIVES = {"&": "and", "|": "or"}


class StateUse(NamedTuple):
    """`P.s`. It is checked with a claim, since P may be defined later."""

    written: syntax.InState
    source: Source
    meaning: Meaning | None  # of P where it is used, if it had one


class Typed(NamedTuple):
    expression: model.Expression
    enum: Enum | None = None


class ExpressionReader:
    """It keeps what its expressions mention. The parser has limited their depth."""

    def __init__(self, scope: Scope, parameters: Container[str] = ()) -> None:
        self._scope = scope
        self._parameters = parameters  # of the definition that it stands in
        self.declared: dict[str, Declared] = {}
        self.states: list[StateUse] = []
        self.warnings: list[str] = []

    def value(self, written: syntax.Expression) -> model.Expression:
        return self._typed(written).expression

    def value_for(self, enum: Enum | None, written: syntax.Expression) -> model.Expression:
        """One that goes into a variable or a field of this enum."""
        typed = self._typed(written)
        require_same_enum(enum, typed.enum, written)
        return typed.expression

    def target(self, written: syntax.Reference) -> tuple[model.Read, Enum | None]:
        if isinstance(self._lookup(written.name), Constant):
            name = written.name.text
            raise SourceError(written.start, f"`{name}` is a constant, which cannot be changed; use a `var`")
        return self._cell(written)

    def channel(self, name: syntax.Name) -> tuple[Channel, tuple[Enum | None, ...]]:
        found = self._lookup(name)
        if not (isinstance(found, Declared) and isinstance(found.model, Channel)):
            if found is None:
                raise self._undeclared(name, f"channel {name.text}")
            raise SourceError(
                name.start, f"`{name.text}` is {_kind_of(found)}, not a channel; declare one with `channel`"
            )
        self.declared[name.text] = found
        return found.model, found.enums

    def _lookup(self, name: syntax.Name) -> Meaning | None:
        if name.text in self._parameters:
            raise parameter_as_number(name.text, name.start)
        return self._scope.lookup(name)

    def _typed(self, written: syntax.Expression) -> Typed:
        match written:
            case syntax.Number():
                return Typed(model.Number(_number(written)))
            case syntax.Truth():
                return Typed(model.TRUE if written.text == "true" else model.FALSE)
            case syntax.Reference():
                return self._reference(written)
            case syntax.InState():
                self._scope.record_use(written.automaton)
                self.states.append(
                    StateUse(written, self._scope.source, self._scope.terms.peek(written.automaton.text))
                )
                return Typed(model.InState(written.automaton.text, written.state.text))
            case syntax.QueueLength():
                return Typed(self._length(written.channel))
            case syntax.Unary():
                operand = self.value(written.operand)
                return Typed(operand if written.operator == "+" else model.Unary(written.operator, operand))
            case syntax.Arithmetic():
                first, *rest = map(self.value, written.operands)
                return Typed(model.Arithmetic(first, tuple(zip(written.operators, rest, strict=True))))
            case syntax.Comparison():
                self.warnings += _bitwise_connectives(written, self._scope.source)
                (first, *rest), _ = self._alike(written.operands)
                return Typed(model.Comparison(first, tuple(zip(written.operators, rest, strict=True))))
            case syntax.Logical():
                return Typed(model.Aggregate(written.operator, tuple(map(self.value, written.operands))))
            case syntax.Conditional():
                (then, otherwise), enum = self._alike([written.then, written.otherwise])
                return Typed(model.Conditional(self.value(written.test), then, otherwise), enum)
            case syntax.Function():
                arguments, enum = self._alike(written.arguments)
                if written.function == "abs":
                    return Typed(model.Unary("abs", arguments[0]))
                return Typed(model.Aggregate(written.function, tuple(arguments)), enum)
            case _:
                assert_never(written)

    def _alike(self, written: Sequence[syntax.Expression]) -> tuple[list[model.Expression], Enum | None]:
        """Operands that have at most one enum among them."""
        operands, enum = [], None
        for each in written:
            typed = self._typed(each)
            require_same_enum(enum, typed.enum, each)
            operands.append(typed.expression)
            enum = enum or typed.enum
        return operands, enum

    def _reference(self, written: syntax.Reference) -> Typed:
        found = self._lookup(written.name)
        if not isinstance(found, Constant):
            return Typed(*self._cell(written))
        if written.position:
            raise SourceError(
                written.start, f"`{written.name.text}` is a constant, not an array; remove the index"
            )
        return Typed(model.Number(found.value), found.enum if isinstance(found, EnumValue) else None)

    def _cell(self, written: syntax.Reference) -> tuple[model.Read, Enum | None]:
        name, found = written.name.text, self._lookup(written.name)
        if found is None:
            raise self._undeclared(written.name, f"var {name}{'[2]' if written.position else ''}: 0..9 = 0")
        if not isinstance(found, Declared):
            fix = "a command can use only variables, constants and channels"
            raise SourceError(written.start, f"`{name}` is {_kind_of(found)}, not a variable; {fix}")
        if not isinstance(found.model, Variable):
            fix = f"send with `{name}!`, and receive with `{name}?`"
            raise SourceError(written.start, f"`{name}` is a channel, not a variable; {fix}")
        if written.position and found.model.length is None:
            raise SourceError(written.start, f"`{name}` is not an array; remove the index")
        if not written.position and found.model.length is not None:
            raise SourceError(written.start, f"`{name}` is an array; name one cell, as in `{name}[0]`")
        self.declared[name] = found
        return model.Read(name, self.value(written.position) if written.position else None), found.enums[0]

    def _length(self, name: syntax.Name) -> model.QueueLength:
        if not self.channel(name)[0].capacity:
            fix = "for a queue, end its declaration with `holding 2`"
            raise SourceError(name.start, f"`{name.text}` is a rendezvous, which has no length; {fix}")
        return model.QueueLength(name.text)

    def _undeclared(self, name: syntax.Name, example: str) -> SourceError:
        terms = self._scope.terms
        known = [
            each for each in terms.similar(name.text) if isinstance(terms.peek(each), Declared | Constant)
        ]
        hint = suggestion(name.text, [*known, "true", "false"]) or f"; declare it above, as in `{example}`"
        return SourceError(name.start, f"`{name.text}` is not declared{hint}")


def _bitwise_connectives(written: syntax.Comparison, source: Source) -> Iterator[str]:
    """`x == 1 | y == 1` is the chain `x == (1 | y) == 1`, which nobody means who leaves out the brackets."""
    for before, middle in pairwise(written.operands[:-1]):
        word = isinstance(middle, syntax.Arithmetic) and _CONNECTIVES.get(middle.operators[0])
        if word and "(" not in source.text[before.end : middle.start]:
            whole, part = expression_text(written), expression_text(middle)
            fix = f"to join two conditions write `{word}`, or else put it in brackets"
            yield f"`{whole}` compares with `{part}`, which works on bits; {fix}"


def require_same_enum(wanted: Enum | None, found: Enum | None, written: syntax.Expression) -> None:
    if wanted and found and wanted != found:
        problem = f"`{expression_text(written)}` is of the enum `{found.name}`, where one of `{wanted.name}` is expected"
        raise SourceError(written.start, f"{problem}; use a value such as `{wanted.values[0]}`")


def _number(written: syntax.Number) -> int:
    """A family's index may be negative."""
    digits = syntax.Number(written.start, written.end, written.text.removeprefix("-"))
    size = number(digits, "this number", _LARGEST_NUMBER)
    return -size if written.text.startswith("-") else size


def _kind_of(meaning: Meaning) -> str:
    match meaning:
        case Declared():
            return "a channel" if isinstance(meaning.model, Channel) else "a variable"
        case Constant():
            return "a constant"
        case Enum():
            return "an enum"
        case _:
            return "an action, a test or a definition"

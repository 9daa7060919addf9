"""A command as written becomes one of the model, with the declarations that its names had where it stands."""

from collections.abc import Container
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import assert_never, cast

from cka.core.terms import Term
from cka.language import syntax
from cka.language.command_printing import command_text, expression_text, item_text
from cka.language.elaboration.scope import Scope
from cka.language.source import SourceError
from cka.programs.model import commands as model
from cka.programs.model.expressions import Aggregate, Expression, Unary
from cka.programs.model.formulas import Holds
from cka.programs.read.expressions import ExpressionReader, StateUse, require_same_enum
from cka.programs.read.names import Declared, Enum

_DIGEST_LENGTH = 32


@dataclass(frozen=True)
class ReadCommand:
    command: model.Command
    declared: tuple[Declared, ...]
    states: tuple[StateUse, ...]
    negation: str = ""  # of a test: the text that its negation has when a user writes that out
    warnings: tuple[str, ...] = ()
    negates: "ReadCommand | None" = None

    @property
    def label(self) -> str:
        return f"{self.command.text}@{self.command.place.line}:{self._digest(self.command)}"

    @property
    def shared_label(self) -> str:
        text = self.negation if self.negates else self.command.text
        return f"{text}@{self._digest([item.effect for item in self.command.items])}"

    def _digest(self, meaning: object) -> str:
        # A named tuple's text has its type, so this tells apart all commands that differ.
        text = ascii((meaning, [each.digest for each in self.declared]))
        return sha256(text.encode()).hexdigest()[:_DIGEST_LENGTH]

    @property
    def is_test(self) -> bool:
        return all(isinstance(item.effect, model.Condition) for item in self.command.items)

    def holds(self) -> Holds:
        """Of a test."""
        return Holds(self._condition(), self.command.text, self.command.place)

    def negated(self) -> "ReadCommand":
        if self.negates:
            return self.negates
        texts, place = [item.text for item in self.command.items], self.command.place
        joined = texts[0] if len(texts) == 1 else " and ".join(f"({each})" for each in texts)
        text = f"not ({joined})" if " " in joined else f"not {joined}"
        item = model.Item(model.Condition(Unary("not", self._condition())), text, place)
        return replace(self, command=model.Command((item,), f"[{text}]", place), negates=self)

    def _condition(self) -> Expression:
        parts = tuple(cast(model.Condition, item.effect).expression for item in self.command.items)
        return parts[0] if len(parts) == 1 else Aggregate("and", parts)


def command_behind(term: Term, scope: Scope) -> ReadCommand:
    return cast(ReadCommand, scope.records.commands[term])


def place_of(offset: int, scope: Scope) -> model.Place:
    return model.Place(scope.source.name, scope.source.line(offset))


def read_command(written: syntax.Command, scope: Scope, parameters: Container[str]) -> ReadCommand:
    reader = ExpressionReader(scope, parameters)
    items = tuple(
        model.Item(_effect(each, reader), item_text(each), place_of(each.start, scope))
        for each in written.items
    )
    rendezvous = [
        each
        for each in written.items
        if isinstance(each, syntax.Send | syntax.Receive) and not reader.channel(each.channel)[0].capacity
    ]
    if len(rendezvous) > 1:
        fix = "put this one in a command of its own, as in `[c?x].[d!x]`"
        raise SourceError(rendezvous[1].start, f"a command has at most one rendezvous; {fix}")
    command = model.Command(items, command_text(written), place_of(written.start, scope))
    declared = tuple(reader.declared.values())
    return ReadCommand(command, declared, tuple(reader.states), _negation(written), tuple(reader.warnings))


def _negation(written: syntax.Command) -> str:
    tests = [each.test for each in written.items if isinstance(each, syntax.Condition)]
    if len(tests) < len(written.items):
        return ""
    start, end = written.start, written.end
    test = syntax.Logical(start, end, "and", tests) if tests[1:] else tests[0]
    return f"[{expression_text(syntax.Unary(start, end, 'not', test))}]"


def _effect(written: syntax.Item, reader: ExpressionReader) -> model.Effect:
    match written:
        case syntax.Condition():
            return model.Condition(reader.value(written.test))
        case syntax.Assertion():
            return model.Assertion(reader.value(written.test))
        case syntax.Assignment():
            target, enum = reader.target(written.target)
            return model.Assignment(target, reader.value_for(enum, written.value) if written.value else None)
        case syntax.Send():
            fields = _fields(written.channel, len(written.values), reader)
            return model.Send(written.channel.text, tuple(map(reader.value_for, fields, written.values)))
        case syntax.Receive():
            fields, targets = _fields(written.channel, len(written.targets), reader), []
            for field, each in zip(fields, written.targets, strict=True):
                target, enum = reader.target(each)
                require_same_enum(field, enum, each)
                targets.append(target)
            return model.Receive(written.channel.text, tuple(targets))
        case _:
            assert_never(written)


def _fields(name: syntax.Name, given: int, reader: ExpressionReader) -> tuple[Enum | None, ...]:
    _, fields = reader.channel(name)
    if given != len(fields):
        wanted = {0: "no field", 1: "1 field"}.get(len(fields), f"{len(fields)} fields")
        fix = "give one for each field, or change the types in its declaration"
        raise SourceError(name.start, f"a message of `{name.text}` has {wanted}, but this has {given}; {fix}")
    return fields

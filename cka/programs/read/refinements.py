"""The commands of a claim in `shared`, as the table that a worker needs."""

from collections.abc import Mapping
from typing import cast

from cka.core.terms import Term
from cka.language import syntax
from cka.language.elaboration.records import CommandMeaning
from cka.language.source import SourceError
from cka.programs.model.commands import Channel, CommandTable, Variable
from cka.programs.read.commands import ReadCommand
from cka.programs.read.programs import declarations_of


def command_table(meanings: Mapping[Term, CommandMeaning], claim: syntax.Node) -> CommandTable:
    commands = {letter.label: cast(ReadCommand, meaning) for letter, meaning in meanings.items()}
    for each in commands.values():
        _require_only_variables(each, claim)
    declared = (each.model for each in declarations_of(commands.values(), claim))
    return CommandTable(
        {label: each.command for label, each in commands.items()},
        tuple(each for each in declared if isinstance(each, Variable)),
    )


def _require_only_variables(read: ReadCommand, claim: syntax.Node) -> None:
    """The context of a refinement is any program, so it has no known partner or threads."""
    command = f"`{read.command.text}` (line {read.command.place.line})"
    for each in read.declared:
        if isinstance(each.model, Channel):
            fix = "model it with variables, or check the whole program with `satisfies`"
            raise SourceError(
                claim.start,
                f"{command} uses the channel `{each.model.name}`, and a refinement takes none; {fix}",
            )
    if read.states:
        fix = "keep that state in a variable"
        raise SourceError(
            claim.start, f"{command} tests an automaton's state, and a refinement cannot; {fix}"
        )

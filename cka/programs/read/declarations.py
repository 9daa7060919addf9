"""The `Reader` of programs: variables, commands, products, and the claims about their runs."""

from cka.core.claims import Task
from cka.language import syntax
from cka.language.elaboration.readers import OpenFile, ReadClaim, Theorem
from cka.language.elaboration.scope import CommandReader, Meaning, Scope
from cka.programs.read.claims import is_about_a_program, read_program_query, read_program_triple
from cka.programs.read.commands import read_command
from cka.programs.read.misspelt_threads import refinement_warnings
from cka.programs.read.products import (
    is_about_an_automaton,
    read_automaton_claim,
    read_product,
    stray_action_notes,
)
from cka.programs.read.refinements import command_table
from cka.programs.read.variables import read_channel, read_enum, read_variable

command_reader: CommandReader | None = CommandReader(read_command, command_table, refinement_warnings)


def read_definition(
    written: syntax.Definition | syntax.DataDeclaration, scope: Scope, open_file: OpenFile
) -> Meaning | None:
    match written:
        case syntax.ProductDeclaration():
            return read_product(written, scope)
        case syntax.EnumDeclaration():
            return read_enum(written, scope)
        case syntax.VarDeclaration():
            return read_variable(written, scope)
        case syntax.ChannelDeclaration():
            return read_channel(written, scope)
        case _:
            return None


def read_claim(theorem: Theorem) -> ReadClaim | None:
    """The algebra has taken every triple that has no command."""
    written = theorem.written.claim
    if isinstance(written, syntax.Law) and isinstance(written.conclusion, syntax.Triple):
        return read_program_triple(written, written.conclusion, theorem)
    if not isinstance(written, syntax.QueryClaim):
        return None
    if is_about_a_program(written, theorem.scope):
        return read_program_query(written, theorem)
    if not is_about_an_automaton(written, theorem.scope):
        return None
    theorem.require_automatic()
    claim = read_automaton_claim(written, theorem.scope, theorem.terms)
    theorem.require_no_tests()
    notes = stray_action_notes(claim.query, claim.protocol.term, written.subject.text)
    return ReadClaim(Task(claim, theorem.theory_of_runs), notes=notes)

"""The `Reader` of machines: blocks, imports, and every query that is not about an automaton."""

from dataclasses import replace

from cka.core.claims import Task
from cka.language import syntax
from cka.language.elaboration.readers import OpenFile, ReadClaim, Theorem
from cka.language.elaboration.scope import CommandReader, Scope
from cka.machines.read.blocks import read_machine
from cka.machines.read.imports import read_machine_file, read_standard_machine
from cka.machines.read.named import NamedMachine
from cka.machines.read.queries import is_about_acceptance, machine_names, read_machine_claim
from cka.machines.read.remarks import MachineRemarks

command_reader: CommandReader | None = None


def read_definition(
    written: syntax.Definition | syntax.DataDeclaration, scope: Scope, open_file: OpenFile
) -> NamedMachine | None:
    match written:
        case syntax.MachineBlock():
            named = NamedMachine(read_machine(written, scope))
        case syntax.MachineImport(in_file=True):
            named = read_machine_file(written, open_file(written.text))
        case syntax.MachineImport():
            named = read_standard_machine(written, scope.source)
        case _:
            return None
    return replace(named, file=scope.source.name) if scope.source.is_file else named


def read_claim(theorem: Theorem) -> ReadClaim | None:
    written = theorem.written.claim
    if not isinstance(written, syntax.QueryClaim):
        return None
    theorem.require_automatic()
    claim = read_machine_claim(written, theorem.scope, theorem.terms)
    theorem.require_no_tests()
    used = zip(machine_names(written), claim.machines, strict=True)
    remarks = MachineRemarks(used, is_about_acceptance(claim.query), theorem.scope)
    return ReadClaim(
        Task(claim, theorem.theory_of_runs),
        list(remarks.warnings()),
        list(remarks.notes()),
        files=remarks.files(),
    )

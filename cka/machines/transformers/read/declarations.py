"""The `Reader` of transformers: their blocks, and every query that names one."""

from cka.core.claims import Task
from cka.language import syntax
from cka.language.elaboration.readers import OpenFile, ReadClaim, Theorem
from cka.language.elaboration.scope import CommandReader, Scope
from cka.machines.model.machines import Machine
from cka.machines.read.queries import machine_names
from cka.machines.read.remarks import MachineRemarks
from cka.machines.transformers.model import ACCEPT
from cka.machines.transformers.read.named import NamedTransformer

command_reader: CommandReader | None = None
_ABOUT_ACCEPTANCE = ("accepts", "always accepts", "recognizes", "decides")


def read_definition(
    written: syntax.Definition | syntax.DataDeclaration, scope: Scope, open_file: OpenFile
) -> NamedTransformer | None:
    if not isinstance(written, syntax.TransformerBlock):
        return None
    from cka.machines.transformers.read.blocks import read_transformer

    return read_transformer(written, scope)


def read_claim(theorem: Theorem) -> ReadClaim | None:
    written, scope = theorem.written.claim, theorem.scope
    if not isinstance(written, syntax.QueryClaim):
        return None
    names = machine_names(written)
    transformers = {
        name.text: each for name in names if isinstance(each := scope.lookup(name), NamedTransformer)
    }
    if not transformers:
        return None
    from cka.machines.transformers.read.claims import read_transformer_claim

    theorem.require_automatic()
    claim = read_transformer_claim(written, scope)
    ordinary = [
        (name, each) for name, each in zip(names, claim.machines, strict=True) if isinstance(each, Machine)
    ]
    remarks = MachineRemarks(ordinary, True, scope)
    read = ReadClaim(
        Task(claim, theorem.theory_of_runs),
        list(remarks.warnings()),
        list(remarks.notes()),
        files=remarks.files(),
    )
    for name, each in transformers.items():
        read.warnings += each.warnings
        if claim.query.verb in _ABOUT_ACCEPTANCE and ACCEPT not in each.transformer.lines:
            fix = "add one, or ask about its output with `outputs`, `computes` or `agrees with`"
            read.warnings.append(f"`{name}` has no `accept:`, so it accepts every input; {fix}")
        read.notes += each.notes
        if each.file is not None:
            read.files[name] = each.file
    return read

"""Terms with commands, read from text, with the table that gives the commands their meaning."""

from cka.api.proof_files import TextFiles
from cka.core.expansion import Expansion
from cka.language.source import Source
from cka.programs.model.commands import CommandTable
from cka.run.loader import Loader


def read_terms(declarations, *texts):
    """The table, and a term for each text."""
    lets = "".join(f"let T{n} = {text}\ntheorem t{n}: T{n} never deadlocks\n" for n, text in enumerate(texts))
    files = TextFiles(Source(f"{declarations}\n{lets}", "<text>", is_file=False))
    module = Loader(files).read(files.path)
    assert not module.errors, module.errors
    programs = [entry.task.claim.program for entry in module.entries]
    commands = {label: command for each in programs for label, command in each.commands.items()}
    variables = dict.fromkeys(variable for each in programs for variable in each.variables)
    return CommandTable(commands, tuple(variables)), [Expansion(None, None)(each.term) for each in programs]

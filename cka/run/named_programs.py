"""Explores the program that a file gives a name, for `cka explore` and for Python."""

from collections.abc import Callable

from cka.core.claims import Options
from cka.core.errors import InputError
from cka.core.names import is_name
from cka.core.outcomes import BadInput, Unknown
from cka.language import syntax
from cka.language.elaboration.modules import Module
from cka.language.source import SourceError
from cka.language.spelling import suggestion
from cka.programs.model.runs import Census
from cka.programs.read.programs import written_program
from cka.run.explore import census


def explore_named(
    module: Module, name: str, options: Options, progress: Callable[[str], None] = lambda _: None
) -> Census | Unknown:
    """Raises `InputError`."""
    scope, written = module.scope, syntax.Name(0, 0, name)
    try:
        if not is_name(name) or scope.lookup(written) is None:
            hint = suggestion(name, scope.definitions()) or "; name an `automaton` or a `let`"
            raise InputError(f"there is no program `{name}` here{hint}", scope.source.name)
        program = written_program(written, scope)
    except SourceError as error:  # the name is not in the file's text, so it has no line
        raise InputError(error.message, scope.source.name) from None
    found = census(program, options, progress)
    if isinstance(found, BadInput):
        raise InputError(found.message, scope.source.name)
    return found

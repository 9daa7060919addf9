"""Text that is no file, such as a term on the command line."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import cast

from cka.core.errors import InputError
from cka.core.limits import DEFAULT_TIMEOUT
from cka.core.names import is_name
from cka.core.terms import Term
from cka.language import syntax
from cka.language.elaboration.modules import Module
from cka.language.elaboration.scope import Scope
from cka.language.elaboration.terms import TermReader
from cka.language.parsing.declarations import parse_term
from cka.language.source import Source, SourceError


@contextmanager
def scope_for(
    text: str, module: Module | None, tests: Iterable[str], timeout: float = DEFAULT_TIMEOUT
) -> Iterator[Scope]:
    """A scope for text that is no file, in which the module's names can be seen."""
    source = Source(text)
    scope = Scope(source, module.scope if module else None, timeout)
    if module:
        scope.include(module.scope)
    try:
        for name in tests:
            if not is_name(name):
                raise InputError(
                    f"`{name}` cannot be the name of a test; give names with commas between, as in `p,q`"
                )
            scope.declare_test(syntax.Name(0, 0, name))
        yield scope
    except SourceError as error:
        raise source.error(error.offset, error.message) from None


def read_term(text: str, module: Module | None = None, tests: Iterable[str] = ()) -> Term:
    with scope_for(text, module, tests) as scope:
        written = scope.templates.plain(parse_term(scope.source.text), scope.numbers())
        return TermReader(scope).substituted(cast(syntax.Term, written))

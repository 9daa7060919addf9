"""`let` with parameters: terms in brackets after its name, and numbers as indices in it."""

from collections.abc import Iterator

from cka.core.names import is_name
from cka.core.terms import postorder
from cka.language import syntax
from cka.language.elaboration.families.numbers import Numbers, natural, refuse_empty_ranges
from cka.language.elaboration.families.patterns import HOLE
from cka.language.elaboration.scope import Member, Parametric, Scope
from cka.language.elaboration.terms import TermReader
from cka.language.elaboration.words import require_distinct
from cka.language.source import ExpandedOffset


def define_parametric(written: syntax.ParametricLet, scope: Scope, numbers: Numbers) -> None:
    """An index that is a name is a parameter, which hides a constant, unless a `for` around it gives it a value."""
    pattern, indices = _pattern(written.name, numbers)
    name = syntax.Name(ExpandedOffset(written.name.start, numbers), written.name.end, pattern)
    if not indices and not written.body.parameters:
        body = scope.templates.expand(written.body.term, numbers)
        scope.define(name, TermReader(scope, takes_commands=True).term(body))
        return
    refuse_empty_ranges([written.body])
    for parameter in written.body.parameters:
        if isinstance(parameter, syntax.Name):
            scope.record_local("variable", parameter, written)
    require_distinct(indices, "names two indices; rename one")
    if all(type(each) is syntax.Name for each in written.body.parameters):
        require_distinct(written.body.parameters, "names two parameters; rename one")
        for each in _free_names(written):
            scope.meaning(each)
    definition = Parametric(written, tuple(each.text for each in indices), numbers, scope.snapshot())
    scope.define(name, Member(definition, ()))


def _pattern(name: syntax.Name, numbers: Numbers) -> tuple[str, list[syntax.Name]]:
    segments, indices = [], []
    for segment in name.segments if isinstance(name, syntax.Indexed) else [name.text]:
        if isinstance(segment, str):
            segments.append(segment)
        elif is_name(segment.text) and segment.text not in numbers:
            segments.append(HOLE)
            indices.append(syntax.Name(segment.start, segment.end, segment.text))
        else:
            segments.append(natural(segment, numbers))
    return "_".join(segments), indices


def _free_names(written: syntax.ParametricLet) -> Iterator[syntax.Name]:
    """The plain names of the body, which can be checked before any use."""

    def below(node: syntax.Node) -> list[syntax.Node]:
        return [] if isinstance(node, syntax.SolutionAt | syntax.Command) else syntax.parts(node)

    parameters = {each.text for each in written.body.parameters}
    roots: list[syntax.Node] = [written.body.term]
    for node in postorder(roots, below):
        if type(node) is syntax.Name and node.text not in parameters:
            yield node

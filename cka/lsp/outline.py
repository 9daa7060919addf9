"""What a file declares, read from its syntax tree alone, so that it is known even where the file has errors."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, assert_never

from cka.core.terms import postorder
from cka.language import syntax
from cka.language.elaboration.families.patterns import HOLE
from cka.lsp.positions import Span

Kind = Literal[
    "theorem", "refute", "have", "hypothesis", "definition", "system", "automaton", "machine", "action", "test",
    "variable",
]  # fmt: skip
FACTS: tuple[Kind, ...] = ("theorem", "refute", "have", "hypothesis")
Single = syntax.Import | syntax.Plain | syntax.ParametricLet | syntax.Unreadable


class Symbol(NamedTuple):
    name: str  # with a hole for each index
    kind: Kind
    word: Span
    whole: Span
    statement: Span  # the part of the whole that says what it is


class Step(NamedTuple):
    """A step of a written proof."""

    written: syntax.By | syntax.ChainStep
    owner: syntax.TheoremDeclaration | syntax.Have  # whose proof it is in


def span_of(node: syntax.Node) -> Span:
    return Span(node.start, node.end)


def pattern_of(word: syntax.Word) -> str:
    if isinstance(word, syntax.Indexed):
        return "_".join(each if isinstance(each, str) else HOLE for each in word.segments)
    return word.text


def inside(root: syntax.Node) -> Iterator[syntax.Node]:
    return iter(postorder([root], syntax.parts))


def unfolded(items: Sequence[syntax.Node]) -> Iterator[syntax.Node]:
    """The items of a list, with those of each family in its place."""
    for item in items:
        yield from unfolded(item.items) if isinstance(item, syntax.Family) else [item]


def singles(declarations: Sequence[syntax.Declaration]) -> Iterator[Single]:
    """In order, with those inside blocks."""
    for each in declarations:
        if isinstance(each, syntax.ForBlock | syntax.AssumeBlock):
            yield from singles(each.body)
        else:
            yield each.inner if isinstance(each, syntax.Template) else each


def named(word: syntax.Word, kind: Kind, whole: syntax.Node, end: int | None = None) -> Symbol:
    """`end` is that of the statement, if a proof may follow."""
    return Symbol(pattern_of(word), kind, span_of(word), span_of(whole), Span(whole.start, end or whole.end))


def declared(written: Single) -> list[Symbol]:
    match written:
        case syntax.TheoremDeclaration():
            kind: Kind = "theorem" if written.expected == "proved" else "refute"
            return [named(written.name, kind, written, written.claim.end)]
        case syntax.Let() | syntax.ParametricLet():
            return [named(written.name, "definition", written)]
        case syntax.SystemBlock():
            return [named(written.name, "system", written)]
        case syntax.AutomatonBlock() | syntax.ProductDeclaration():
            return [named(written.name, "automaton", written)]
        case syntax.MachineBlock() | syntax.MachineImport():
            return [named(written.name, "machine", written)]
        case syntax.Actions() | syntax.Tests():
            kind = "action" if isinstance(written, syntax.Actions) else "test"
            return [
                named(each, kind, written)
                for each in unfolded(written.names)
                if isinstance(each, syntax.Name)
            ]
        case syntax.Unreadable():
            guesses: list[tuple[syntax.Name, Kind]] = [(each, "theorem") for each in written.intent.facts]
            guesses += [(each, "definition") for each in written.intent.terms]
            return [named(word, kind, written) for word, kind in guesses if pattern_of(word)]
        case syntax.Import() | syntax.TheoryLine():
            return []
        case _:
            assert_never(written)


def variables(written: Single) -> list[Symbol]:
    """The names that mean something else in this declaration than outside it."""
    if isinstance(written, syntax.ParametricLet):
        words = unfolded(written.body.parameters)
        return [named(each, "variable", written) for each in words if isinstance(each, syntax.Name)]
    if isinstance(written, syntax.SystemBlock):
        rows = unfolded(written.constraints)
        return [
            named(each.variable, "variable", each) for each in rows if isinstance(each, syntax.Constraint)
        ]
    return []


def provers(theorem: syntax.TheoremDeclaration) -> list[syntax.TheoremDeclaration | syntax.Have]:
    """Its `have`s at every depth, each before the one that it is in, and then itself."""
    roots: list[syntax.TheoremDeclaration | syntax.Have] = [theorem]
    return list(
        postorder(roots, lambda each: each.proof.haves if isinstance(each.proof, syntax.Chain) else ())
    )


def steps_of(theorem: syntax.TheoremDeclaration) -> list[Step]:
    """In the order of the text."""
    steps: list[Step] = []
    for owner in provers(theorem):
        if isinstance(owner.proof, syntax.Chain):
            steps += [Step(each, owner) for each in owner.proof.steps]
        elif owner.proof:
            steps.append(Step(owner.proof, owner))
    return steps

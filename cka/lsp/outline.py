"""Walks over a file's syntax tree: its declarations, and the steps of their proofs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cka.core.terms import postorder
from cka.language import syntax
from cka.lsp.positions import Span

Single = syntax.Import | syntax.Plain | syntax.ParametricLet | syntax.Unreadable


class Step(NamedTuple):
    """A step of a written proof."""

    written: syntax.By | syntax.ChainStep
    owner: syntax.TheoremDeclaration | syntax.Have  # whose proof it is in


def span_of(node: syntax.Node) -> Span:
    return Span(node.start, node.end)


def inside(root: syntax.Node) -> Iterator[syntax.Node]:
    return iter(postorder([root], syntax.parts))


def singles(declarations: Sequence[syntax.Declaration]) -> Iterator[Single]:
    """In order, with those inside blocks."""
    for each in declarations:
        if isinstance(each, syntax.ForBlock | syntax.AssumeBlock):
            yield from singles(each.body)
        else:
            yield each.inner if isinstance(each, syntax.Template) else each


def _with_haves(theorem: syntax.TheoremDeclaration) -> list[syntax.TheoremDeclaration | syntax.Have]:
    """Its `have`s at every depth, each before the one that it is in, and then itself."""
    roots: list[syntax.TheoremDeclaration | syntax.Have] = [theorem]
    return list(
        postorder(roots, lambda each: each.proof.haves if isinstance(each.proof, syntax.Chain) else ())
    )


def steps_of(theorem: syntax.TheoremDeclaration) -> list[Step]:
    """In the order of the text."""
    steps: list[Step] = []
    for owner in _with_haves(theorem):
        if isinstance(owner.proof, syntax.Chain):
            steps += [Step(each, owner) for each in owner.proof.steps]
        elif owner.proof:
            steps.append(Step(owner.proof, owner))
    return steps

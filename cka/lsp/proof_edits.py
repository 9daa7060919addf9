"""Puts a proof that a worker has written into a document: under a claim, or in place of a step's reasons.

The worker writes a file of its own. Its `let`s and `have`s get names that the document does not use, and its
steps go into the document's chain. Whether the result is right is for the checker to say.
"""

import re
import textwrap
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from cka.core.errors import InternalError
from cka.language import syntax
from cka.language.parsing.declarations import parse_file
from cka.language.printing import term_text
from cka.lsp.outline import Step, inside, span_of
from cka.lsp.pages import ParsedFile
from cka.lsp.positions import Edit, Span, edited

_GAP = "    "  # before `by`


class _Found(NamedTuple):
    text: str
    lets: list[syntax.Let]
    goal: syntax.Statement | syntax.Triple
    proof: syntax.Proof
    have: str  # a further name that is free

    def cut(self, node: syntax.Node) -> str:
        return self.text[node.start : node.end]

    def reasons(self, step: syntax.By | syntax.ChainStep) -> str:
        return f"{_GAP}by {self.text[step.reasons[0].start : step.end]}" if step.reasons else ""


def _parsed(text: str, have: str = "") -> _Found:
    *before, theorem = parse_file(text)
    if not (
        isinstance(theorem, syntax.TheoremDeclaration)
        and isinstance(theorem.claim, syntax.Law)
        and theorem.proof
    ):
        raise InternalError("a written proof does not end in its theorem")
    lets = [each for each in before if isinstance(each, syntax.Let)]
    return _Found(text, lets, theorem.claim.conclusion, theorem.proof, have)


def _renamed(page: ParsedFile, text: str) -> _Found:
    found, scope = _parsed(text), page.module.scope
    nodes = [node for root in (*found.lets, found.goal, found.proof) for node in inside(root)]
    of_facts = {node.name for node in nodes if isinstance(node, syntax.Have | syntax.Reason)}
    own_haves = [node.name.text for node in nodes if isinstance(node, syntax.Have)]
    own_lets = [each.name.text for each in found.lets]
    words = [node for node in nodes if isinstance(node, syntax.Name)]
    taken = {*page.tokens.texts, *({word.text for word in words} - {*own_haves, *own_lets})}

    def free(stem: str) -> Iterator[str]:
        names = (f"{stem}{number}" for number in count(1))
        return (
            each for each in names if not (each in taken or scope.terms.has(each) or scope.facts.has(each))
        )

    have_names = free("h")
    haves, lets = dict(zip(own_haves, have_names, strict=False)), dict(zip(own_lets, free("t"), strict=False))
    edits = [
        Edit(span_of(word), (haves if word in of_facts else lets).get(word.text, word.text)) for word in words
    ]
    return _parsed(edited(text, edits), next(have_names))


def placements(
    page: ParsedFile, theorem: syntax.TheoremDeclaration, step: Step | None, text: str
) -> Iterator[list[Edit]]:
    """The ways to put the proof in, the plainest first. Without a step, it is of the theorem."""
    found = _renamed(page, text)
    above = Span(theorem.start, theorem.start)
    lets = [Edit(above, f"{found.cut(each)}\n{_margin(page, theorem.start)}") for each in found.lets]
    if step is None:
        yield [*lets, _as_whole_proof(page, found, theorem, Span(theorem.claim.end, theorem.claim.end))]
    elif isinstance(step.written, syntax.By):
        before = page.token_span(page.token_from(step.written.start) - 1).end
        yield [*lets, _as_whole_proof(page, found, step.owner, Span(before, step.written.end))]
    elif isinstance(chain := step.owner.proof, syntax.Chain):
        yield [*lets, *_as_steps(page, found, chain, step.written)]
        yield [*lets, *_as_a_have(page, found, chain, step.written)]


def _margin(page: ParsedFile, offset: int) -> str:
    line = page.cut(page.whole_lines(Span(offset, offset)))
    return line[: len(line) - len(line.lstrip())]


def _lines_after(page: ParsedFile, replaced: Span, lines: str, margin: str) -> Edit:
    """The comments in what is replaced, and one that ends its line, stay above the new lines."""
    rest = Span(replaced.end, page.whole_lines(replaced).end)
    comments = page.comments(replaced)
    if re.fullmatch(r"\s*(#.*)?", page.cut(rest)):
        replaced, comments = Span(replaced.start, rest.end), comments + page.cut(rest)
    return Edit(replaced, f"{comments.rstrip()}\n{textwrap.indent(lines, margin)}")


def _as_whole_proof(page: ParsedFile, found: _Found, owner: syntax.Node, replaced: Span) -> Edit:
    if isinstance(found.proof, syntax.Chain):
        return _lines_after(page, replaced, found.cut(found.proof), _margin(page, owner.start))
    if replaced.start == replaced.end:
        return Edit(replaced, _GAP + found.cut(found.proof))
    by = page.token_span(page.token_from(replaced.start))
    return page.replacing(Span(by.start, replaced.end), found.cut(found.proof))


def _with_haves(page: ParsedFile, chain: syntax.Chain, haves: str) -> Edit:
    end = chain.haves[-1].end if chain.haves else page.token_span(page.token_from(chain.start)).end
    return _lines_after(page, Span(end, end), haves, _margin(page, chain.start) + "  ")


def _with_reasons(page: ParsedFile, step: syntax.ChainStep, reasons: str) -> Edit:
    if not step.reasons:
        return Edit(Span(step.end, step.end), reasons)
    by = page.token_from(step.reasons[0].start) - 1
    start = page.token_span(by).start if reasons else page.token_span(by - 1).end
    return page.replacing(Span(start, step.end), reasons.lstrip())


def _as_steps(page: ParsedFile, found: _Found, chain: syntax.Chain, step: syntax.ChainStep) -> Iterator[Edit]:
    """The user's own term ends them. A worker writes `x >= y` as `y <= x`, so those steps are turned round."""
    proof = found.proof
    if isinstance(proof, syntax.By):
        yield _with_reasons(page, step, found.reasons(proof))
        return
    if proof.haves:
        whole = Span(found.text.rfind("\n", 0, proof.haves[0].start) + 1, proof.haves[-1].end)
        yield _with_haves(page, chain, textwrap.dedent(found.text[whole.start : whole.end]))
    steps, terms = proof.steps, [proof.first, *(each.term for each in proof.steps)]
    if step.sign == ">=":
        steps, terms = steps[::-1], terms[::-1]
    signs = ["=" if each.sign == "=" else step.sign for each in steps]
    sign, line = page.token_span(page.token_from(step.start)), page.whole_lines(span_of(step))
    starts_line = page.cut(Span(line.start, sign.start)).isspace() or line.start == sign.start
    replaced = Span(line.start, sign.end) if starts_line else sign
    width = sign.end - line.start if starts_line else len(_margin(page, step.start)) + len(_GAP)
    rows = [
        f"{each.rjust(width)} {term_text(term)}{found.reasons(written)}\n"
        for each, term, written in zip(signs, terms[1:-1], steps, strict=False)
    ]
    text = "".join([*rows, signs[-1].rjust(width)])
    yield Edit(replaced, text if starts_line else text.lstrip())
    yield _with_reasons(page, step, found.reasons(steps[-1]))


def _as_a_have(
    page: ParsedFile, found: _Found, chain: syntax.Chain, step: syntax.ChainStep
) -> Iterator[Edit]:
    between = "\n" if isinstance(found.proof, syntax.Chain) else _GAP
    yield _with_haves(
        page, chain, f"have {found.have}: {found.cut(found.goal)}{between}{found.cut(found.proof)}"
    )
    yield _with_reasons(page, step, f"{_GAP}by {found.have}")

"""What a name means at a place, and which names can be seen there.

This follows the order of `language/elaboration`: the proof's own names, then the file's, its imports', and the
standard library's. It goes by tokens inside a declaration, which is seldom whole while it is being typed.
"""

from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from typing import NamedTuple

from cka.core.claims import Entry
from cka.core.names import RESERVED
from cka.core.terms import postorder
from cka.kernel.axioms import Axiom
from cka.language import syntax
from cka.language.elaboration.fact_names import AXIOM_NAMES
from cka.language.elaboration.families.patterns import overlap, shape_of
from cka.language.files import Link
from cka.language.parsing import families
from cka.language.parsing.cursor import SIGNS
from cka.language.parsing.tokens import NAME
from cka.language.source import SourceError
from cka.lsp.outline import FACTS, Kind, Symbol, named, pattern_of, provers, span_of, unfolded, variables
from cka.lsp.pages import Page

METHODS = {
    "hyp": "all of the theorem's hypotheses",
    "simp": "any number of uses of A1 to A11, P1 to P4 and P6 to P9",
    "bool": "Boolean algebra on tests that stand together",
    "decide": "the automatic prover's answer, with the step's other reasons as hypotheses",
    "smt": "Z3's answer, from the axioms and the step's other reasons",
    "sorry": "a hole: the theorem, and all that rests on it, are unknown",
}
_DEPTH = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}


class Declared(NamedTuple):
    page: Page
    symbol: Symbol


class Method(NamedTuple):
    name: str


Meaning = Declared | Axiom | Method


def word_at(page: Page, offset: int) -> syntax.Name | None:
    """The name that the offset is in or just after, with its indices."""
    number = page.token_from(offset + 1) - 1
    for at in (number, number - 1):
        if at >= 0 and page.cursor.kinds[at] == NAME and offset <= page.cursor.ends[at]:
            return _name_from(page, at)
    return None


def _name_from(page: Page, token: int) -> syntax.Name:
    cursor = copy(page.cursor)
    cursor.at = token
    with suppress(SourceError):
        return families.name(cursor)
    return syntax.Name(*page.token_span(token), page.cursor.texts[token])


def _tokens_before(page: Page, offset: int) -> range:
    """Those of the declaration in hand."""
    written = page.declaration_at(offset)
    end = page.token_from(offset)
    return range(page.token_from(written.start) if written else end, end)


def is_citing(page: Page, offset: int) -> bool:
    """Whether a name that starts here is a reason."""
    kinds, before = page.cursor.kinds, _tokens_before(page, offset)
    while len(before) > 1 and page.cursor.texts[before[-2] : before[-1] + 1] == ["each", "("]:
        before = before[:-2]
    if not before or kinds[before[-1]] not in ("by", ","):
        return False
    depth = 0
    for at in reversed(before):
        depth += _DEPTH.get(kinds[at], 0)
        if depth > 0 or kinds[at] in RESERVED or kinds[at] in SIGNS:
            return kinds[at] == "by"
    return False


def _local(page: Page, token: int, kind: Kind) -> Symbol:
    """A `have` or a hypothesis. If its declaration is not whole, its statement is taken to end with the line."""
    word = _name_from(page, token)
    written = page.declaration_at(word.start)
    if isinstance(written, syntax.TheoremDeclaration):
        for each in provers(written):
            if isinstance(each, syntax.Have) and each.name.start == word.start:
                return named(word, kind, each, each.goal.end)
    return named(word, kind, syntax.Node(word.start, page.whole_lines(span_of(word)).end))


def _haves(page: Page, offset: int) -> Iterator[int]:
    """The tokens of their names, the latest first. Backwards, a `qed` opens a proof whose `have`s are hidden."""
    kinds, hidden, unfinished = page.cursor.kinds, 0, False
    in_own_reasons, seen_by = is_citing(page, offset), 0
    for at in reversed(_tokens_before(page, offset)):
        if kinds[at] == "qed":
            hidden, in_own_reasons = hidden + 1, False
        elif kinds[at] == "proof" and hidden:
            hidden -= 1
        elif kinds[at] == "proof":
            unfinished = True  # the `have` before it is what this proof is of
        elif kinds[at] == "by":
            seen_by += 1
        elif kinds[at] == "have" and not hidden:
            if not (unfinished or (in_own_reasons and seen_by == 1)) and kinds[at + 1] == NAME:
                yield at + 1
            unfinished = in_own_reasons = False


def _hypotheses(page: Page, offset: int) -> Iterator[Symbol]:
    written, kinds = page.declaration_at(offset), page.cursor.kinds
    stated: list[syntax.Node] = []
    if isinstance(written, syntax.TheoremDeclaration):
        stated += written.claim.hypotheses if isinstance(written.claim, syntax.Law) else []
    else:
        for at in _tokens_before(page, offset)[2:]:
            if kinds[at] in RESERVED:
                break
            if kinds[at] == NAME and kinds[at + 1] == ":":
                yield _local(page, at, "hypothesis")
    around = page.tree
    while block := next((each for each in around if each.start <= offset <= each.end), None):
        if isinstance(block, syntax.AssumeBlock):
            stated += block.hypotheses.items
        around = block.body if isinstance(block, syntax.ForBlock | syntax.AssumeBlock) else []
    for each in unfolded(stated):
        if isinstance(each, syntax.Hypothesis) and each.name:
            yield named(each.name, "hypothesis", each)


def _declared_above(page: Page, offset: int) -> Iterator[Declared]:
    written = page.declaration_at(offset)
    # A declaration cannot use itself, but the cursor may be past its end.
    limit = written.start if written and (offset <= written.end or is_citing(page, offset)) else offset
    yield from (Declared(page, each) for each in reversed(page.symbols) if each.whole.start < limit)
    direct = [other for link, other in page.imports.items() if link.start < limit]
    imported = list(postorder(direct, lambda other: other.imports.values()))[::-1]  # each before its imports
    standard = {
        other for each in (page, *imported) for link, other in each.imports.items() if _is_standard(link)
    }
    for other in sorted(imported, key=standard.__contains__):
        has_terms = bool(other.module.scope.terms.own)  # those of `std:kat` are hidden
        if other is not page:
            yield from (Declared(other, each) for each in other.symbols if has_terms or each.kind in FACTS)


def _is_standard(written: syntax.Import) -> bool:
    return Link(written.path.text, imports=True).standard


def visible_facts(page: Page, offset: int) -> Iterator[Declared]:
    """The nearest first. Citing a system or an automaton gives its equations."""
    yield from (Declared(page, _local(page, token, "have")) for token in _haves(page, offset))
    yield from (Declared(page, each) for each in _hypotheses(page, offset))
    above = list(_declared_above(page, offset))
    yield from (each for each in above if each.symbol.kind in FACTS)
    yield from (each for each in above if each.symbol.kind in ("system", "automaton"))


def visible_terms(page: Page, offset: int) -> Iterator[Declared]:
    written = page.declaration_at(offset)
    if written and offset <= written.end:
        yield from (Declared(page, each) for each in variables(written))
    yield from (each for each in _declared_above(page, offset) if each.symbol.kind not in FACTS)


def instances(declared: Declared) -> list[Entry]:
    """The theorems that its declaration makes."""
    entries = declared.page.entries.get(declared.symbol.whole.start, [])
    return [each for each in entries if isinstance(each, Entry)]


def _answers_to(declared: Declared, name: str) -> bool:
    own = declared.symbol.name
    if own == name or shape_of(own) != shape_of(name) or not overlap(own, name):
        return own == name
    made = instances(declared)
    return not made or any(overlap(each.name, name) for each in made)


def meaning_of(page: Page, word: syntax.Name) -> Meaning | None:
    name, token = pattern_of(word), page.token_from(word.start)
    if is_citing(page, word.start):
        if name in AXIOM_NAMES:
            return AXIOM_NAMES[name]
        found = next((each for each in visible_facts(page, word.start) if _answers_to(each, name)), None)
        return found or (Method(name) if name in METHODS else None)
    if token and page.cursor.kinds[token - 1] == "have":
        return Declared(page, _local(page, token, "have"))
    for symbol in (*page.symbols, *_hypotheses(page, word.end + 1)):
        if symbol.word.start == word.start:
            return Declared(page, symbol)
    if not _is_in_a_term(page, word):
        return None
    return next((each for each in visible_terms(page, word.start) if _answers_to(each, name)), None)


def _is_in_a_term(page: Page, word: syntax.Name) -> bool:
    """And not a keyword, a state or the like, which a definition of the same name has nothing to do with."""
    node: syntax.Node | None = page.declaration_at(word.start)
    if isinstance(node, syntax.Unreadable):
        return True
    while node and not isinstance(node, syntax.Word):
        part = next((each for each in syntax.parts(node) if each.start <= word.start < each.end), None)
        if part is None or part in _labels(node):
            return False
        node = part
    return isinstance(node, syntax.Name)


def _labels(node: syntax.Node) -> list[syntax.Node]:
    match node:
        case syntax.Edge() | syntax.Transition():
            return [node.source, node.target]
        case syntax.Do():
            return [each for each in syntax.parts(node) if each is not node.label]
        case syntax.Binding():
            return [node.name]
        case syntax.SolutionAt():
            return [node.variable]
        case syntax.Header() | syntax.Transfer() | syntax.StateQuery() | syntax.Field() | syntax.TheoryLine():
            return syntax.parts(node)
        case _:
            return []

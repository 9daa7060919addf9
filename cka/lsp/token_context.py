"""What the tokens before the cursor say, for a declaration that is half typed and so has no syntax tree."""

from collections.abc import Iterator

from cka.core.names import RESERVED
from cka.language import syntax
from cka.language.elaboration.symbols import Symbol
from cka.language.parsing.tokens import NAME, NUMBER
from cka.lsp.pages import ParsedFile

_DEPTH = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
_SIGNS = ("=", "<=", ">=")
_WORDS_BEFORE_A_COMMAND = ("if", "then", "else", "while", "do", "satisfies", *syntax.TEMPORAL_WORDS)


def _tokens_before(page: ParsedFile, offset: int) -> range:
    """Those of the declaration in hand."""
    written = page.declaration_at(offset)
    end = page.token_from(offset)
    return range(page.token_from(written.start) if written else end, end)


def is_citing(page: ParsedFile, offset: int) -> bool:
    """Whether a name that starts here is a reason."""
    kinds, before = page.tokens.kinds, _tokens_before(page, offset)
    while len(before) > 1 and page.tokens.texts[before[-2] : before[-1] + 1] == ["each", "("]:
        before = before[:-2]
    if not before or kinds[before[-1]] not in ("by", ","):
        return False
    depth = 0
    for at in reversed(before):
        depth += _DEPTH.get(kinds[at], 0)
        if depth > 0 or kinds[at] in RESERVED or kinds[at] in _SIGNS:
            return kinds[at] == "by"
    return False


def is_in_command(page: ParsedFile, offset: int) -> bool:
    """Whether the outermost open `[` begins a command, and not a substitution, an array's size or a machine's symbol."""
    kinds, texts, _, _ = page.tokens
    before, opened = _tokens_before(page, offset), []
    for at in before:
        if kinds[at] == "[":
            opened.append(at)
        elif kinds[at] == "]" and opened:
            opened.pop()
    if not opened or texts[before[0]] in ("machine", "var"):
        return False
    previous = opened[0] - 1
    if kinds[previous] == NAME:
        return texts[previous] in _WORDS_BEFORE_A_COMMAND
    if kinds[previous] == "}":  # it ends a precondition, `{[p]}` or `{1}`, or else an index or a count
        return kinds[previous - 1] == "]" or texts[previous - 3 : previous - 1] == [":", "{"]
    return kinds[previous] not in (")", "]", "*", ">", "<*>", NUMBER)


def is_in_formula(page: ParsedFile, offset: int) -> bool:
    """Whether the place is after the `satisfies` of a claim."""
    texts = page.tokens.texts
    return any(texts[at] == "satisfies" and texts[at - 1] != ":" for at in _tokens_before(page, offset)[3:])


def is_in_transformer(page: ParsedFile, offset: int) -> bool:
    kinds, texts, _, _ = page.tokens
    before = _tokens_before(page, offset)
    depth = sum({"{": 1, "}": -1}.get(kinds[at], 0) for at in before)
    return depth > 0 and texts[before[0]] == "transformer"


def local_lines(page: ParsedFile, offset: int) -> Iterator[Symbol]:
    """Those of a transformer, the nearest first, but for the one in hand. Each is taken to end with its line."""
    kinds, _, starts, ends = page.tokens
    if is_in_transformer(page, offset):
        signs = [at for at in _tokens_before(page, offset) if page.text[starts[at] : ends[at]] in ("=", ":")]
        for at in reversed(signs[:-1]):
            if kinds[at - 1 : at + 1] == [NAME, "="]:
                yield _local(page, "line", at - 1)


def _local(page: ParsedFile, kind: str, token: int) -> Symbol:
    span = page.token_span(token)
    whole = syntax.Node(span.start, page.whole_lines(span).end)
    return Symbol(kind, syntax.Name(*span, page.tokens.texts[token]), whole, page.source)


def local_facts(page: ParsedFile, offset: int) -> Iterator[Symbol]:
    """The `have`s and hypotheses in scope, the nearest first. Each statement is taken to end with its line."""
    for kind, tokens in (("have", _haves(page, offset)), ("hypothesis", _hypotheses(page, offset))):
        yield from (_local(page, kind, token) for token in tokens)


def _haves(page: ParsedFile, offset: int) -> Iterator[int]:
    """Read backwards, a `qed` opens a proof whose `have`s are hidden."""
    kinds, hidden, unfinished = page.tokens.kinds, 0, False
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


def _hypotheses(page: ParsedFile, offset: int) -> Iterator[int]:
    kinds = page.tokens.kinds
    for at in _tokens_before(page, offset)[2:]:
        if kinds[at] in RESERVED:
            return
        if kinds[at] == NAME and kinds[at + 1] == ":":
            yield at

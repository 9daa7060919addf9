"""Two terms, one under the other, with carets under the subterms in which they differ."""

from collections import Counter

from cka.core.notation import Expander
from cka.core.terms import Op, Term, common_ends, flat, node, show
from cka.core.terms.recursion import Walk, recurse
from cka.kernel.terms.printing import MARK_CLOSE, MARK_OPEN

_WIDTH = 96
_LEAD = 30
_MOST_PRINTED = 2_000_000


def contrast(first: Term, second: Term, labels: tuple[str, str], expand: Expander) -> str:
    indent = max(map(len, labels))
    lines = []
    both = recurse((first, second), lambda pair: _mark(*pair, expand))
    for label, marked in zip(labels, both, strict=True):
        text, carets = _underline(show(marked, _MOST_PRINTED))
        lines.append(f"  {label:>{indent}} {text}")
        if carets:
            lines.append(f"  {'':{indent}} {carets}")
    return "\n".join(lines)


def _mark(first: Term, second: Term, expand: Expander) -> Walk[tuple[Term, Term], tuple[Term, Term]]:
    if flat(expand(first)) is flat(expand(second)):
        return first, second
    op = first.op
    if op != second.op or not op & (Op.LISTS | Op.STARS):
        return node(Op.MARK, (first,)), node(Op.MARK, (second,))
    sides = [list(first.args), list(second.args)]
    forms = [[flat(expand(arg)) for arg in side] for side in sides]
    odd = _unmatched_in_sequence(*forms) if op == Op.SEQ else [_unmatched(*forms), _unmatched(*forms[::-1])]
    if len(odd[0]) == len(odd[1]) and (op == Op.SEQ or len(odd[0]) == 1):
        for i, j in zip(*odd, strict=True):
            sides[0][i], sides[1][j] = yield sides[0][i], sides[1][j]
    else:
        for side, places in zip(sides, odd, strict=True):
            for place in places:
                side[place] = node(Op.MARK, (side[place],))
    return node(op, tuple(sides[0])), node(op, tuple(sides[1]))


def _unmatched(mine: list[Term], theirs: list[Term]) -> list[int]:
    spare = Counter(theirs)
    odd = []
    for place, form in enumerate(mine):
        spare[form] -= 1
        if spare[form] < 0:
            odd.append(place)
    return odd


def _unmatched_in_sequence(first: list[Term], second: list[Term]) -> list[list[int]]:
    start, end = common_ends(first, second)
    return [list(range(start, len(side) - end)) for side in (first, second)]


def _underline(marked: str) -> tuple[str, str]:
    text, carets, fill = [], [], " "
    for char in marked:
        if char in (MARK_OPEN, MARK_CLOSE):
            fill = "^" if char == MARK_OPEN else " "
        else:
            text.append(char)
            carets.append(fill)
    line, under = "".join(text), "".join(carets)
    start = max(under.find("^") - _LEAD, 0) if len(line) > _WIDTH else 0
    before = "... " if start > 0 else ""
    after = " ..." if len(line) > start + _WIDTH else ""
    window = slice(start, start + _WIDTH)
    return before + line[window] + after, (" " * len(before) + under[window]).rstrip()

"""Parses a text again after an edit, keeping the declarations that lie clear of the change."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import fields
from functools import cache
from typing import Any, cast

from cka.language import syntax
from cka.language.parsing.cursor import Cursor
from cka.language.parsing.declarations import next_declaration
from cka.language.parsing.lookahead import depends_on_tests
from cka.language.parsing.tokens import END, LOOKAHEAD

# How these parse depends on more than their own text, or decides how later ones do.
_NEVER_KEPT = (syntax.Unreadable, syntax.ForBlock, syntax.AssumeBlock)


def parse_edited(text: str, before: str, tree: Sequence[syntax.Declaration]) -> Iterator[syntax.Declaration]:
    """Gives what `parse_file(text)` does. The tree is that of the text `before`."""
    changed_from = text.rfind("\n", 0, _shared_length(text, before)) + 1
    changed_to = len(text) - _shared_length(text[::-1], before[::-1])
    known = {each.start: each for each in tree if not isinstance(each, _NEVER_KEPT)}
    cursor = Cursor(text)
    count = cursor.kinds.index(END)
    while cursor.peek() != END:
        is_after = cursor.start >= changed_to
        shift = len(text) - len(before) if is_after else 0
        kept = known.get(cursor.start - shift)
        if kept and cursor.texts[cursor.at] != "tests" and not depends_on_tests(cursor, cursor.at + 3):
            following = bisect_left(cursor.starts, kept.end + shift, hi=count)
            last_seen = following + LOOKAHEAD
            if is_after or (last_seen < count and cursor.ends[last_seen] < changed_from):
                cursor.at = following
                yield cast(syntax.Declaration, _moved(kept, shift)) if shift else kept
                continue
        yield next_declaration(cursor)


def _shared_length(one: str, other: str) -> int:
    """That of their longest common prefix."""
    return bisect_left(range(1, len(other) + 1), True, key=lambda length: not one.startswith(other[:length]))


@cache
def _field_names(kind: Any) -> list[str]:
    return [each.name for each in fields(kind)]


def _moved(root: syntax.Node, shift: int) -> syntax.Node:
    """A copy that lies further on in the text. Every `int` in a node is an offset."""
    waiting = []

    def copy(node: syntax.Node) -> syntax.Node:
        waiting.append((node, made := object.__new__(type(node))))
        return made

    moved = copy(root)
    while waiting:
        old, new = waiting.pop()
        for name in _field_names(cast(Any, type(old))):
            value = getattr(old, name)
            if type(value) is int:
                value += shift
            elif type(value) is list:
                value = [copy(each) if isinstance(each, syntax.Node) else each for each in value]
            elif isinstance(value, syntax.Node):
                value = copy(value)
            setattr(new, name, value)
    return moved

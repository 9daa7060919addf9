"""What makes a declaration a template: indexed names, numbers in braces, and `for`.

    name   = NAME | NAME_ "{" formula {"," formula} "}" ...       with no space before or after a brace
    number = NUMBER | "{" formula "}"
    ranges = "for" NAME "in" formula ".." formula {ranges}

A formula is only marked out here. It is read as an expression of `computes` is.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeVar, cast

from cka.core.names import RESERVED
from cka.language import syntax
from cka.language.parsing.cursor import Cursor
from cka.language.parsing.tokens import END, NAME, NUMBER
from cka.language.source import SourceError

N = TypeVar("N", bound=syntax.Node)
MAX_BLOCK_NESTING = 50
_ENDS_FORMULA = frozenset({",", "..", ")", "]", "{", "}", END, *RESERVED})


def has_indices(cursor: Cursor, at: int) -> bool:
    """Whether token number `at` is a name that a brace continues."""
    kinds, texts, starts, ends = cursor.tokens
    return kinds[at] == NAME and kinds[at + 1] == "{" and texts[at][-1] == "_" and ends[at] == starts[at + 1]


def after_name(cursor: Cursor, at: int) -> int:
    """The number of the token after the name or state that starts at `at`."""
    while has_indices(cursor, at):
        while cursor.kinds[at] not in ("}", END):
            at += 1
        if not _continues(cursor, at + 1):
            break
        at += 1
    return at + 1


def _continues(cursor: Cursor, at: int) -> bool:
    return (
        cursor.kinds[at] == NAME and cursor.texts[at][0] == "_" and cursor.starts[at] == cursor.ends[at - 1]
    )


def name(cursor: Cursor) -> syntax.Name:
    if not has_indices(cursor, cursor.at):
        return cursor.plain_name()
    cursor.templated = True
    start, stem = cursor.start, cursor.texts[cursor.at]
    segments: list[str | syntax.Formula] = []
    while not segments or _continues(cursor, cursor.at):
        indexed = has_indices(cursor, cursor.at)
        text = cursor.plain_name().text[1 if segments else 0 :]
        if not indexed:
            segments.append(text)
            break
        if text:
            segments.append(text[:-1])
        cursor.expect("{")
        segments += cursor.plain_commas(partial(formula, cursor))
        cursor.expect("}")
    return syntax.Indexed(start, cursor.end, stem, segments)


def block_name(cursor: Cursor) -> syntax.Name:
    """In `system Loop_{ X >= a }` the brace opens the block, and in `system Loop_{n} { ... }` an index."""
    indexed = cursor.kinds[after_name(cursor, cursor.at)] in ("{", "=")
    return name(cursor) if indexed else cursor.plain_name()


def number(cursor: Cursor) -> syntax.Number:
    if cursor.peek() != "{":
        return cursor.plain_number()
    cursor.templated = True
    start = cursor.start
    cursor.expect("{")
    value = formula(cursor)
    cursor.expect("}")
    return syntax.Computed(start, cursor.end, "", value)


def word(cursor: Cursor) -> syntax.Word:
    """A state or a symbol: a name, a number or a quoted string."""
    if cursor.peek() == "{":
        return number(cursor)
    return name(cursor) if cursor.peek() == NAME else cursor.plain_word()


def string(cursor: Cursor, keeps_braces: bool) -> syntax.String:
    """A pattern or an expression, in which a formula may stand in braces."""
    written = cursor.string()
    if "{" not in written.text:
        return written
    cursor.templated = True
    return syntax.Interpolated(written.start, written.end, written.text, keeps_braces)


def formula(cursor: Cursor) -> syntax.Formula:
    first, depth = cursor.at, 0
    while (kind := cursor.peek()) not in _ENDS_FORMULA or (kind == ")" and depth):
        after_operand = cursor.at > first and cursor.peek(-1) in (NAME, NUMBER, ")")
        if after_operand and kind in (NAME, NUMBER):
            break
        depth += {"(": 1, ")": -1}.get(kind, 0)
        cursor.at += 1
    if cursor.at == first:
        cursor.fail("a whole number, or a formula such as `n - 1`")
    return syntax.Formula(cursor.starts[first], cursor.end, cursor.text[cursor.starts[first] : cursor.end])


def at_for(cursor: Cursor, at: int) -> bool:
    kinds, texts, _, _ = cursor.tokens
    return texts[at] == "for" and texts[at + 2] == "in" and kinds[at : at + 3] == [NAME, NAME, NAME]


def ranges(cursor: Cursor) -> list[syntax.Range]:
    found: list[syntax.Range] = []
    while not found or at_for(cursor, cursor.at):
        start = cursor.start
        cursor.expect_keyword("for")
        variable = cursor.plain_name()
        cursor.expect_keyword("in")
        low = formula(cursor)
        cursor.expect("..")
        high = formula(cursor)
        found.append(syntax.Range(start, cursor.end, variable.text, low, high))
    return found


def at_family(cursor: Cursor, *keywords: str) -> bool:
    """Whether one of these words opens a family here. Without a `for` in its brackets, it is only a name."""
    if cursor.peek(1) != "(" or cursor.peek() != NAME or cursor.texts[cursor.at] not in keywords:
        return False
    at, depth = cursor.at + 2, 1
    while depth and cursor.kinds[at] != END:
        if depth == 1 and at_for(cursor, at):
            return True
        depth += {"(": 1, ")": -1}.get(cursor.kinds[at], 0)
        at += 1
    return False


def close_family(cursor: Cursor, start: int, item: N) -> N:
    """What follows the item in `each(ITEM for ...)`. The family stands in its list as if it were an item."""
    cursor.templated = True
    over = ranges(cursor)
    cursor.expect(")")
    return cast(N, syntax.Family(start, cursor.end, [item], over))


def repeated(cursor: Cursor, start: int, item: N) -> N:
    """The item, or its family if a `for` follows that no `each(` is waiting for."""
    if not at_for(cursor, cursor.at):
        return item
    before, over = cursor.at, ranges(cursor)
    if cursor.peek() == ")":
        cursor.at = before
        return item
    cursor.templated = True
    return cast(N, syntax.Family(start, cursor.end, [item], over))


def open_each(cursor: Cursor) -> list[int]:
    """Take each `each(` that stands before an item, and give their offsets."""
    opened = []
    while at_family(cursor, "each"):
        opened.append(cursor.start)
        cursor.at += 2
    return opened


def close_each(cursor: Cursor, opened: list[int], item: N) -> N:
    for start in reversed(opened):
        item = close_family(cursor, start, item)
    return item


def commas(cursor: Cursor, item: Callable[[Cursor], N]) -> list[N]:
    def item_or_family() -> N:
        opened = open_each(cursor)
        return close_each(cursor, opened, item(cursor))

    return cursor.plain_commas(item_or_family)


def block(cursor: Cursor, item: Callable[[Cursor], N]) -> list[N]:
    """Items in braces, among which `for` may repeat others."""
    enter_block(cursor)
    items = []
    while not cursor.accept("}"):
        if cursor.texts[cursor.at] == "for" and at_for(cursor, cursor.at):
            cursor.templated = True
            start, over = cursor.start, ranges(cursor)
            repeated: list[syntax.Node] = list(block(cursor, item))
            items.append(cast(N, syntax.Family(start, cursor.end, repeated, over)))
        else:
            items.append(item(cursor))
    cursor.blocks -= 1
    return items


def enter_block(cursor: Cursor) -> None:
    if cursor.blocks >= MAX_BLOCK_NESTING:
        raise SourceError(cursor.start, f"blocks are nested over the limit of {MAX_BLOCK_NESTING} deep")
    cursor.expect("{")
    cursor.blocks += 1

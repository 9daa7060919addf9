"""An expression over a machine's input, in postfix order. Its reader has checked the kind of every operand.

An item is a whole number, the name of a number, a text after the mark `'`, or one of the signs below. No sign is
spelt like a name. `&&`, `||`, `!` and `?:` are `and`, `or`, `not` and `if`, whose condition comes first.
"""

from collections.abc import Sequence
from enum import Enum
from typing import TypeVar

T = TypeVar("T")
Expression = tuple[int | str, ...]

QUOTE = "'"
INPUT = "<w>"  # the input as text
OMITTED = "<omitted>"  # a part of a slice that is left out
MOST_SIZE = 4_000_000  # of any value: the bits of a number, or the characters of a text

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
OPERANDS: dict[int | str, int] = {
    **dict.fromkeys(("!", "len()", "int()", ".bit_count"), 1),
    **dict.fromkeys(("+", "-", "*", "//", "%", "&", "|", "^", "<<", ">>", *COMPARISONS), 2),
    **dict.fromkeys(("&&", "||", "[]", ".count", ".split"), 2),
    "?:": 3,
    "[:]": 4,
}


class Kind(Enum):
    NUMBER = "a number"
    TEXT = "text"
    PIECES = "a list of texts"


def take_operands(stack: list[T], item: int | str) -> list[T]:
    """Pop the item's operands, first one first."""
    first = len(stack) - OPERANDS.get(item, 0)
    operands = stack[first:]
    del stack[first:]
    return operands


def text_in(item: int | str) -> str | None:
    """The text that the item spells, if it is one."""
    return item[1:] if isinstance(item, str) and item.startswith(QUOTE) else None


def kind_of(item: int | str, operands: Sequence[Kind]) -> Kind:
    if item in (INPUT, "[]") or text_in(item) is not None:
        return Kind.TEXT
    if item == ".split":
        return Kind.PIECES
    if item == "[:]":
        return operands[0]
    if item in ("&&", "||", "?:"):
        return operands[-1]
    return Kind.TEXT if item in ("+", "*") and Kind.TEXT in operands else Kind.NUMBER


def gives_text(expression: Expression) -> bool:
    kinds: list[Kind] = []
    for item in expression:
        kinds.append(kind_of(item, take_operands(kinds, item)))
    return kinds[0] is Kind.TEXT

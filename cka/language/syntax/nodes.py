"""Words, and the nodes of templates."""

from dataclasses import dataclass, fields
from typing import Generic, TypeVar


@dataclass(slots=True, eq=False)
class Node:
    start: int
    end: int


@dataclass(slots=True, eq=False)
class Word(Node):
    """One token. A state or a tape symbol may be a word of any kind."""

    text: str


class Name(Word):
    __slots__ = ()


class Number(Word):
    __slots__ = ()


class String(Word):
    """Its text is what stands between the quotes. That of a state or symbol also has its escapes undone."""

    __slots__ = ()


# Templates. `elaboration/families/templates.py` replaces these nodes, so the rest of elaboration never meets one.


@dataclass(slots=True, eq=False)
class Formula(Word):
    """A whole-number expression."""


@dataclass(slots=True, eq=False)
class Indexed(Name):
    """`take_{i, j + 1}`: the name that has these segments between its underscores."""

    segments: list[str | Formula]


@dataclass(slots=True, eq=False)
class Computed(Number):
    """`{n * n}`."""

    value: Formula


class Signed(Computed):
    """A formula without braces, such as a type's bound. It becomes a `Number` that may be negative."""

    __slots__ = ()


@dataclass(slots=True, eq=False)
class Interpolated(String):
    """A string with formulas in braces. In a pattern they are counts, which keep their braces."""

    keeps_braces: bool


@dataclass(slots=True, eq=False)
class Range(Node):
    """`for i in 1..n`, or `for j in 1..n if j != i`."""

    variable: str
    low: Formula
    high: Formula
    filter: Formula | None = None


@dataclass(slots=True, eq=False)
class Family(Node):
    """Stands in any list for its items, once for each value. `sum(x for ...)` is a sum with one of these."""

    items: list[Node]
    ranges: list[Range]


N = TypeVar("N", bound=Node, covariant=True)


@dataclass(slots=True, eq=False)
class Listed(Node, Generic[N]):
    items: list[N]


@dataclass(slots=True, eq=False)
class Template(Node, Generic[N]):
    """Marks a declaration, claim or term that has any of those nodes in it."""

    inner: N


def parts(node: Node) -> list[Node]:
    """The nodes directly inside it. A word has none."""
    if isinstance(node, Word):
        return []
    values = [getattr(node, field.name) for field in fields(node)]
    items = [item for value in values for item in (value if isinstance(value, list) else [value])]
    return [item for item in items if isinstance(item, Node)]

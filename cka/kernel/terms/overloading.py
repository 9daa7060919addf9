"""Python's operators on terms, for users of the API. They build the term that the same text would spell.

`==` and `hash` stay those of identity, and there is no `<`, so nothing here can change a table or a sort.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Final, Literal, NoReturn, TypeAlias, cast

from cka.kernel.terms.operators import Op
from cka.kernel.terms.printing import show

if TYPE_CHECKING:
    from cka.kernel.terms.nodes import Term

MAX_POWER: Final = 100_000
# Adding to a list copies it. So a long one is put in brackets, and from then on is kept short.
_LONGEST_LIST, _LONGEST_WITH_BRACKETS = 1000, 32
_LONGEST_TEXT = 200

Operand: TypeAlias = "Term | int"


class Operators:
    """The base of `Term`. Where they take a term, they also take the numbers 0 and 1."""

    __slots__ = ()

    @staticmethod
    def _node(op: int, args: "tuple[Term, ...]" = (), label: str = "") -> "Term":
        """`core.node`, which cannot be imported here."""
        raise NotImplementedError

    def __add__(self, other: Operand) -> "Term":
        return self._list(Op.SUM, self, other)

    def __mul__(self, other: Operand) -> "Term":
        return self._list(Op.SEQ, self, other)

    def __or__(self, other: Operand) -> "Term":
        return self._list(Op.PAR, self, other)

    def __radd__(self, other: int) -> "Term":
        """The 0 with which `sum` starts is left out."""
        return self._term(self) if self._term(other).op == Op.ZERO else self._list(Op.SUM, other, self)

    def __rmul__(self, other: int) -> "Term":
        """So is the 1 with which `math.prod` starts."""
        return self._term(self) if self._term(other).op == Op.ONE else self._list(Op.SEQ, other, self)

    def __ror__(self, other: int) -> "Term":
        return self._list(Op.PAR, other, self)

    def __pow__(self, count: int) -> "Term":
        if isinstance(count, bool) or not hasattr(count, "__index__"):
            raise TypeError(f"a power is a whole number, not {type(count).__name__}; a star is `x.star()`")
        if not 0 <= count <= MAX_POWER:
            raise ValueError(f"a power is from 0 to {MAX_POWER:,}")
        return self._node(Op.POWER, (self._term(self),), str(int(count)))

    def star(self) -> "Term":
        """`x*`: any number of copies, one after another."""
        return self._node(Op.STAR, (self._term(self),))

    def parallel_star(self) -> "Term":
        """`x<*>`: any number of copies, side by side."""
        return self._node(Op.PSTAR, (self._term(self),))

    def __le__(self, other: Operand) -> "Claim":
        return Claim(self._term(self), "<=", self._term(other))

    def __ge__(self, other: Operand) -> "Claim":
        return Claim(self._term(self), ">=", self._term(other))

    def _term(self, value: object) -> "Term":
        if type(value) is int and value in (0, 1):
            return self._node(Op.ONE if value else Op.ZERO)
        return _required(value)

    def _list(self, op: int, left: object, right: object) -> "Term":
        """Python reads `a + b + c` as `(a + b) + c`, so a list on the left is continued."""
        first = self._term(left)
        items = (*(first.args if first.op == op else [first]), self._term(right))
        if len(items) > (_LONGEST_WITH_BRACKETS if items[0].op == op else _LONGEST_LIST):
            cut = _light_end(items[:-1])
            items = (*items[:cut], self._node(op, items[cut:-1]), items[-1])
        return self._node(op, items)


def _light_end(items: "tuple[Term, ...]") -> int:
    """The first item that is no larger than all those after it. Brackets from there nest only logarithmically."""
    after = sum(item.size for item in items)
    for at, item in enumerate(items[:-1]):
        after -= item.size
        if item.size <= after:
            return at
    return 0


def _required(value: object) -> "Term":
    if not isinstance(value, Operators):
        fix = "; `cka.parse` reads one from text" if isinstance(value, str) else ""
        found = "another number" if type(value) is int else type(value).__name__
        raise TypeError(f"expected a Term, 0 or 1, not {found}{fix}")
    term = cast("Term", value)
    if term.op == Op.SYSTEM:
        raise TypeError(
            "a system is not a term; name its least solution in the file, as in `let x = Loop[X]`"
        )
    return term


@dataclass(frozen=True, slots=True, repr=False)
class Claim:
    """What `x <= y`, `x >= y` and `cka.equal(x, y)` give. `cka.prove` settles it."""

    left: "Term"
    sign: Literal["=", "<=", ">="]
    right: "Term"

    def __post_init__(self) -> None:
        _required(self.left)
        _required(self.right)
        if self.sign not in ("=", "<=", ">="):
            raise ValueError("the sign of a claim is `=`, `<=` or `>=`")

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a Claim is neither true nor false until it is settled: call cka.prove(claim); "
            "for `x <= y <= z`, prove each half"
        )

    def __str__(self) -> str:
        return f"{self.left} {self.sign} {self.right}"

    def __repr__(self) -> str:
        left, right = (show(side, _LONGEST_TEXT) for side in (self.left, self.right))
        return f"Claim({f'{left} {self.sign} {right}'!r})"

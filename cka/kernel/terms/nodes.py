"""Hash-consed n-ary terms, kept as written: two terms are equal exactly when they are one object.

The table of terms holds them weakly, and no term refers to itself, so a term is freed once nothing holds it.
"""

import weakref
from _weakref import _remove_dead_weakref  # type: ignore[attr-defined]
from collections.abc import Sequence
from typing import Final, assert_never, cast
from zlib import crc32

from cka.kernel.terms.graphs import Place
from cka.kernel.terms.operators import Op, Operator
from cka.kernel.terms.overloading import Operators
from cka.kernel.terms.printing import show


class Term(Operators):
    """A term of Concurrent Kleene Algebra. `cka.parse` and `cka.actions` make one, and `str` prints it."""

    __slots__ = (
        "__weakref__", "ac_form", "args", "is_flat", "is_simple", "key", "label", "nullable", "op", "ops",
        "simpler", "size",
    )  # fmt: skip

    op: Operator
    args: tuple["Term", ...]
    label: str
    ops: int
    size: int  # nodes of the tree, up to a ceiling
    nullable: bool  # has the empty pomset; meaningful once notation is expanded
    key: tuple[str, int, int]  # a sort key that depends on the structure alone
    # The memos of `flat` and `simplify`. Each flag says that the answer is known to be the term itself.
    is_flat: bool
    ac_form: "Term | None"
    is_simple: bool
    simpler: "Term | None"

    @staticmethod
    def _node(op: int, args: tuple["Term", ...] = (), label: str = "") -> "Term":
        return node(op, args, label)

    def __str__(self) -> str:
        return show(self)

    def __repr__(self) -> str:
        return f"Term({show(self, limit=200)!r})"


_Parts = tuple[int, str, tuple[Term, ...]]


class _Entry(weakref.ref[Term]):
    __slots__ = ("parts",)

    parts: _Parts

    def forget(self) -> None:
        """Checks that the table's entry is dead and removes it in one step, as `WeakValueDictionary` does."""
        _remove_dead_weakref(_interned, self.parts)


_SIZE_CEILING: Final = 1 << 60
_interned: dict[_Parts, _Entry] = {}


def node(op: int, args: tuple[Term, ...] = (), label: str = "") -> Term:
    """The term with exactly these parts."""
    parts = (op, label, args)
    entry = _interned.get(parts)
    if entry is not None and (term := entry()) is not None:
        return term
    ops, size, nullables = op, 1, 0
    digest = crc32(label.encode(errors="replace")) + op if label else op
    for arg in args:
        ops |= arg.ops
        size += arg.size
        nullables += arg.nullable
        digest = hash((digest, arg.key[2]))
    term = Term()
    term.op = op  # type: ignore[assignment]  # callers compute operators with bit operations
    term.args, term.label, term.ops = args, label, ops
    match term.op:
        case Op.SEQ | Op.PAR:
            term.nullable = nullables == len(args)
        case Op.SUM | Op.THREAD | Op.MARK | Op.POWER | Op.PPOWER | Op.SOLUTION | Op.SYSTEM | Op.SUBST:
            term.nullable = nullables > 0
        case Op.STAR | Op.PSTAR | Op.ONE:
            term.nullable = True
        case Op.ACTION | Op.ZERO | Op.VARIABLE | Op.WILDCARD | Op.PRODUCT:
            term.nullable = False
        case Op.AUTOMATON:  # it counts as the sums, sequences and stars that it stands for
            place = cast("Place", label)
            term.nullable = place.state in place.graph.ending(tuple([arg.nullable for arg in args]))
            term.ops |= Op.SUM | Op.SEQ | (Op.STAR if place.graph.has_cycle else 0)
            size += place.graph.edge_count
        case _:
            assert_never(term.op)
    term.size = size = size if size < _SIZE_CEILING else _SIZE_CEILING
    term.key = (args[0].key[0] if args else label, size, digest)
    term.is_flat, term.is_simple = not args, False
    term.ac_form = term.simpler = None
    entry = _Entry(term, _Entry.forget)
    entry.parts = parts
    # `setdefault` is atomic, so threads that race to make a term all get the winner's.
    while (winner := _interned.setdefault(parts, entry)()) is None:
        entry.forget()
    return winner


ZERO: Final = node(Op.ZERO)
ONE: Final = node(Op.ONE)


def action(name: str) -> Term:
    return node(Op.ACTION, (), name)


def internal_action(purpose: str, detail: object) -> Term:
    """One that a search makes for its own use. No user's has a space, and no other purpose's this prefix."""
    return action(f"{purpose} {detail}")


def group(op: int, items: Sequence[Term]) -> Term:
    """A sum, sequence or parallel of the items as they stand: the unit for none, the item for one."""
    if len(items) > 1:
        return node(op, tuple(items))
    if items:
        return items[0]
    return ZERO if op == Op.SUM else ONE

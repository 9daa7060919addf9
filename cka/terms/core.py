"""Hash-consed n-ary terms, kept as written: two terms are equal exactly when they are one object."""

from collections.abc import Callable, Iterable, Sequence
from typing import Final, NamedTuple
from zlib import crc32


class Op:
    """The kinds of node. Each is one bit, so that `Term.ops` can list all that occur in a term."""

    ZERO: Final = 1
    ONE: Final = 2
    ACTION: Final = 4
    SUM: Final = 8
    SEQ: Final = 16
    PAR: Final = 32
    STAR: Final = 64
    PSTAR: Final = 128
    # Notation that a worker expands before it reasons. The kernel refuses it.
    POWER: Final = 256
    PPOWER: Final = 512
    SOLUTION: Final = 1024
    SYSTEM: Final = 2048
    SUBST: Final = 4096
    # A pattern's variable, and a highlight in a message.
    VARIABLE: Final = 8192
    MARK: Final = 16384

    CORE: Final = 255
    LISTS: Final = SUM | SEQ | PAR
    STARS: Final = STAR | PSTAR
    PARALLEL: Final = PAR | PSTAR


class Term:
    """A term of Concurrent Kleene Algebra. `cka.parse` makes one, and `str` prints it."""

    __slots__ = ("ac_form", "args", "key", "label", "nullable", "op", "ops", "size")

    op: int
    args: tuple["Term", ...]
    label: str
    ops: int
    size: int  # nodes of the tree, up to a ceiling
    nullable: bool  # has the empty pomset; meaningful once notation is expanded
    key: tuple[str, int, int]  # a sort key that depends on the structure alone
    ac_form: "Term | None"  # the memo of `flat`

    def __str__(self) -> str:
        from cka.terms.printing import show

        return show(self)

    def __repr__(self) -> str:
        from cka.terms.printing import show

        return f"Term({show(self, limit=200)!r})"

    def __reduce__(self) -> tuple[Callable[..., "Term"], tuple[object, ...]]:
        from cka.terms.table import TermTable, last_of_rows

        table = TermTable()
        table.add(self)
        return last_of_rows, (table.rows,)


_SIZE_CEILING: Final = 1 << 60
_interned: dict[tuple[int, str, tuple[Term, ...]], Term] = {}


def node(op: int, args: tuple[Term, ...] = (), label: str = "") -> Term:
    """The term with exactly these parts."""
    parts = (op, label, args)
    term = _interned.get(parts)
    if term is not None:
        return term
    ops, size, nullables = op, 1, 0
    digest = crc32(label.encode(errors="replace")) + op if label else op
    for arg in args:
        ops |= arg.ops
        size += arg.size
        nullables += arg.nullable
        digest = hash((digest, arg.key[2]))
    term = Term()
    term.op, term.args, term.label, term.ops = op, args, label, ops
    term.size = size = size if size < _SIZE_CEILING else _SIZE_CEILING
    if op & (Op.SEQ | Op.PAR):
        term.nullable = nullables == len(args)
    else:
        term.nullable = nullables > 0 or bool(op & (Op.ONE | Op.STARS))
    term.key = (args[0].key[0] if args else label, size, digest)
    term.ac_form = None if args else term
    return _interned.setdefault(parts, term)


ZERO: Final = node(Op.ZERO)
ONE: Final = node(Op.ONE)


def action(name: str) -> Term:
    return node(Op.ACTION, (), name)


def group(op: int, items: Sequence[Term]) -> Term:
    """A sum, sequence or parallel of the items as they stand: the unit for none, the item for one."""
    if len(items) > 1:
        return node(op, tuple(items))
    if items:
        return items[0]
    return ZERO if op == Op.SUM else ONE


def operands(term: Term, op: int) -> tuple[Term, ...]:
    """The term read as a list under `op`."""
    return term.args if term.op == op else (term,)


def minus(items: Iterable[Term], taken: Iterable[Term]) -> list[Term]:
    """Multiset difference, in the order of `items`."""
    counts: dict[Term, int] = {}
    for item in taken:
        counts[item] = counts.get(item, 0) + 1
    rest = []
    for item in items:
        if counts.get(item):
            counts[item] -= 1
        else:
            rest.append(item)
    return rest


def common_ends(first: Sequence[Term], second: Sequence[Term], spare: int = 0) -> tuple[int, int]:
    """The lengths of the common prefix, and of the common suffix after it, leaving `spare` items of each."""
    most = min(len(first), len(second)) - spare
    start = next((at for at in range(most) if first[at] is not second[at]), most)
    return start, next((at for at in range(most - start) if first[~at] is not second[~at]), most - start)


class Product(NamedTuple):
    """`.` with `*`, or `||` with `<*>`. They are duals, so most algorithms take one as a parameter."""

    op: int
    star: int


SEQUENTIAL: Final = Product(Op.SEQ, Op.STAR)
PARALLEL: Final = Product(Op.PAR, Op.PSTAR)
PRODUCT_OF: Final = {Op.SEQ: SEQUENTIAL, Op.STAR: SEQUENTIAL, Op.PAR: PARALLEL, Op.PSTAR: PARALLEL}

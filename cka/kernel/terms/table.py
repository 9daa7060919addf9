"""Terms as a flat list of rows, each naming its operands by earlier row numbers."""

import copyreg
from collections.abc import Callable, Iterable

from cka.kernel.terms.nodes import Term, node
from cka.kernel.terms.walk import args_of, postorder

Row = tuple[int, str, list[int]]


class TermTable:
    def __init__(self) -> None:
        self.rows: list[Row] = []
        self._numbers: dict[Term, int] = {}

    def add(self, term: Term) -> int:
        numbers, rows = self._numbers, self.rows
        number_of = numbers.__getitem__
        for sub in postorder((term,), args_of, numbers):
            numbers[sub] = len(rows)
            rows.append((sub.op, sub.label, [*map(number_of, sub.args)]))
        return numbers[term]


def terms_of_rows(rows: Iterable[Row]) -> list[Term]:
    terms: list[Term] = []
    term_at = terms.__getitem__
    for op, label, args in rows:
        terms.append(node(op, tuple(map(term_at, args)), label))
    return terms


def last_of_rows(rows: Iterable[Row]) -> Term:
    return terms_of_rows(rows)[-1]


def _pickled(term: Term) -> tuple[Callable[..., Term], tuple[list[Row]]]:
    """A copy must be the interned term again, and a deep one must need no stack."""
    table = TermTable()
    table.add(term)
    return last_of_rows, (table.rows,)


copyreg.pickle(Term, _pickled)

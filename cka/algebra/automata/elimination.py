"""State elimination, which gives the least solution of `X_i >= sum of M_ij.X_j`, where `X_CONSTANT` is 1.

Eliminating k replaces `X_k` by `M_kk*.(sum of the other M_kj.X_j)`. The next variable is always one that
makes the fewest new entries, and among those the least text. Values share their subterms.

A written step about `Loop[Y]` sees the value that this order gives, so changing the order can lose a proof.
"""

from collections.abc import Iterable, Mapping, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from cka.core.linear_forms import CONSTANT
from cka.core.terms import ONE, SEQUENTIAL, ZERO, Product, Term, add, compose, star
from cka.search.reachability import reachable

Row = dict[int, Term]
Entries = list[tuple[Term, int]]


class Pivot(NamedTuple):
    """A variable as it stood when it was eliminated."""

    number: int
    loop: Term | None
    row: Row  # without the loop
    users: list[int]  # the remaining variables whose rows mention it
    looped: Term  # the loop's star, or 1


def gathered(entries: Iterable[tuple[Term, int]]) -> dict[int, list[Term]]:
    columns: dict[int, list[Term]] = {}
    for term, column in entries:
        columns.setdefault(column, []).append(term)
    return columns


def grounded(rows: Sequence[Entries]) -> list[Entries]:
    """The rows, with a summand 0 for each variable from which no constant can be reached."""
    users = _users(rows)
    live = reachable([CONSTANT], lambda column: users.get(column, ()))
    return [row if number in live else [*row, (ZERO, CONSTANT)] for number, row in enumerate(rows)]


def _users(rows: Sequence[Entries]) -> dict[int, dict[int, None]]:
    users: dict[int, dict[int, None]] = {}
    for number, row in enumerate(rows):
        for _, column in row:
            users.setdefault(column, {})[number] = None
    return users


class Elimination:
    """`mirrored` reads every product backwards, which solves the left-linear `X_i >= sum of X_j.M_ij`."""

    def __init__(
        self, rows: Sequence[Entries], mirrored: bool = False, product: Product = SEQUENTIAL
    ) -> None:
        self.product = product
        self.mirrored = mirrored
        self.entries = grounded(rows)
        self.pivots = self._eliminate()
        self.values: dict[int, Term] = {CONSTANT: ONE}
        for pivot in reversed(self.pivots):
            self.values[pivot.number] = self.times(pivot.looped, self.total(pivot.row, self.values))

    def times(self, *factors: Term) -> Term:
        return compose(self.product.op, factors[::-1] if self.mirrored else factors)

    def total(self, row: Row, values: Mapping[int, Term]) -> Term:
        return add(*(self.times(term, values[column]) for column, term in row.items()))

    def _eliminate(self) -> list[Pivot]:
        rows = {
            number: {column: add(*terms) for column, terms in gathered(entries).items()}
            for number, entries in enumerate(self.entries)
        }
        users = _users(self.entries)

        def cost(number: int) -> tuple[int, int, int]:
            before = [rows[user][number].size for user in users.get(number, ()) if user != number]
            after = [term.size for column, term in rows[number].items() if column != number]
            return len(before) * len(after), sum(before) * len(after) + sum(after) * len(before), -number

        pivots = []
        heap = sorted(map(cost, rows))
        while heap:
            entry = heappop(heap)
            number = -entry[2]
            if number not in rows or entry != cost(number):
                continue
            row = rows.pop(number)
            loop = row.pop(number, None)
            looped = ONE if loop is None else star(loop, self.product.star)
            pivot = Pivot(number, loop, row, [u for u in users.pop(number, ()) if u != number], looped)
            pivots.append(pivot)
            for column in row:
                del users[column][number]
            for user in pivot.users:
                lead = self.times(rows[user].pop(number), pivot.looped)
                for column, term in row.items():
                    path, old = self.times(lead, term), rows[user].get(column)
                    rows[user][column] = path if old is None else add(old, path)
                    users[column][user] = None
            for changed in {*pivot.users, *row} - {CONSTANT}:
                heappush(heap, cost(changed))
        return pivots

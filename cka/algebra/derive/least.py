"""Proofs about state elimination: its values meet every row exactly, and lie below any other solution.

Both follow the elimination row by row. Putting `M_kk*.(rest of row k)` for `X_k` in a row, and gathering
the result, uses only distribution. At the values that is an equation. At any solution it is an inequality,
by the induction axiom.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from cka.algebra.automata.elimination import Elimination, Entries, Pivot, Row, gathered
from cka.algebra.derive.derivation import Derivation, Fact, axiom, chain, flip, inside, law, same
from cka.algebra.derive.laws import UNFOLD_LEFT, UNFOLD_RIGHT, distribute, induct_left, merge, times
from cka.core.linear_forms import CONSTANT, summands
from cka.core.systems import System
from cka.core.terms import ONE, Op, Term, add, compose, flat, seq
from cka.core.terms.recursion import Walk, recurse, values_of

Values = Mapping[int, Term]


class Linear:
    def __init__(self, elimination: Elimination) -> None:
        self.elimination = elimination
        self._times = elimination.times
        self._op = elimination.product.op

    def _gather(self, entries: Entries, values: Values) -> tuple[Row, Derivation]:
        """The sum of the entries equals that of the row with one coefficient for each column."""
        columns = gathered(entries)
        factor_first = self.elimination.mirrored
        steps = [
            flip(distribute(values[column], terms, factor_first, self._op))
            for column, terms in columns.items()
        ]
        return {column: add(*terms) for column, terms in columns.items()}, inside(Op.SUM, steps)

    def _advance(self, row: Row, pivot: Pivot, values: Values) -> tuple[Row, Derivation]:
        """The row with the pivot's formula put for the pivot equals the next row."""
        lead = self._times(row[pivot.number], pivot.looped)
        kept = [(term, column) for column, term in row.items() if column != pivot.number]
        tails = [self._times(term, values[column]) for column, term in pivot.row.items()]
        spread = distribute(lead, tails, not self.elimination.mirrored, self._op)
        opened = inside(Op.SUM, [spread, *(self._times(term, values[column]) for term, column in kept)])
        new, closed = self._gather(
            [*kept, *((self._times(lead, t), c) for c, t in pivot.row.items())], values
        )
        return new, chain(opened, closed)

    def fixed(self) -> list[Derivation]:
        """For each variable: the sum of its entries, at the values, equals its value."""
        elimination = self.elimination
        values, mirrored = elimination.values, elimination.mirrored
        starts = [self._gather(entries, values) for entries in elimination.entries]
        rows, links = [row for row, _ in starts], [[proof] for _, proof in starts]
        for pivot in elimination.pivots:
            if pivot.loop is not None:
                rest = elimination.total(pivot.row, values)
                unfold = axiom((UNFOLD_RIGHT if mirrored else UNFOLD_LEFT)[pivot.looped.op], x=pivot.loop)
                once = [pivot.looped, pivot.loop] if mirrored else [pivot.loop, pivot.looped]
                unfold = chain(flip(inside(Op.SUM, [ONE, merge(self._op, once)])), unfold)
                links[pivot.number] += [
                    flip(distribute(rest, [ONE, compose(self._op, once)], mirrored, self._op)),
                    times([rest, unfold] if mirrored else [unfold, rest], self._op),
                ]
            for user in pivot.users:
                rows[user], proof = self._advance(rows[user], pivot, values)
                links[user].append(proof)
        return [chain(*each) for each in links]

    def stages(self, bounds: Values, given: Sequence[Derivation]) -> Iterator[tuple[Pivot, Derivation]]:
        """Given that each sum of entries is below its bound, each pivot's formula is too. Only for `.`, not mirrored."""
        starts = [self._gather(entries, bounds) for entries in self.elimination.entries]
        rows = [row for row, _ in starts]
        below = [chain(flip(proof), fact) for (_, proof), fact in zip(starts, given, strict=True)]
        for pivot in self.elimination.pivots:
            formula = below[pivot.number]
            if pivot.loop is not None:
                rest = self.elimination.total(pivot.row, bounds)
                closed = chain(inside(Op.SUM, [rest, merge(Op.SEQ, [pivot.loop, formula.right])]), formula)
                formula = chain(
                    flip(merge(Op.SEQ, [pivot.looped, rest])), induct_left(pivot.looped, rest, closed)
                )
            yield pivot, formula
            for user in pivot.users:
                parts = [
                    times([t, formula if c == pivot.number else bounds[c]]) for c, t in rows[user].items()
                ]
                rows[user], proof = self._advance(rows[user], pivot, bounds)
                below[user] = chain(flip(proof), inside(Op.SUM, parts), below[user])

    def least(self, bounds: Values, given: Sequence[Derivation]) -> list[Derivation]:
        """Given the same, each value is below its bound."""
        proofs = {CONSTANT: same(ONE)}
        for pivot, formula in reversed(list(self.stages(bounds, given))):
            rest = inside(Op.SUM, [times([term, proofs[column]]) for column, term in pivot.row.items()])
            proofs[pivot.number] = chain(times([pivot.looped, rest]), formula)
        return [proofs[number] for number in range(len(given))]


class LeastSolution:
    """The least solution of a system without notation, with proofs about its rows as they are written."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._least: dict[tuple[Term, ...], list[Derivation]] = {}
        self._linear = Linear(Elimination([summands(row) for row in system.rows]))
        self.values = [self._linear.elimination.values[number] for number in range(len(system.rows))]

    @cached_property
    def fixed(self) -> list[Derivation]:
        """Each row, at the values, equals its value."""
        return list(map(chain, self._opened(self.values), self.fixed_distributed))

    @cached_property
    def fixed_distributed(self) -> list[Derivation]:
        return self._linear.fixed()

    def least(self, constraints: Sequence[Fact]) -> list[Derivation]:
        """From the facts that each row at some bounds is below its bound, that each value is."""
        bounds = tuple(fact.conclusion.right for fact in constraints)
        if bounds not in self._least:
            pairs = zip(self._opened(bounds), constraints, strict=True)
            entries = [chain(flip(opened), law(fact)) for opened, fact in pairs]
            self._least[bounds] = self._linear.least({CONSTANT: ONE, **dict(enumerate(bounds))}, entries)
        return self._least[bounds]

    def _opened(self, values: Sequence[Term]) -> Iterator[Derivation]:
        """Each row at the values equals the sum of its entries."""
        for row, entries in zip(self.system.rows, self._linear.elimination.entries, strict=True):
            proof, parts = recurse(row, lambda part: _distributed(part, values))
            yield chain(proof, flip(axiom("A7", x=proof.right))) if len(entries) > len(parts) else proof


def _distributed(row: Term, values: Sequence[Term]) -> Walk[Term, tuple[Derivation, list[Term]]]:
    if row.op == Op.VARIABLE or not row.ops & Op.VARIABLE:
        term = values[int(row.label)] if row.op == Op.VARIABLE else flat(row)
        return same(term), [term]
    if row.op == Op.SUM:
        parts: list[tuple[Derivation, list[Term]]] = yield from values_of(row.args)
        return inside(Op.SUM, [proof for proof, _ in parts]), [term for _, terms in parts for term in terms]
    prefix, (last, terms) = seq(*row.args[:-1]), (yield row.args[-1])
    proof = chain(
        inside(Op.SEQ, [prefix, last]), merge(Op.SEQ, [prefix, last.right]), distribute(prefix, terms, True)
    )
    return proof, [compose(Op.SEQ, (prefix, term)) for term in terms]

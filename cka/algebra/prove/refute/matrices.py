"""Countermodels among small Boolean matrices, which are the relations on a few states.

Matrices form a Kleene algebra, and need only a `||`. Without exchange, `x || y` is `D(x).y + D(y).x`, where D keeps
the diagonal. No `||` satisfies exchange on all matrices, so there it is `x.y + y.x`, which does on some subalgebras.
The search draws seeded values, and proposes the tables of the subalgebra that they generate.

The matrices are 2x2 or 3x3. A subalgebra may have 32 elements, or 16 under exchange.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, reduce
from itertools import product
from operator import or_
from random import Random
from typing import NamedTuple

from cka.algebra.semantics.algebras import SYMBOLS, Tables, broken_axiom
from cka.algebra.semantics.theories import has_exchange
from cka.core.boolean import is_literal
from cka.core.fuel import Fuel
from cka.core.terms import ONE, ZERO, Op, Term, actions, alphabet, fold
from cka.kernel.axioms import Relation, Theory

Matrix = int  # the entry in row i and column j is bit `i * states + j`
Values = dict[Term, Matrix]
_MOST_ELEMENTS = 32  # the re-check takes time cubic in this
_MOST_WITH_EXCHANGE = 16  # and with exchange, quartic
_DRAWS = 12  # for one name, before the search starts again


class Matrices:
    def __init__(self, states: int, exchanges: bool) -> None:
        self.states = states
        self.one = sum(1 << (at * states + at) for at in range(states))
        self.times = cache(self._times)
        self.beside = self._either_order if exchanges else self._by_diagonals
        self.products: dict[int, Callable[[Matrix, Matrix], Matrix]] = {
            Op.SUM: or_,
            Op.SEQ: self.times,
            Op.PAR: self.beside,
        }

    def _rows(self, x: Matrix) -> list[int]:
        return [x >> (at * self.states) & ((1 << self.states) - 1) for at in range(self.states)]

    def _times(self, x: Matrix, y: Matrix) -> Matrix:
        found, later = 0, self._rows(y)
        for start, row in enumerate(self._rows(x)):
            for middle, ends in enumerate(later):
                if row >> middle & 1:
                    found |= ends << (start * self.states)
        return found

    def _either_order(self, x: Matrix, y: Matrix) -> Matrix:
        return self.times(x, y) | self.times(y, x)

    def _by_diagonals(self, x: Matrix, y: Matrix) -> Matrix:
        return self.times(x & self.one, y) | self.times(y & self.one, x)

    def loop(self, op: int, x: Matrix) -> Matrix:
        times, found = self.times if op == Op.STAR else self.beside, self.one
        while (more := found | times(x, found)) != found:
            found = more
        return found

    def satisfies(self, relation: Relation, values: Values) -> bool:
        def combine(term: Term, parts: list[Matrix]) -> Matrix:
            if term.op & Op.STARS:
                return self.loop(term.op, parts[0])
            return reduce(self.products[term.op], parts)

        known = {ZERO: 0, ONE: self.one, **values}
        left, right = fold(relation.left, combine, known), fold(relation.right, combine, known)
        return left == right if relation.exact else left | right == right

    def generated(self, generators: Iterable[Matrix], most: int) -> list[Matrix] | None:
        """The subalgebra, 0 and 1 first, unless it is too large. Its stars are sums of products."""
        elements = list(dict.fromkeys([0, self.one, *generators]))
        for at, x in enumerate(elements):
            for y, times in product(elements[: at + 1], self.products.values()):
                elements += sorted({times(x, y), times(y, x)}.difference(elements))
            if len(elements) > most:
                return None
        return elements

    def tables(self, elements: Sequence[Matrix]) -> Tables:
        number = {x: at for at, x in enumerate(elements)}
        binary = {
            SYMBOLS[op]: [[number[times(x, y)] for y in elements] for x in elements]
            for op, times in self.products.items()
        }
        stars = {SYMBOLS[op]: [number[self.loop(op, x)] for x in elements] for op in (Op.STAR, Op.PSTAR)}
        return {**binary, **stars}

    def show(self, x: Matrix) -> str:
        return "[" + " ".join(f"{row:0{self.states}b}"[::-1] for row in self._rows(x)) + "]"


class Countermodel(NamedTuple):
    tables: Tables
    values: dict[Term, int]  # the element of each name
    matrices: Mapping[Term, str]  # and its rows


class MatrixSearch:
    """For values under which the premises hold and the goal fails. It goes on until the fuel ends."""

    def __init__(
        self, premises: Sequence[Relation], goal: Relation, theory: Theory, states: int, fuel: Fuel
    ) -> None:
        self._premises = premises
        self._goal = goal
        self._theory = theory
        self._fuel = fuel
        self._matrices = Matrices(states, has_exchange(theory))
        self._random = Random(0)
        self._names = actions(*(side for each in (*premises, goal) for side in (each.left, each.right)))
        place = {name: at for at, name in enumerate(self._names)}
        self._due: dict[int, list[Relation]] = {}  # the premises, by the place of their last name
        for premise in premises:
            last = max(map(place.__getitem__, alphabet(premise.left) | alphabet(premise.right)), default=0)
            self._due.setdefault(last, []).append(premise)

    def find(self) -> Countermodel:
        seen = set()
        while True:
            self._fuel.burn(1 + len(self._names))
            values = self._drawn()
            if values is None or not self._refutes(values):
                continue
            for candidate in (self._with_fewer_entries(values), values):
                if (generators := frozenset(candidate.values())) not in seen:
                    seen.add(generators)
                    if found := self._as_algebra(candidate):
                        return found

    def _holds(self, relation: Relation, values: Values) -> bool:
        self._fuel.burn(relation.left.size + relation.right.size + len(values) // 8)
        return self._matrices.satisfies(relation, values)

    def _refutes(self, values: Values) -> bool:
        return not self._holds(self._goal, values) and all(
            self._holds(each, values) for each in self._premises
        )

    def _drawn(self) -> Values | None:
        """Each name in turn gets a value that meets the premises whose names all have one."""
        values: Values = {}
        for at, name in enumerate(self._names):
            for value in self._draws(name):
                values[name] = value
                if all(self._holds(premise, values) for premise in self._due.get(at, ())):
                    break
            else:
                return None
        return values

    def _draws(self, name: Term) -> Iterator[Matrix]:
        """A test is part of the identity. Other values are often sparse, and often have all of it."""
        one, cells = self._matrices.one, self._matrices.states**2
        for _ in range(_DRAWS):
            x, y, z = (self._random.getrandbits(cells) for _ in range(3))
            if is_literal(name):
                yield x & one
            else:
                yield self._random.choice([x, x & y, x & y & z, x & y & ~one, x & y | one])

    def _with_fewer_entries(self, values: Values) -> Values:
        """Fewer entries tend to generate a smaller algebra."""
        for name, cell in product(self._names, range(self._matrices.states**2)):
            thinner = {**values, name: values[name] & ~(1 << cell)}
            if thinner != values and self._refutes(thinner):
                values = thinner
        return values

    def _as_algebra(self, values: Values) -> Countermodel | None:
        matrices, exchanges = self._matrices, has_exchange(self._theory)
        if exchanges and not self._may_exchange(set(values.values())):
            return None
        most = _MOST_WITH_EXCHANGE if exchanges else _MOST_ELEMENTS
        self._fuel.burn(10 * most)
        elements = matrices.generated(values.values(), most)
        if elements is None:
            return None
        tables = matrices.tables(elements)
        if exchanges and broken_axiom(tables, self._theory):
            self._fuel.burn(len(elements) ** 3)
            return None
        return Countermodel(
            tables,
            {name: elements.index(x) for name, x in values.items()},
            {name: matrices.show(x) for name, x in values.items()},
        )

    def _may_exchange(self, generators: set[Matrix]) -> bool:
        """One case of exchange, which most values fail: `x.y.z <= x.z || y`."""
        times, beside = self._matrices.times, self._matrices.beside
        self._fuel.burn(len(generators) ** 3 // 4)
        return not any(
            times(times(x, y), z) & ~beside(times(x, z), y) for x, y, z in product(generators, repeat=3)
        )

"""Boolean algebra on tests, derived from the three complement laws of each test.

Decision diagrams say what is true. A proof splits both sides on one test, `t = t1.p + t0.!p`, and goes on with
the two pairs of cases. Each pair is proved once, so atoms are never listed.

The evidence is `kernel`: it takes `!p` as one more action, with those laws as hypotheses.
"""

from collections.abc import Sequence
from functools import lru_cache

from cka.algebra.decide.kat.diagrams import ALL, NONE, Atoms, Diagrams
from cka.algebra.decide.kat.ordering import ordered_tests
from cka.algebra.derive.derivation import (
    Derivation,
    assumed,
    axiom,
    both,
    chain,
    flip,
    grow,
    grows,
    inside,
    law,
)
from cka.algebra.derive.laws import REMEMBERED_LAWS, times
from cka.algebra.derive.normalise import Normaliser
from cka.core.boolean import complement_laws, is_literal, is_positive, literal, name_of, opposite, tests_in
from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.core.terms import ONE, ZERO, Op, Term, add, fold, join, seq
from cka.core.terms.recursion import Walk, recurse
from cka.kernel.axioms import Relation

UNITS_AND_ZEROS = ("A7", "A8", "A9", "A10", "A11")
_Moved = tuple[Term, Derivation]  # for a literal l and a test t: what t is where l holds, s, and `l.t = s.l`


class BooleanAlgebra:
    def __init__(self, terms: Sequence[Term]) -> None:
        """The terms bear only on the order in which tests are split on."""
        self._levels = {name: level for level, name in enumerate(ordered_tests(terms, ()))}
        self._diagrams = Diagrams(Fuel())
        self._atoms: dict[Term, Atoms | None] = {}
        self._proofs: dict[Relation, Derivation] = {}
        self._moved: dict[tuple[Term, Term], _Moved] = {}
        self.reduce = Normaliser((*UNITS_AND_ZEROS, "A3"))

    def atoms(self, term: Term) -> Atoms | None:
        """Those in which the term holds, or None if it is no test."""
        return self._atoms[term] if term in self._atoms else fold(term, self._atoms_from, self._atoms)

    def holds(self, relation: Relation) -> bool:
        """Whether both sides are tests, and the relation is one of Boolean algebra."""
        left, right = self.atoms(relation.left), self.atoms(relation.right)
        if left is None or right is None:
            return False
        return left == (right if relation.exact else self._diagrams.both(left, right))

    def prove(self, relation: Relation) -> Derivation:
        """For a relation between flat tests that holds."""
        before, after = self.reduce(relation.left), self.reduce(relation.right)
        reduced = Relation(before.right, after.right, relation.exact)
        return chain(before, recurse(reduced, self._by_cases, self._proofs), flip(after))

    def _level(self, letter: Term) -> int:
        return self._levels.setdefault(name_of(letter), len(self._levels))

    def _atoms_from(self, term: Term, parts: list[Atoms | None]) -> Atoms | None:
        if is_literal(term):
            positive = self._diagrams.node(self._level(term), NONE, ALL)
            return positive if is_positive(term) else positive ^ 1
        known = [part for part in parts if part is not None]
        if len(known) < len(parts):
            return None
        if term.op in (Op.SUM, Op.ZERO):
            return self._diagrams.some(known)
        return self._diagrams.every(known) if term.op in (Op.SEQ, Op.ONE) else None

    def _by_cases(self, relation: Relation) -> Walk[Relation, Derivation]:
        left, right, exact = relation
        if left is right or (not exact and grows(left, right)):
            return grow(left, right)
        tests = tests_in(left, right)
        if not tests:
            raise InternalError(f"a search took the false {relation} for Boolean algebra")
        yes = min(tests, key=self._level)
        for stated in _laws(name_of(yes)):
            if (stated.left, stated.right) == (left, right):
                return stated
        cases = []
        for letter in (yes, opposite(yes)):
            (one, before), (other, after) = self._case(letter, left), self._case(letter, right)
            between = yield Relation(one, other, exact)
            cases.append(chain(before, inside(Op.SEQ, [between, letter]), flip(after)))
        return chain(split_before(yes, left), inside(Op.SUM, cases), flip(split_before(yes, right)))

    def _case(self, letter: Term, test: Term) -> _Moved:
        rest, proof = recurse((letter, test), _move, self._moved)
        reduced = self.reduce(rest)
        return reduced.right, chain(proof, inside(Op.SEQ, [reduced, letter]))


def _move(key: tuple[Term, Term]) -> Walk[tuple[Term, Term], _Moved]:
    """The literal passes through the test, and settles its own occurrences on the way."""
    letter, test = key
    if not test.args:
        return _move_over_leaf(letter, test)
    middle = len(test.args) // 2
    first, second = join(test.op, test.args[:middle]), join(test.op, test.args[middle:])
    one, over_first = yield letter, first
    other, over_second = yield letter, second
    if test.op == Op.SEQ:
        return seq(one, other), chain(
            inside(Op.SEQ, [over_first, second]), inside(Op.SEQ, [one, over_second])
        )
    return add(one, other), chain(
        axiom("A5", x=letter, y=first, z=second),
        inside(Op.SUM, [over_first, over_second]),
        flip(axiom("A4", x=one, y=other, z=letter)),
    )


@lru_cache(maxsize=REMEMBERED_LAWS)
def _move_over_leaf(letter: Term, leaf: Term) -> _Moved:
    if leaf in (ZERO, opposite(letter)):
        vanishes = axiom("A9", x=letter) if leaf is ZERO else contradiction(letter)
        return ZERO, chain(vanishes, flip(axiom("A8", x=letter)))
    if leaf in (ONE, letter):
        stays = axiom("A10", x=letter) if leaf is ONE else flip(_doubled(letter))
        return ONE, chain(stays, flip(axiom("A11", x=letter)))
    return leaf, both(_swapped(letter, leaf), _swapped(leaf, letter))


@lru_cache(maxsize=REMEMBERED_LAWS)
def _laws(name: str) -> tuple[Derivation, ...]:
    return tuple(law(assumed("bool", each)) for each in complement_laws(literal(name)))


def either(letter: Term) -> Derivation:
    """`l + !l = 1`."""
    return _laws(name_of(letter))[0]


def contradiction(letter: Term) -> Derivation:
    """`l.!l = 0`."""
    return _laws(name_of(letter))[1 if is_positive(letter) else 2]


def below_one(letter: Term) -> Derivation:
    return chain(grow(letter, either(letter).left), either(letter))


def split_before(letter: Term, term: Term) -> Derivation:
    """`t = l.t + !l.t`."""
    return chain(
        flip(axiom("A11", x=term)),
        inside(Op.SEQ, [flip(either(letter)), term]),
        axiom("A4", x=letter, y=opposite(letter), z=term),
    )


def _split_after(letter: Term, term: Term) -> Derivation:
    """`t = t.l + t.!l`."""
    return chain(
        flip(axiom("A10", x=term)),
        inside(Op.SEQ, [term, flip(either(letter))]),
        axiom("A5", x=term, y=letter, z=opposite(letter)),
    )


def _doubled(letter: Term) -> Derivation:
    """`l = l.l`."""
    twice = seq(letter, letter)
    return chain(
        _split_after(letter, letter), inside(Op.SUM, [twice, contradiction(letter)]), axiom("A7", x=twice)
    )


def _swapped(one: Term, other: Term) -> Derivation:
    """`l.m = l.m.l + l.m.!l <= m.l + l.!l = m.l`."""
    kept = times([below_one(one), other, one])
    lost = chain(times([one, below_one(other), opposite(one)]), contradiction(one))
    return chain(_split_after(one, seq(one, other)), inside(Op.SUM, [kept, lost]), axiom("A7", x=kept.right))

"""Derives every true inclusion of the Kleene algebra of `||` and `<*>`.

Both sides become sums of linear terms. Each on the left is split until every piece is covered by one on the
right. Far enough along its diagonal, a piece can only be in a right term whose cone has no facet with the
piece behind it. If a facet goes through the piece, subdivision puts each part on one side, as in Euclid's
algorithm; there are finitely many facets. Otherwise the cone holds the piece's periods. Residues then make
them sums of the right term's periods, and peeling leaves one covered piece, and others with fewer periods.

Any other subterm is a letter. One on the right stands for the sum of the left's letters that are below it.
"""

from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple

from cka.algebra.decide.pomsets.semilinear import Linear, Vector
from cka.algebra.derive.derivation import Derivation, chain, flip, grow
from cka.algebra.derive.laws import distribute, join_below
from cka.algebra.derive.rebuild.cones import Periods, dot, less, plus, scaled
from cka.algebra.derive.rebuild.linear_forms import LinearForms
from cka.algebra.derive.rebuild.parallel_laws import beside, peeling, residues, subdivision
from cka.algebra.derive.rebuild.thread_letters import Below, letters_of, refined, restricted
from cka.core.fuel import Fuel
from cka.core.terms import ZERO, Op, Term, add, operands
from cka.core.terms.recursion import Walk, recurse

_PIECE = 20  # the fuel for one piece, in steps of arithmetic
_PATIENCE = 3  # points of the diagonal that are tried before a subdivision, which may make many pieces


class _Piece(NamedTuple):
    linear: Linear
    facet: Vector | None = None  # the one that it is being subdivided along
    ahead: Periods = ()  # those that are still to be peeled off


class _Split(NamedTuple):
    pieces: list[_Piece]
    proof: Derivation  # that what was split is below their sum


def _without(periods: Periods, period: Vector) -> Periods:
    return tuple(each for each in periods if each != period)


def _crosses(facet: Vector, periods: Periods) -> bool:
    values = [dot(facet, period) for period in periods]
    return min(values, default=0) < 0 < max(values, default=0)


class _Covering:
    def __init__(self, forms: LinearForms, rights: Sequence[Linear], fuel: Fuel) -> None:
        self._forms, self._cones = forms, forms.cones
        self._rights = rights
        self._top = add(*map(forms.term, rights))
        self._fuel = fuel
        self._proofs: dict[_Piece, Derivation | None] = {}

    def prove(self, linears: Iterable[Linear]) -> Derivation | None:
        """That their sum is below that of the right terms, unless it is not."""
        bounds = []
        for linear in linears:
            if not (bound := recurse(_Piece(linear), self._bound, self._proofs)):
                return None
            bounds.append(bound)
        return join_below(bounds, self._top)

    def _bound(self, piece: _Piece) -> Walk[_Piece, Derivation | None]:
        self._fuel.burn(_PIECE)
        for right in self._rights:
            if self._cones.covers(right, piece.linear):
                proof = self._forms.covered(piece.linear, right)
                return chain(proof, grow(proof.right, self._top))
        if not (split := self._split(piece)):
            return None
        bounds = []
        for part in split.pieces:
            if not (bound := (yield part)):
                return None
            bounds.append(bound)
        return chain(split.proof, join_below(bounds, self._top))

    def _split(self, piece: _Piece) -> _Split | None:
        """None if a point of the piece is in no right term."""
        linear = point, periods = piece.linear
        if (short := self._cones.reduced(linear)) != linear:
            return _Split([piece._replace(linear=short, ahead=())], self._forms.covered(linear, short))
        if piece.ahead:
            return self._peeled(linear, piece.ahead)
        if piece.facet and _crosses(piece.facet, periods):
            return self._subdivided(linear, piece.facet)
        facet, rounds = None, 0
        while facet is None or rounds < _PATIENCE:
            holders = [right for right in self._rights if self._cones.holds(right, point)]
            if not holders:
                return None
            if wide := [right for right in holders if all(self._cones.in_cone(p, right[1]) for p in periods)]:
                right = max(wide, key=lambda each: sum(self._cones.spans(each[1], p) for p in periods))
                return self._towards(linear, right, point, rounds)
            facet = facet or self._crossing_facet(periods, holders)
            rounds += 1
            for period in periods:
                point = plus(point, period)
        return self._subdivided(linear, facet)

    def _crossing_facet(self, periods: Periods, rights: Iterable[Linear]) -> Vector | None:
        """The least steep one, among the right terms that have the periods behind no facet."""
        crossing = []
        for _, spanning in rights:
            against = [f for f in self._cones.facets(spanning) if any(dot(f, p) < 0 for p in periods)]
            if all(_crosses(facet, periods) for facet in against):
                crossing += against
        return min(crossing, key=lambda facet: sum(abs(dot(facet, p)) for p in periods), default=None)

    def _towards(self, linear: Linear, right: Linear, point: Vector, rounds: int) -> _Split:
        """The right term's cone has the periods, and it holds the point, which has each so many times."""
        periods = linear[1]
        for period in periods:
            if not self._cones.spans(right[1], period):
                modulus = next(n for n in count(2) if self._cones.spans(right[1], scaled(n, period)))
                return self._by_residues(linear, period, modulus)
        ahead = []
        for period in periods * rounds:
            if self._cones.holds(right, less(point, period)):
                point = less(point, period)
            else:
                ahead.append(period)
        return self._peeled(linear, tuple(ahead))

    def _applied(self, law: Derivation, rest: Linear, pieces: list[_Piece]) -> _Split:
        factor = self._forms.term(rest)
        spread = distribute(factor, operands(law.right, Op.SUM), True, Op.PAR)
        return _Split(pieces, chain(beside(factor, law), spread))

    def _peeled(self, linear: Linear, ahead: Periods) -> _Split:
        (base, periods), period = linear, ahead[0]
        rest = base, _without(periods, period)
        pieces = [_Piece(rest), _Piece((plus(base, period), periods), ahead=ahead[1:])]
        return self._applied(peeling(self._forms.threads(period)), rest, pieces)

    def _by_residues(self, linear: Linear, period: Vector, modulus: int) -> _Split:
        base, others = linear[0], _without(linear[1], period)
        periods = (*others, scaled(modulus, period))
        pieces = [_Piece((plus(base, scaled(n, period)), periods)) for n in range(modulus)]
        return self._applied(residues(self._forms.threads(period), modulus), (base, others), pieces)

    def _subdivided(self, linear: Linear, facet: Vector) -> _Split:
        base, periods = linear
        low, *others, high = sorted(periods, key=lambda period: dot(facet, period))
        pieces = [_Piece((base, (*others, kept, plus(low, high))), facet) for kept in (low, high)]
        law = subdivision(self._forms.threads(low), self._forms.threads(high))
        return self._applied(law, (base, tuple(others)), pieces)


def _by_letters(left: Term, right: Term, below: Below, fuel: Fuel) -> Derivation | None:
    letters = letters_of(left)
    lowered = restricted(right, letters, below)
    if lowered.left is ZERO:
        return None
    forms = LinearForms(letters, fuel)
    mine, theirs = forms.of(left), forms.of(lowered.left)
    proof = _Covering(forms, theirs.linears, fuel).prove(mine.linears)
    return proof and chain(mine.proof, proof, flip(theirs.proof), lowered)


def prove(left: Term, right: Term, below: Below, fuel: Fuel) -> Derivation | None:
    """`left <= right`, for reduced terms of which the left is not 0. Letters are compared by `below`."""
    if proof := _by_letters(left, right, below, fuel):
        return proof
    finer = refined(left, fuel)
    proof = None if finer.right is left else _by_letters(finer.right, right, below, fuel)
    return proof and chain(finer, proof)

"""Partial derivatives with proofs, for either product.

An *atom* is an action, or a term of the other product. A move of a term is an atom and a rest whose product
is below the term. The terms are reduced: they have no 0, and 1 only as a summand.
"""

from collections.abc import Iterator

from cka.algebra.derive.derivation import Derivation, chain, grow, same
from cka.algebra.derive.laws import absorb, exchange, once, skip, times
from cka.core.terms import ONE, Op, Product, Term, compose, minus, operands
from cka.core.terms.recursion import Asking, Walk, recurse

ProvedMove = tuple[Term, Term, Derivation]
Moves = dict[Term, dict[Term, Derivation]]
_Finding = Asking[Term, Moves, list[ProvedMove]]


class Derivatives:
    def __init__(self, product: Product, interleaved: bool = False, opens_atoms: bool = True) -> None:
        """If `interleaved`, a thread may move while the others wait, by exchange.

        Unless it `opens_atoms`, an atom moves only as a whole.
        """
        self._product = product
        self._interleaved = interleaved
        self._opens_atoms = opens_atoms
        self._moves: dict[Term, Moves] = {}

    def moves(self, term: Term) -> Moves:
        """For each atom, its rests with their proofs."""
        return recurse(term, self._gather, self._moves)

    def _gather(self, term: Term) -> Walk[Term, Moves]:
        found: Moves = {}
        for atom, rest, proof in (yield from self._find(term)):
            fewer = _without_repeats(rest)
            if fewer.left not in found.setdefault(atom, {}):
                found[atom][fewer.left] = chain(times([atom, fewer], self._product.op), proof)
        return found

    def _through(self, below: Derivation) -> _Finding:
        return [(atom, rest, chain(proof, below)) for atom, rest, proof in _each((yield below.left))]

    def _leading(self, item: Term, others: Term, op: int) -> _Finding:
        """The moves of the item, as those of its product with the others."""
        found = []
        for atom, rest, proof in _each((yield item)):
            waits = exchange((atom, ONE), (rest, others)) if op != self._product.op else None
            lifted = times([proof, others], op)
            found.append((atom, compose(op, (rest, others)), chain(waits, lifted) if waits else lifted))
        return found

    def _find(self, term: Term) -> _Finding:
        op, items = term.op, term.args
        found: list[ProvedMove] = []
        if op == Op.SUM:
            for item in items:
                found += yield from self._through(grow(item, term))
            return found
        if term is not ONE and op not in self._product:
            found.append((term, ONE, same(term)))
            if not self._opens_atoms:
                return found
        if op == self._product.op == Op.SEQ:
            tail = compose(op, items[1:])
            found += yield from self._leading(items[0], tail, op)
            if items[0].nullable:
                found += yield from self._through(times([skip(items[0]), tail]))
        elif op == Op.PAR and (self._product.op == op or self._interleaved):
            for item in dict.fromkeys(items):
                found += yield from self._leading(item, compose(op, minus(items, [item])), op)
        elif op == self._product.star or (op == Op.PSTAR and self._interleaved):
            rounds = yield from self._leading(items[0], term, Op.SEQ if op == Op.STAR else Op.PAR)
            found += [(atom, rest, chain(proof, absorb(term))) for atom, rest, proof in rounds]
        elif op & Op.STARS:
            found += yield from self._through(once(term))
        elif len(needed := [at for at, item in enumerate(items) if not item.nullable]) < 2:
            for alone in needed or range(len(items)):
                found += yield from self._through(
                    times([each if at == alone else skip(each) for at, each in enumerate(items)], op)
                )
        return found


def _each(moves: Moves) -> Iterator[ProvedMove]:
    return ((atom, *move) for atom, rests in moves.items() for move in rests.items())


def _without_repeats(rest: Term) -> Derivation:
    """Below the rest, and as good: one of each parallel star."""
    seen: set[Term] = set()
    parts = []
    for item in operands(rest, Op.PAR):
        parts.append(skip(item) if item.op == Op.PSTAR and item in seen else same(item))
        seen.add(item)
    return times(parts, Op.PAR) if len(parts) > 1 else same(rest)

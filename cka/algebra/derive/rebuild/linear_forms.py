"""Derives that a term of `+`, `||` and `<*>` equals a sum of *linear* terms `b || p<*> || q<*> || ...`.

There `b`, `p` and `q` are parallels of letters, and so vectors. Terms are flat, so adding vectors takes no step.
"""

from collections.abc import Sequence
from typing import NamedTuple

from cka.algebra.decide.pomsets.semilinear import Linear, Vector
from cka.algebra.derive.derivation import Derivation, both, chain, grow, inside, same
from cka.algebra.derive.laws import absorb, distribute, invariant, join_below, skip
from cka.algebra.derive.rebuild.cones import Cones, Periods, less, plus
from cka.algebra.derive.rebuild.parallel_laws import (
    beside,
    many,
    star_of_linear,
    star_of_loops,
    star_of_sum,
    within,
)
from cka.core.fuel import Fuel
from cka.core.terms import ONE, Op, Term, add, compose
from cka.core.terms.recursion import Walk, recurse, values_of


class Form(NamedTuple):
    linears: list[Linear]
    proof: Derivation  # that some term equals their sum


class LinearForms:
    def __init__(self, letters: Sequence[Term], fuel: Fuel) -> None:
        self.cones = Cones(len(letters), fuel)
        self._letters = letters
        self._fuel = fuel
        self._forms = {ONE: Form([(self.cones.zero, ())], same(ONE))}
        for letter, unit in zip(letters, self.cones.units, strict=True):
            self._forms[letter] = Form([(unit, ())], same(letter))
        self._absorptions: dict[tuple[Vector, Periods], Derivation] = {}

    def threads(self, vector: Vector) -> Term:
        counts = zip(self._letters, vector, strict=True)
        return compose(Op.PAR, [letter for letter, count in counts for _ in range(count)])

    def loops(self, periods: Sequence[Vector]) -> Term:
        return compose(Op.PAR, [many(self.threads(period)) for period in periods])

    def term(self, linear: Linear) -> Term:
        return compose(Op.PAR, [self.threads(linear[0]), self.loops(linear[1])])

    def _absorbed(self, vector: Vector, periods: Periods) -> Derivation:
        """`v || s <= s`, where `s` is the loops of periods that span `v`."""
        if (vector, periods) not in self._absorptions:
            links = [same(self.term((vector, periods)))]
            for period in self.cones.summands(periods, vector):
                links.append(within(absorb(self.loops([period])), links[-1].right))
            self._absorptions[vector, periods] = chain(*links)
        return self._absorptions[vector, periods]

    def covered(self, inner: Linear, outer: Linear) -> Derivation:
        """That a linear term is below one that covers it."""
        (base, periods), (start, spanning) = inner, outer
        self._fuel.burn(1 + len(periods))
        extra = list(periods)
        missing = []
        for period in spanning:
            if period in extra:
                extra.remove(period)
            else:
                missing.append(period)
        links = [beside(self.term(inner), skip(self.loops(missing)))]
        for period in extra:
            step = invariant(self.loops([period]), self._absorbed(period, spanning))
            links.append(within(step, links[-1].right))
        return chain(*links, beside(self.threads(start), self._absorbed(less(base, start), spanning)))

    def of(self, term: Term) -> Form:
        """The term is reduced, and built from 1 and the letters."""
        return recurse(term, self._form, self._forms)

    def _form(self, term: Term) -> Walk[Term, Form]:
        parts: list[Form] = yield from values_of(term.args)
        if term.op == Op.SUM:
            linears = [linear for part in parts for linear in part.linears]
            return self._pruned(linears, inside(Op.SUM, [part.proof for part in parts]))
        if term.op == Op.PAR:
            return self._product(parts)
        linears, proof = parts[0]
        split = star_of_sum(proof.right) if len(linears) > 1 else same(many(proof.right))
        form = self._product([self._starred(linear) for linear in linears])
        return Form(form.linears, chain(inside(Op.PSTAR, [proof]), split, form.proof))

    def _starred(self, linear: Linear) -> Form:
        base, periods = linear
        zero = self.cones.zero
        if base == zero:
            return Form([linear], star_of_loops(self.term(linear)))
        if not periods:
            return Form([(zero, (base,))], same(self.loops([base])))
        proof = star_of_linear(self.threads(base), self.loops(periods))
        return self._pruned([(zero, ()), (base, (base, *periods))], proof)

    def _product(self, forms: Sequence[Form]) -> Form:
        total, *others = sorted(forms, key=lambda form: len(form.linears))
        for form in others:
            self._fuel.burn(len(total.linears) * len(form.linears))
            mine, theirs = ([self.term(linear) for linear in each.linears] for each in (total, form))
            proof = chain(
                beside(total.proof, form.proof),
                distribute(total.proof.right, theirs, True, Op.PAR),
                inside(Op.SUM, [distribute(factor, mine, True, Op.PAR) for factor in theirs]),
            )
            linears = [(plus(b, c), p + q) for b, p in total.linears for c, q in form.linears]
            total = self._pruned(linears, proof)
        return total

    def _pruned(self, linears: list[Linear], proof: Derivation) -> Form:
        """Without the periods and the summands that add nothing."""
        pairs = [(self.cones.reduced(linear), linear) for linear in linears]
        pairs.sort(key=lambda pair: (sum(pair[0][0]), -len(pair[0][1]), pair))
        kept: list[Linear] = []
        equations, dropped = [], []
        for short, long in pairs:
            if outer := next((each for each in kept if self.cones.covers(each, short)), None):
                dropped.append(self.covered(long, outer))
            else:
                kept.append(short)
                equations.append(both(self.covered(long, short), self.covered(short, long)))
        top = add(*map(self.term, kept))
        proof = chain(proof, inside(Op.SUM, [*equations, *(bound.left for bound in dropped)]))
        if dropped:
            bounds = [same(top), *(chain(bound, grow(bound.right, top)) for bound in dropped)]
            proof = chain(proof, both(join_below(bounds, top), grow(top, proof.right)))
        return Form(kept, proof)

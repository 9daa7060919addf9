"""Rebuilds a true claim as a derivation from the axioms.

Splitting by monotonicity comes first, since it gives the proofs that a person would write. Three methods are
complete, and have no budget: the subset construction for Kleene algebra over parallel atoms, distribution
down to pomsets for a left side without stars, and the splitting of linear terms where there is no `.` or `*`.
All else is tried within a budget, such as the subset construction over threads, which finds most proofs that need
exchange under a star.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from math import inf
from typing import assert_never

from cka.algebra.decide import Undecided, find_difference
from cka.algebra.decide.budgets import Budget
from cka.algebra.derive.derivation import Derivation, axiom_fact, both, chain, flip, grow, grows, same
from cka.algebra.derive.laws import skip
from cka.algebra.derive.normalise import DISTRIBUTIVE, STRUCTURAL, Normaliser
from cka.algebra.derive.parallel_rewrite import ParallelRewrite
from cka.algebra.derive.rebuild import commutative, plans
from cka.algebra.derive.rebuild.interleaving import Interleaving
from cka.algebra.derive.rebuild.plans import Plan, Subgoal
from cka.algebra.derive.rebuild.reduction import Reducer
from cka.algebra.derive.rebuild.subsets import Subsets
from cka.algebra.derive.rewrites import Rewrite, rewrite_rules, rule_of
from cka.algebra.derive.step_search import windows
from cka.algebra.semantics.theories import has_exchange
from cka.core.fuel import Fuel
from cka.core.terms import ONE, PARALLEL, PRODUCT_OF, SEQUENTIAL, Op, Product, Term, alphabet
from cka.kernel.axioms import Relation, Theory

_GUIDANCE = 20_000  # for the decision procedure, on each part of a plan
# For the subset constructions that may not end; a long one is also unreadable.
_FIRST_TRY, _LAST_TRY = 300, 20_000
_ALL_TRIES = 1_500_000  # for one goal: some seconds, after which only the complete methods go on
_REPLICATION = 50_000  # for `<*>` on the right under exchange, where the other plans seldom help
_LAST_RESORT = 1_000_000  # for the goal itself under exchange, once all else has failed
_SMALL = 60  # nodes of a claim that one axiom might settle
_ONE_AXIOM = 1000  # enough to match the star laws against a small claim
_NORMAL_FORMS = Budget(200, per_node=10)  # linear, since distribution can be exponential
_LARGEST_PAID = 100_000  # nodes that earn fuel
_SPECULATION = 2000  # for one kind of plan that has exponentially many instances
# Multiples of the guidance, where a "no" for want of fuel would lose the whole proof.
_PATIENCE_WITH_GOAL, _PATIENCE_WITH_POMSET = 100, 1000
_DEPTH = 2  # of inductions and unfoldings, which make a claim no smaller
_MOST_NESTED = 20  # claims on Python's stack at once


class _TooDeep(Exception):
    """Clears Python's stack. The claims that were in progress stay open."""


@cache
def _star_rules(exchanges: bool) -> list[Rewrite]:
    names = ["A12", "A13", "P10"]
    if exchanges:
        names.append("P5")
    return rewrite_rules(rule_of(axiom_fact(name)) for name in names)


def _axiomatic(theory: Theory) -> Theory:
    """The theory whose truths are those that follow from this one's axioms."""
    match theory:
        case "cka" | "interleaving":
            return "cka"
        case "pomset" | "lockstep":
            return "pomset"
        case _:
            assert_never(theory)


class Rebuilder:
    def __init__(self, theory: Theory) -> None:
        """Of `lockstep` only what holds in `pomset` can be derived, and of `interleaving` what holds in `cka`."""
        self._theory = _axiomatic(theory)
        self._has_other_truths = theory != self._theory
        self._exchanges = has_exchange(theory)
        self._plain = Rebuilder("pomset") if self._exchanges else None
        self._reduce, self._reduce_unfolded = Reducer(refolds=True), Reducer(refolds=False)
        self._normalisers = [Normaliser({"P3", *STRUCTURAL - DISTRIBUTIVE}), Normaliser()]
        self._engines: dict[tuple[Product, float], Subsets] = {}
        self._interleaving = Interleaving()
        self._true: dict[Relation, bool] = {}
        self._proved: dict[Subgoal, Derivation] = {}
        self._failed: dict[Subgoal, int] = {}
        self._open: list[tuple[Term, Term, int]] = []  # claims in progress, each for the one before it
        self._suspended = 0  # how many of them are off the stack
        self._spare = _ALL_TRIES

    def prove(self, goal: Relation) -> Derivation | None:
        """The goal is true, and its sides are flat."""
        self._spare = _ALL_TRIES
        if self._has_other_truths and not self._holds(goal, _PATIENCE_WITH_GOAL):
            return None
        # With `<*>`, only `pomset` has a decision procedure to guide the search.
        plain = self._plain if (goal.left.ops | goal.right.ops) & Op.PSTAR else None
        if plain and plain._holds(goal) and (proof := plain.prove(goal)):
            return proof
        return (
            self._equal(goal.left, goal.right) if goal.exact else self._below(goal.left, goal.right, _DEPTH)
        )

    @contextmanager
    def _budget(self, amount: int) -> Iterator[Fuel]:
        self._spare -= 10
        with Fuel(amount if self._spare > 0 else 0) as fuel:
            try:
                yield fuel
            finally:
                self._spare -= fuel.burnt

    def _holds(self, relation: Relation, patience: int = 1) -> bool:
        if not self._true.get(relation) and (relation not in self._true or patience > 1):
            self._true[relation] = False
            with Fuel(_GUIDANCE * patience // (1 if self._spare > 0 else 10)) as fuel, suppress(Undecided):
                self._true[relation] = find_difference(relation, self._theory, fuel) is None
            self._spare -= 30 + fuel.burnt
        return self._true[relation]

    def _plausible(self, left: Term, right: Term) -> bool:
        if left is right or (left is ONE and right.nullable):
            return True
        if (left.nullable and not right.nullable) or not alphabet(left) <= alphabet(right):
            return False
        return self._holds(
            Relation(left, right, False), 1 if left.ops & (Op.STARS | Op.SUM) else _PATIENCE_WITH_POMSET
        )

    def _directly(self, left: Term, right: Term, exact: bool) -> Derivation | None:
        """One use of an axiom, or the same normal form."""
        if left.size + right.size <= _SMALL:
            with Fuel(_ONE_AXIOM) as fuel:
                if proof := ParallelRewrite(_star_rules(self._exchanges), exact, fuel)(left, right):
                    return proof
        with Fuel(_NORMAL_FORMS.given(min(left.size + right.size, _LARGEST_PAID))) as fuel:
            one, other = (self._normalisers[-1](side, fuel) for side in (left, right))
            if one.right is other.right or (not exact and grows(one.right, other.right)):
                return chain(one, grow(one.right, other.right), flip(other))
        return None

    def _equal(self, left: Term, right: Term) -> Derivation | None:
        if left is right:
            return same(left)
        for one, other, wrap in windows(left, right)[:-4:-1]:
            if (
                one is not left
                and self._holds(Relation(one, other, True))
                and (proof := self._equal(one, other))
            ):
                return wrap(proof)
        if proof := self._directly(left, right, True):
            return proof
        before, after = self._reduce(left), self._reduce(right)
        if before.right is not left or after.right is not right:
            proof = self._equal(before.right, after.right)
            return proof and chain(before, proof, flip(after))
        below = self._below(left, right, _DEPTH)
        above = below and (below if below.exact else self._below(right, left, _DEPTH))
        return both(below, above) if below and above else None

    def _below(self, left: Term, right: Term, depth: int) -> Derivation | None:
        if grows(left, right):
            return grow(left, right)
        before, after = map(self._reduce if depth == _DEPTH else self._reduce_unfolded, (left, right))
        if before.right is not left or after.right is not right:
            proof = self._below(before.right, after.right, depth)
            return proof and chain(before, proof, flip(after))
        claim = (left, right)
        if claim not in self._proved and self._failed.get(claim, -1) < depth:
            self._failed[claim] = _DEPTH  # so that no attempt comes back to this claim
            self._open.append((left, right, depth))
            if len(self._open) == 1:
                self._settle_all()
            elif len(self._open) - self._suspended > _MOST_NESTED:
                raise _TooDeep
            else:
                self._settle_last()
        return self._proved.get(claim)

    def _settle_all(self) -> None:
        """A claim that was interrupted starts again once its part is settled, and then finds that recorded."""
        while self._open:
            self._suspended = len(self._open) - 1
            with suppress(_TooDeep):
                self._settle_last()

    def _settle_last(self) -> None:
        left, right, depth = self._open[-1]
        proof = next(filter(None, self._attempts(left, right, depth)), None)
        self._open.pop()
        self._failed[left, right] = depth
        if proof is not None:
            self._proved[left, right] = proof

    def _follow(self, options: Iterable[Plan], depth: int, checked: bool = True) -> Derivation | None:
        for parts, finish in options:
            if checked and not all(self._plausible(*part) for part in parts):
                continue
            proofs = []
            for part in parts:
                if (proof := self._below(*part, depth)) is None:
                    break
                proofs.append(proof)
            else:
                return finish(*proofs)
        return None

    def _letter_below(self, one: Term, other: Term) -> Derivation | None:
        return self._below(one, other, 1) if self._plausible(one, other) else None

    def _engine(self, product: Product, largest: float = inf) -> Subsets:
        if (kind := (product, largest)) not in self._engines:
            self._engines[kind] = Subsets(product, self._letter_below, largest=largest)
        return self._engines[kind]

    def _by_words(self, left: Term, right: Term) -> Derivation | None:
        if not (left.op | right.op) & (Op.SUM | Op.SEQ | Op.STAR):
            return None  # two atoms: comparing them is the claim itself
        return self._engine(SEQUENTIAL).prove(left, right, Fuel())

    def _attempts(self, left: Term, right: Term, depth: int) -> Iterator[Derivation | None]:
        if left is ONE:
            yield skip(right) if right.nullable else None
            return
        yield self._directly(left, right, False)
        if left.op == Op.SUM:
            yield self._follow([plans.summandwise(left, right)], depth, checked=False)
            return
        yield self._follow(plans.structural(left, right, self._exchanges), depth)
        if left.ops & Op.STARS and right.ops & Op.PSTAR:
            yield from self._by_interleaving(left, right, _REPLICATION)
        yield from self._by_factors(left, right, depth)
        yield self._by_words(left, right)
        yield from self._by_bounded_subsets(left, right, _FIRST_TRY)
        counts = left.op & Op.PARALLEL and left.ops & right.ops & Op.PSTAR
        if counts:
            with self._budget(_LAST_TRY) as fuel:
                yield commutative.prove(left, right, self._letter_below, fuel)
        if (opening := plans.opening(left)) and (self._spare > 0 or not left.ops & Op.STARS):
            yield self._follow([plans.then_below(opening, right)], depth, checked=False)
        elif left.ops & Op.STARS and self._spare > 0:
            yield from self._speculations(left, right, depth)
        yield from self._by_bounded_subsets(left, right, _LAST_TRY)
        if counts and not (left.ops | right.ops) & (Op.SEQ | Op.STAR):
            yield commutative.prove(left, right, self._letter_below, Fuel())
        if len(self._open) == 1 and right.ops & Op.PARALLEL and self._exchanges:
            with Fuel(_LAST_RESORT) as fuel:
                yield self._interleaving.prove(left, right, fuel)

    def _by_factors(self, left: Term, right: Term, depth: int) -> Iterator[Derivation | None]:
        """For a single pomset these plans are exhaustive, so then they have no budget."""
        single = not left.ops & (Op.STARS | Op.SUM)
        if right.op == Op.SEQ or (right.op == Op.STAR and single):
            if left.size + right.size > 4 * _SMALL:
                yield self._by_words(left, right)
            yield self._follow(plans.cuts(left, right), depth)
        elif right.op == Op.PAR or (right.op == Op.PSTAR and single):
            with self._budget(_SPECULATION) as fuel:
                yield from self._by_threads(left, right, depth, fuel)
            if single:
                yield from self._by_bounded_subsets(left, right, _LAST_TRY)
                if right.ops & Op.PSTAR:
                    yield from self._by_interleaving(left, right, _REPLICATION)
                yield from self._by_threads(left, right, depth, Fuel())

    def _by_threads(self, left: Term, right: Term, depth: int, fuel: Fuel) -> Iterator[Derivation | None]:
        yield self._follow(plans.shares(left, right, fuel), depth)
        if self._exchanges:
            if left.op == Op.PSTAR:
                yield from self._by_bounded_subsets(left, right, _FIRST_TRY)
            yield self._follow(plans.exchanges(left, right, fuel), depth)

    def _by_bounded_subsets(self, left: Term, right: Term, effort: int) -> Iterator[Derivation | None]:
        """With the parallel product, or with interleaving, there may be endless states."""
        if left.op & Op.PARALLEL:
            for largest in (1 << (right.size + 2).bit_length(), 4 << right.size.bit_length()):
                with self._budget(effort) as fuel:
                    yield self._engine(PARALLEL, largest).prove(left, right, fuel)
        yield from self._by_interleaving(left, right, effort)

    def _by_interleaving(self, left: Term, right: Term, effort: int) -> Iterator[Derivation | None]:
        if right.ops & Op.PARALLEL and self._exchanges:
            with self._budget(effort) as fuel:
                yield self._interleaving.prove(left, right, fuel)

    def _speculations(self, left: Term, right: Term, depth: int) -> Iterator[Derivation | None]:
        for normalise in self._normalisers:
            spread = None
            with self._budget(_SPECULATION) as fuel:
                spread = normalise(left, fuel)
            if spread and spread.right is not left:
                yield self._follow([plans.then_below(spread, right)], depth, checked=False)
                return
        if left.op & (Op.SEQ | Op.PAR) and depth:
            with self._budget(_SPECULATION) as fuel:
                engine = self._engine(PRODUCT_OF[left.op], 4 << right.size.bit_length())
                yield self._follow(plans.quotients(left, right, engine, fuel), depth)
        if depth:
            yield self._follow(plans.inductions(left, right), depth - 1)
            if (unfolded := plans.unfolding(left)).right is not left:
                yield self._follow([plans.then_below(unfolded, right)], depth - 1, checked=False)

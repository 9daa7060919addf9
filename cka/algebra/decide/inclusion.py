"""Chooses how to decide `left <= right`.

The theory's own procedure gets a small budget first, which finds most counterexamples and decides most
small claims. Then the claim is split, which can prove but never refute. The two alternate with growing
budgets, so neither costs much more than the one that succeeds.

No procedure is known for `<*>` on the right in `cka`, on both sides in `lockstep`, or on either side in `interleaving`.
There the searches of `replication` stand in for it, for a few rounds. The attempts beside them can only prove: the
claim without what its right side absorbs; the claim in `pomset`, or for `interleaving` in `cka`; what remains after a
first step; and the induction axioms.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, count
from typing import NamedTuple, assert_never

from cka.algebra.automata.simplify import product
from cka.algebra.decide import regular
from cka.algebra.decide.answers import Undecided
from cka.algebra.decide.exchange import closure as exchange
from cka.algebra.decide.exchange.identical_threads import packed, sequentialised
from cka.algebra.decide.explicit import tables_of
from cka.algebra.decide.few_actions import small_cases
from cka.algebra.decide.induction import inductions_on
from cka.algebra.decide.nested_stars import aligned, without_redundant_stars
from cka.algebra.decide.pomsets import factors as pomset
from cka.algebra.decide.reductions import Inclusions, independent, sufficient, trimmed, without_shared_threads
from cka.algebra.decide.replication import bounds as replication
from cka.algebra.decide.replication import unfolding
from cka.algebra.decide.replication.absorption import without_absorbed
from cka.algebra.decide.small_counterexamples import has_wider_steps, probe, smallest_missing, wider_word
from cka.algebra.decide.steps import inclusion as steps
from cka.algebra.decide.steps import wide_steps
from cka.algebra.semantics.membership import Language
from cka.algebra.semantics.shapes import events
from cka.algebra.semantics.theories import has_exchange, has_only_words, joins_in_step
from cka.core.fuel import Fuel
from cka.core.terms import ZERO, Op, Term, alphabet, fold, rebuild, seq, star
from cka.core.terms.recursion import Walk, recurse
from cka.kernel.axioms import Theory

_FIRST_BUDGET = 1500  # a few milliseconds, which decides most claims that people write
_GROWTH = 8  # so that all earlier rounds together cost little beside the last
_OPEN_ROUNDS = 3  # for claims that no procedure is known to decide
_LAST_BUDGET = 500_000  # a few seconds more for such a claim as a whole, before it is given up
_MOST_NESTED = 200  # splits within splits, since one may give back a claim that is no smaller
_MOST_NESTED_GROWING = 4  # an induction or an unfolding makes the claim larger
_LARGEST_PAID = 100_000  # nodes that earn fuel; a term that shares much has far more than are ever read
_MANY_REPEATS = 8  # events for each action of a pomset
_Part = tuple[Term, Term, int, int]  # a claim, its budget, and how many claims were split to reach it


class _Allowance(NamedTuple):
    """An attempt's fuel: a multiple of the round's budget, and some for each node of the claim."""

    of_round: float
    per_node: int = 0

    def given(self, budget: int, left: Term, right: Term) -> int:
        return int(self.of_round * budget) + self.per_node * min(left.size + right.size, _LARGEST_PAID)


def _one_after_another(term: Term, args: list[Term]) -> Term:
    """Runs each thread to its end before the next, which is one way to shuffle them."""
    if term.op == Op.PAR:
        return seq(*args)
    return star(args[0]) if term.op == Op.PSTAR else rebuild(term, args)


def _missing_in_a_thread(left: Term, right: Term, theory: Theory, fuel: Fuel) -> Term | None:
    """Under exchange, a pomset that fails one independent part of the right side fails the whole."""
    if has_exchange(theory) and len(parts := independent(right)) > 1:
        if has_only_words(theory):
            left = fold(left, _one_after_another)  # on words, `cka` agrees with `interleaving`
        for part in parts:
            fuel.burn(len(alphabet(right)) // 16)
            if found := exchange.missing(left, part, fuel, alphabet(right) - alphabet(part)):
                return found
    return None


# A round tries these in order. First the theory's procedure, on the claim and on each part that it splits into.
_PROCEDURE = _Allowance(1, per_node=4)
# Words of one action have one set of states for each length, so the procedure is mostly quadratic and splits are waste.
_PROCEDURE_ON_ONE_ACTION = _Allowance(1, per_node=200)
# A long pomset over few actions offers each event to many threads, and seldom splits. Part goes to a quick refutation.
_PROCEDURE_ON_A_LONG_POMSET = _Allowance(1, per_node=200)
_RELAXATION = _Allowance(0, per_node=20)
# Before the whole claim is split, the procedure on a few of its actions, which can only refute.
_ON_FEW_ACTIONS = _Allowance(1, per_node=2)
# Then, if no procedure is known to end, the claim in a theory with fewer truths.
_IN_WEAKER_THEORY = _Allowance(4)
# Last, the searches that can only refute.
_REFUTERS: tuple[tuple[Callable[[Term, Term, Theory, Fuel], Term | None], _Allowance], ...] = (
    (smallest_missing, _Allowance(1 / 4)),
    (_missing_in_a_thread, _Allowance(1)),
    (probe, _Allowance(1, per_node=20)),
    (wider_word, _Allowance(1, per_node=20)),
)


def _allowance(left: Term, right: Term, theory: Theory) -> _Allowance:
    if _is_long_pomset(left, theory):
        return _PROCEDURE_ON_A_LONG_POMSET
    words = not (left.ops | right.ops) & Op.PARALLEL
    return _PROCEDURE_ON_ONE_ACTION if words and len(alphabet(left)) == 1 else _PROCEDURE


def _is_one_pomset(term: Term, theory: Theory) -> bool:
    """Whether, under exchange, a term that has this one as a pomset has all of its pomsets."""
    allowed = Op.ACTION | Op.SEQ if has_only_words(theory) else Op.ACTION | Op.SEQ | Op.PAR
    return has_exchange(theory) and not term.ops & ~allowed


def _is_long_pomset(term: Term, theory: Theory) -> bool:
    return _is_one_pomset(term, theory) and events(term) >= _MANY_REPEATS * len(alphabet(term))


def _decidable(left: Term, right: Term, theory: Theory) -> bool:
    finite = not left.ops & Op.STARS
    match theory:
        case "pomset":
            return True
        case "cka":
            return finite or not right.ops & Op.PSTAR
        case "lockstep":
            return not left.ops & Op.PSTAR
        case "interleaving":
            return finite or not (left.ops | right.ops) & Op.PSTAR
        case _:
            assert_never(theory)


class Inclusion:
    def __init__(self, theory: Theory, fuel: Fuel, shortcuts: bool = True) -> None:
        self._theory = theory
        self._fuel = fuel
        self._shortcuts = shortcuts
        self._known: dict[tuple[Term, Term], Term | None] = {}
        self._tried: dict[tuple[Term, Term], int] = {}

    def missing(self, left: Term, right: Term) -> Term | None:
        """A pomset of `left` that `right` lacks, or None. Both are simplified."""
        theory = self._theory
        if self._shortcuts:
            left, right = self._reduced(left, right)
        if left is ZERO:
            return None
        decidable = _decidable(left, right, theory)
        if decidable and not self._shortcuts:
            return self._procedure(left, right, self._fuel)
        for round_number in count() if decidable else range(_OPEN_ROUNDS):
            budget = _FIRST_BUDGET * _GROWTH**round_number
            if self._attempt(left, right, budget):
                return None
            if found := self._known.get((left, right)) or self._search(left, right, budget):
                return found
        with self._fuel.share(_LAST_BUDGET) as fuel:
            return replication.missing(left, right, theory, fuel)
        side = {"cka": "its right side", "lockstep": "both its sides"}.get(theory, "it")
        raise Undecided(
            f"no procedure is known in {theory} for a claim with `<*>` in {side}; "
            "no sound attempt proved this one, and no small pomset refutes it"
        )

    def quick_counterexample(self, left: Term, right: Term) -> Term | None:
        """A counterexample, if the first round finds one."""
        left, right = self._reduced(left, right)
        if self._attempt(left, right, _FIRST_BUDGET):
            return None
        return self._known.get((left, right)) or self._search(left, right, _FIRST_BUDGET)

    def _reduced(self, left: Term, right: Term) -> tuple[Term, Term]:
        """A claim that is as true as this one, and whose counterexamples refute this one too."""
        left = trimmed(left, right, self._theory)
        if left is ZERO:
            return left, right
        left, right = sequentialised(
            without_redundant_stars(left, self._theory),
            without_redundant_stars(right, self._theory),
            self._theory,
        )
        return trimmed(left, right, self._theory), right

    def _has_wide_steps(self, left: Term, right: Term) -> bool:
        return self._shortcuts and joins_in_step(self._theory) and wide_steps.suits(left, right)

    def _search(self, left: Term, right: Term, budget: int) -> Term | None:
        for refute, allowance in _REFUTERS:
            with self._fuel.share(allowance.given(budget, left, right)) as fuel:
                if found := refute(left, right, self._theory, fuel):
                    return found
        return None

    def _procedure(self, left: Term, right: Term, fuel: Fuel) -> Term | None:
        if self._shortcuts and (tables := tables_of(left, right, self._theory, fuel)):
            return tables.missing(fuel)
        if not (left.ops | right.ops) & Op.PARALLEL:
            return regular.missing(left, right, fuel)
        if self._has_wide_steps(left, right):
            return wide_steps.missing(left, right, fuel)
        if self._shortcuts and _is_one_pomset(left, self._theory):
            return None if self._has_pomset(right, left, fuel) else left
        if not _decidable(left, right, self._theory):
            return replication.missing(left, right, self._theory, fuel)
        match self._theory:
            case "pomset":
                return pomset.missing(left, right, fuel, self._shortcuts)
            case "cka":
                return exchange.missing(left, right, fuel)
            case "lockstep" | "interleaving":
                return steps.missing(left, right, self._theory, fuel)
            case _:
                assert_never(self._theory)

    def _has_pomset(self, right: Term, left: Term, fuel: Fuel) -> bool:
        if _is_long_pomset(left, self._theory):
            with fuel.share(_RELAXATION.given(0, left, right)) as share:
                if Language(right, self._theory, share).plainly_lacks(left):
                    return False
        return exchange.has_pomset(right, left, fuel)

    def _attempt(self, left: Term, right: Term, budget: int) -> bool:
        """Whether the claim is proved with about this much effort on each part. A refutation is recorded."""
        return recurse((left, right, budget, 0), self._prove_part)

    def _prove_part(self, part: _Part) -> Walk[_Part, bool]:
        left, right, budget, nested = part
        if nested:
            left, right = self._reduced(left, right)
        else:
            left = trimmed(left, right, self._theory)
        claim = (left, right)
        if left is ZERO or claim in self._known:
            return left is ZERO or self._known[claim] is None
        if (
            self._tried.get(claim, 0) >= budget
            or nested > _MOST_NESTED
            or has_wider_steps(left, right, self._theory)
        ):
            return False
        if nested and not alphabet(left) <= alphabet(right):
            return False  # every action of a simplified term is in one of its pomsets, and a part needs no witness
        self._tried[claim] = budget
        if (narrower := without_shared_threads(left, right)) and (yield *narrower, budget, nested + 1):
            self._known[claim] = None
            return True
        with self._fuel.share(_allowance(left, right, self._theory).given(budget, left, right)) as fuel:
            self._known[claim] = self._procedure(left, right, fuel)
            return self._known[claim] is None
        if not nested and (found := self._missing_on_few_actions(left, right, budget)):
            self._known[claim] = found
            return False
        theory = self._theory
        options = chain(aligned(left, right), packed(left, right, theory), sufficient(left, right, theory))
        proved = yield from _by_parts(options, budget, nested + 1)
        if not proved and self._has_wide_steps(left, right):
            proved = yield from self._prove_with_wide_steps(left, right, budget, nested + 1)
        # On words, the ways of sharing a step among the copies of a `<*>` are many even where they are finite.
        many_ways = right.ops & Op.PSTAR and (joins_in_step(theory) or has_only_words(theory))
        if not proved and (many_ways or not _decidable(left, right, theory)):
            proved = yield from self._prove_with_parallel_star(left, right, budget, nested + 1)
        if proved:
            self._known[claim] = None
        return proved

    def _missing_on_few_actions(self, left: Term, right: Term, budget: int) -> Term | None:
        with self._fuel.share(_ON_FEW_ACTIONS.given(budget, left, right)) as fuel:
            for small_left, small_right in small_cases(left, right, fuel):
                if found := self._procedure(small_left, small_right, fuel):
                    return found
        return None

    def _prove_with_wide_steps(self, left: Term, right: Term, budget: int, nested: int) -> Walk[_Part, bool]:
        """What holds of a larger left side, or of a smaller right side, holds here."""
        with self._fuel.share(_PROCEDURE.given(budget, left, right)) as fuel:
            if wide_steps.holds_by_approximation(left, right, fuel):
                return True
        options = ([claim] for claim in wide_steps.stars_by_thread(left, right))
        return (yield from _by_parts(options, budget, nested))

    def _prove_with_parallel_star(
        self, left: Term, right: Term, budget: int, nested: int
    ) -> Walk[_Part, bool]:
        """Tries the claim without what the right side absorbs, in a weaker theory, step by step, and by induction."""
        theory = self._theory

        def part(one: Term, other: Term) -> _Part:
            return one, other, budget, nested

        if has_exchange(theory) and (rest := (yield from without_absorbed(left, right, part))) is not left:
            return (yield part(rest, right))
        weaker: Theory = "cka" if has_only_words(theory) else "pomset"
        with self._fuel.share(_IN_WEAKER_THEORY.given(budget, left, right)) as fuel, suppress(Undecided):
            if Inclusion(weaker, fuel).missing(left, right) is None:
                return True
        if nested >= _MOST_NESTED_GROWING:
            return False
        if theory != "cka" and left.ops & Op.PSTAR and (right.nullable or not left.nullable):
            moves = None
            with self._fuel.share(_PROCEDURE.given(budget, left, right)) as fuel:
                moves = unfolding.first_moves(left, right, joins_in_step(theory), fuel)
            if moves and (yield from unfolding.are_matched(*moves, part)):
                return True
        return (yield from _by_parts(_inductions(left, right), budget, nested))


def _by_parts(options: Iterator[Inclusions], budget: int, nested: int) -> Walk[_Part, bool]:
    """Whether all the claims of some option are proved."""
    for claims in options:
        for left, right in claims:
            if not (yield left, right, budget, nested):
                break
        else:
            return True
    return False


def _inductions(left: Term, right: Term) -> Iterator[Inclusions]:
    for induction in inductions_on(left):
        start = product(induction.op, [induction.start])
        yield [(start, right), (product(induction.op, induction.one_more_round(right)), right)]

"""Chooses how to settle `left <= right`.

The theory's own procedure gets a small budget first, which finds most counterexamples and settles most
small claims. Then the claim is split, which can prove but never refute. The two alternate with growing
budgets, so neither costs much more than the one that succeeds.
"""

from collections.abc import Iterator
from itertools import count

from cka.automata.simplify import choice, product, simplify
from cka.decide import exchange, lockstep, pomset, regular
from cka.decide.answers import Undecided
from cka.decide.reductions import Claims, independent, sufficient, trimmed
from cka.decide.small_counterexamples import probe, smallest_missing
from cka.kernel.axioms import Theory
from cka.model.fuel import Fuel
from cka.terms import ONE, PRODUCT_OF, ZERO, Op, Term, alphabet, fold, minus, operands, rebuild, star
from cka.terms.recursion import Walk, recurse

_FIRST_BUDGET = 1500
_GROWTH = 8
_OPEN_ROUNDS = 3  # for claims that no procedure is known to decide
_MOST_COPIES = 6
_MOST_NESTED = 200
_Part = tuple[Term, Term, int, int]  # a claim, its budget, and how many claims were split to reach it


def _decidable(left: Term, right: Term, theory: Theory) -> bool:
    if theory == "pomset" or not left.ops & Op.STARS:
        return True
    return not (right.ops | (left.ops if theory == "lockstep" else 0)) & Op.PSTAR


def bounded(term: Term, copies: int, looping: bool) -> Term:
    """A term below this one, with so many threads for each `<*>`. Under exchange each may loop."""

    def combine(sub: Term, args: list[Term]) -> Term:
        if sub.op != Op.PSTAR:
            return rebuild(sub, args)
        return product(Op.PAR, [star(args[0]) if looping else choice([ONE, args[0]])] * copies)

    return simplify(fold(term, combine))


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
            left = trimmed(left, right, theory)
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
        side = "its right side" if theory == "cka" else "it"
        raise Undecided(
            f"no procedure is known in {theory} for a claim with `<*>` in {side}; "
            "no sound attempt proved this one, and no small pomset refutes it"
        )

    def glance(self, left: Term, right: Term) -> Term | None:
        """A counterexample, if the first round finds one."""
        left = trimmed(left, right, self._theory)
        if self._attempt(left, right, _FIRST_BUDGET):
            return None
        return self._known.get((left, right)) or self._search(left, right, _FIRST_BUDGET)

    def _search(self, left: Term, right: Term, budget: int) -> Term | None:
        with self._fuel.share(budget // 4) as fuel:
            if found := smallest_missing(left, right, self._theory, fuel):
                return found
        if self._theory == "cka" and len(parts := independent(right)) > 1:
            with self._fuel.share(budget) as fuel:
                for part in parts:
                    fuel.burn(len(alphabet(right)) // 16)
                    if found := exchange.missing(left, part, fuel, alphabet(right) - alphabet(part)):
                        return found
        with self._fuel.share(budget + 20 * min(left.size + right.size, 10**5)) as fuel:
            return probe(left, right, self._theory, fuel)
        return None

    def _procedure(self, left: Term, right: Term, fuel: Fuel) -> Term | None:
        if not (left.ops | right.ops) & Op.PARALLEL:
            return regular.missing(left, right, fuel)
        if self._theory == "pomset":
            return pomset.missing(left, right, fuel, self._shortcuts)
        return (exchange.missing if self._theory == "cka" else lockstep.missing)(left, right, fuel)

    def _attempt(self, left: Term, right: Term, budget: int) -> bool:
        """Whether the claim is proved with about this much effort on each part. A refutation is recorded."""
        return recurse((left, right, budget, 0), self._prove_part)

    def _prove_part(self, part: _Part) -> Walk[_Part, bool]:
        left, right, budget, nested = part
        left = trimmed(left, right, self._theory)
        claim = (left, right)
        if left is ZERO or claim in self._known:
            return left is ZERO or self._known[claim] is None
        if self._tried.get(claim, 0) >= budget or nested > _MOST_NESTED:
            return False
        if nested and not alphabet(left) <= alphabet(right):
            return False  # every action of a simplified term is in one of its pomsets, and a part needs no witness
        self._tried[claim] = budget
        if not (self._theory == "lockstep" and left.ops & Op.PSTAR):
            with self._fuel.share(budget + 4 * min(left.size + right.size, 10**5)) as fuel:
                self._known[claim] = self._procedure(left, right, fuel)
                return self._known[claim] is None
        proved = yield from _by_parts(sufficient(left, right, self._theory), budget, nested + 1)
        if not proved and not _decidable(left, right, self._theory):
            proved = yield from self._despite_parallel_star(left, right, budget, nested + 1)
        if proved:
            self._known[claim] = None
        return proved

    def _despite_parallel_star(self, left: Term, right: Term, budget: int, nested: int) -> Walk[_Part, bool]:
        """What holds in `pomset`, of a smaller right side, or by induction, holds here."""
        with self._fuel.share(4 * budget) as fuel:
            if Inclusion("pomset", fuel).missing(left, right) is None:
                return True
        if right.ops & Op.PSTAR and not left.ops & Op.PSTAR:
            for copies in range(1, _MOST_COPIES + 1):
                if (yield left, bounded(right, copies, self._theory == "cka"), budget, nested):
                    return True
        return nested < 4 and (yield from _by_parts(_inductions(left, right), budget, nested))


def _by_parts(options: Iterator[Claims], budget: int, nested: int) -> Walk[_Part, bool]:
    """Whether all the claims of some option are proved."""
    for claims in options:
        for left, right in claims:
            if not (yield left, right, budget, nested):
                break
        else:
            return True
    return False


def _inductions(left: Term, right: Term) -> Iterator[Claims]:
    """The four induction axioms, with the right side as the invariant."""
    if left.op not in PRODUCT_OF:
        return
    op, star_op = PRODUCT_OF[left.op]
    items = operands(left, op)
    for at, item in enumerate(items):
        if item.op != star_op:
            continue
        if op == Op.PAR or at == 0:
            yield [(product(op, minus(items, [item])), right), (product(op, [item.args[0], right]), right)]
        if op == Op.SEQ and at == len(items) - 1:
            yield [(product(op, list(items[:-1])), right), (product(op, [right, item.args[0]]), right)]

"""Searches for a derivation from hypotheses. Its leaves are claims that the decision procedure proves.

The main moves are rewriting with a hypothesis, induction with the goal's right side as the invariant, widening the
right side, and unfolding a star that a hypothesis has under `||`, where no induction axiom reaches it. Each move is a
derivation, so none can be unsound. A long chain of rewrites alone is sought from both of its ends.
"""

from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count, islice, product

from cka.algebra.automata.simplify import simplify
from cka.algebra.derive.derivation import Derivation, both, chain, flip, grow, inside, same
from cka.algebra.derive.laws import join_below, opened
from cka.algebra.derive.places import each_place, everywhere, unfoldings
from cka.algebra.derive.rebuild.plans import inductions
from cka.algebra.derive.widening import Widening, decided, iterated
from cka.core.fuel import Fuel
from cka.core.terms import (
    ONE,
    ZERO,
    Op,
    Term,
    operands,
    seq,
    star,
    subterms,
)
from cka.core.terms.recursion import Asking, Walk, recurse
from cka.kernel.axioms import Relation

Holds = Callable[[Relation], bool]
_Goal = tuple[Term, Term, int]  # left, right, and how many moves may be made
_Search = Walk[_Goal, Derivation | None]
_MOST_REWRITES = 24
_ROUNDS = 4


def _each_way(goal: Relation, prove_below: Callable[[Term, Term], Derivation | None]) -> Derivation | None:
    below = prove_below(goal.left, goal.right)
    if below is None or not goal.exact:
        return below
    above = prove_below(goal.right, goal.left)
    return both(below, above) if above else None


class HypothesisSearch:
    def __init__(
        self,
        goal: Relation,
        hypotheses: Sequence[Derivation],
        holds: Holds,
        fuel: Fuel,
        in_parallel: bool = False,
    ) -> None:
        self._goal = goal
        self._in_parallel = in_parallel
        self._holds = holds
        self._fuel = fuel
        self._facts: list[Derivation] = []
        self._proved: dict[tuple[Term, Term], Derivation] = {}
        self._failed: dict[tuple[Term, Term], int] = {}
        self._widened: dict[Term, list[Derivation]] = {}
        for hypothesis in hypotheses:
            self._learn(hypothesis)
            if hypothesis.exact:
                self._learn(flip(hypothesis))

    def _learn(self, fact: Derivation) -> None:
        fact = chain(decided(simplify(fact.left), fact.left), fact, decided(fact.right, simplify(fact.right)))
        for summand in operands(fact.left, Op.SUM):
            if not self._holds(Relation(summand, fact.right, False)):
                self._facts.append(chain(grow(summand, fact.left), fact))
                if summand is not ONE and summand.nullable and not fact.right.nullable:
                    self._facts.append(chain(decided(ONE, fact.left), fact))
        self._failed.clear()
        self._widened.clear()

    def learn_simulations(self) -> None:
        """What crosses z once crosses it any number of times: `e.z <= z.f` gives `e*.z <= z.f*`."""
        for fact in self._facts[:]:
            lower, upper = operands(fact.left, Op.SEQ), operands(fact.right, Op.SEQ)
            for width in range(1, min(len(lower) - 1, len(upper)) + 1):
                guesses = []
                if lower[-width:] == upper[:width]:
                    z, e, f = seq(*upper[:width]), seq(*lower[:-width]), seq(*upper[width:])
                    guesses.append((seq(star(e), z), seq(z, star(f))))
                if lower[:width] == upper[-width:]:
                    z, e, f = seq(*lower[:width]), seq(*lower[width:]), seq(*upper[:-width])
                    guesses.append((seq(z, star(e)), seq(star(f), z)))
                for left, right in guesses:
                    if proof := self._below(left, right, 2):
                        self._learn(proof)

    def learn_invariants(self) -> None:
        """For a loop of threads that a fact leads to, each upper side z that a round keeps: `z.y* <= z`."""
        uppers = list(dict.fromkeys(fact.right for fact in self._facts))
        loops = [sub for upper in uppers for sub in subterms(upper) if sub.op == Op.STAR and sub.ops & Op.PAR]
        for loop, upper in product(dict.fromkeys(loops), [each for each in uppers if not each.ops & Op.STAR]):
            for left in (seq(upper, loop.args[0]), seq(loop.args[0], upper)):
                if proof := self._below(left, upper, 2):
                    self._learn(proof)
                    self._learn(iterated(proof))

    def prove(self, depth: int) -> Derivation | None:
        return _each_way(self._goal, lambda left, right: self._below(left, right, depth))

    def eliminate(self) -> Derivation | None:
        return _each_way(self._goal, self._eliminate)

    def _eliminate(self, left: Term, right: Term) -> Derivation | None:
        """Uses the facts at all places at once, on both sides, and leaves each summand to the decision procedure."""
        start = self._rewritten(left, [fact for fact in self._facts if fact.right is ZERO])
        uppers = self._uppers(simplify(right))
        proofs = []
        for summand in operands(start.right, Op.SUM):
            if (proof := self._bridge(summand, uppers)) is None:
                return None
            proofs.append(proof)
        return chain(start, join_below(proofs, simplify(right)), decided(simplify(right), right))

    def _uppers(self, right: Term) -> list[Derivation]:
        """Proofs of `x <= right`, for `right` itself and for a few wider x."""
        facts = [fact for fact in self._facts if fact.right is not ZERO]
        once, repeated = Widening(facts, self._goal), Widening(list(map(iterated, facts)), self._goal)
        wider = [same(right), *once.rounds(right), *repeated.rounds(right)[:2]]
        if self._in_parallel:
            wider += map(Widening(self._facts, self._goal).in_parallel, wider[:2])
        return list({simplify(proof.left): proof for proof in wider}.values())

    def _bridge(self, left: Term, uppers: Sequence[Derivation]) -> Derivation | None:
        choices = [[], self._facts, self._facts[::-1], *([fact] for fact in self._facts)]
        lowers = {proof.right: proof for proof in (self._rewritten(left, facts) for facts in choices)}
        for upper, lower in product(uppers, lowers.values()):
            self._fuel.burn(10 + (lower.right.size + upper.left.size) // 4)
            if between := self._decided(lower.right, upper.left):
                return chain(lower, between, upper)
        return None

    def _rewritten(self, term: Term, facts: Sequence[Derivation]) -> Derivation:
        """That the term is below what a few rounds of rewriting at all places make of it."""
        proof = decided(term, simplify(term))
        for _ in range(_ROUNDS):
            for fact in facts:
                self._fuel.burn(1 + proof.right.size // 16)
                step = everywhere(proof.right, {fact.left: fact})
                proof = chain(proof, step, decided(step.right, simplify(step.right)))
        return proof

    def meet(self) -> Derivation | None:
        return _each_way(self._goal, self._meet)

    def _meet(self, left: Term, right: Term) -> Derivation | None:
        """Rewrites `left` upwards and `right` downwards, the smallest term first, until both reach one term."""
        if proof := self._decided(left, right):
            return proof
        above = {simplify(left): decided(left, simplify(left))}
        below = {simplify(right): decided(simplify(right), right)}
        ticket = count()
        heap = sorted(
            (term.size, next(ticket), term, side is above) for side in (above, below) for term in side
        )
        while heap:
            _, _, term, upwards = heappop(heap)
            if term in above and term in below:
                return chain(above[term], below[term])
            reached = above if upwards else below
            for new, step in self._rewrites(term, upwards):
                if new not in reached:
                    reached[new] = chain(above[term], step) if upwards else chain(step, below[term])
                    heappush(
                        heap, (0 if new in above and new in below else new.size, next(ticket), new, upwards)
                    )
        return None

    def _rewrites(self, term: Term, upwards: bool) -> Iterator[tuple[Term, Derivation]]:
        """Each simplified term that one use of a fact puts above or below this one, with the proof."""
        for fact in self._facts:
            self._fuel.burn(1 + term.size // 16)
            for step in each_place(term, fact.left if upwards else fact.right, fact):
                self._fuel.burn(term.size)
                if upwards:
                    new = simplify(step.right)
                    yield new, chain(step, decided(step.right, new))
                else:
                    new = simplify(step.left)
                    yield new, chain(decided(new, step.left), step)

    def _below(self, left: Term, right: Term, depth: int) -> Derivation | None:
        return recurse((left, right, depth), self._search)

    def _search(self, goal: _Goal) -> _Search:
        left, right, depth = goal
        claim = (simplify(left), simplify(right))
        if claim not in self._proved and self._failed.get(claim, -1) < depth:
            self._fuel.burn(10 + (claim[0].size + claim[1].size) // 4)
            fresh = claim not in self._failed
            self._failed[claim] = depth
            if proof := (fresh and self._at_once(*claim)) or (yield from self._by_a_move(*claim, depth)):
                self._proved[claim] = proof
        if claim not in self._proved:
            return None
        return chain(decided(left, claim[0]), self._proved[claim], decided(claim[1], right))

    def _decided(self, left: Term, right: Term) -> Derivation | None:
        return decided(left, right) if self._holds(Relation(left, right, False)) else None

    def _at_once(self, left: Term, right: Term) -> Derivation | None:
        if proof := self._decided(left, right):
            return proof
        for fact in (*self._facts, *self._widenings(right)):
            if (before := self._decided(left, fact.left)) and (after := self._decided(fact.right, right)):
                return chain(before, fact, after)
        return None

    def _widenings(self, right: Term) -> list[Derivation]:
        """Proofs that wider and wider terms are still below `right`."""
        if right not in self._widened:
            widening = Widening(self._facts, self._goal)
            found = self._widened[right] = widening.rounds(right)
            if self._in_parallel:
                found += map(widening.in_parallel, (same(right), found[0]))
        return self._widened[right]

    def _all(
        self, lefts: Sequence[Term], right: Term, depth: int
    ) -> Asking[_Goal, Derivation | None, list[Derivation] | None]:
        proofs = []
        for left in lefts:
            if (proof := (yield left, right, depth)) is None:
                return None
            proofs.append(proof)
        return proofs

    def _loops_in_threads(self) -> list[Term]:
        """The stars that the lower side of a fact has under `||`."""
        parallels = [sub for fact in self._facts for sub in subterms(fact.left) if sub.op == Op.PAR]
        return list(dict.fromkeys(sub for each in parallels for sub in subterms(each) if sub.op & Op.STARS))

    def _by_a_move(self, left: Term, right: Term, depth: int) -> _Search:
        if opening := opened(left):
            if proofs := (yield from self._all(opening.right.args, right, depth)):
                return chain(opening, join_below(proofs, right))
            if left.op == Op.SUM:
                return None
        if depth == 0:
            return None
        for parts, finish in inductions(left, right):
            if proofs := (yield from self._all([part for part, _ in parts], right, depth - 1)):
                return finish(*proofs)
        for fact in self._facts:
            steps = [
                everywhere(left, {fact.left: fact}),
                *islice(each_place(left, fact.left, fact), _MOST_REWRITES),
            ]
            if fact.left is ONE:  # such as a test and its complement, which may stand between any two factors
                items = operands(left, Op.SEQ)
                padded = (inside(Op.SEQ, [*items[:at], fact, *items[at:]]) for at in range(len(items) + 1))
                loops = {
                    sub: inside(sub.op, [inside(Op.SEQ, [sub.args[0], fact])])
                    for sub in items
                    if sub.op == Op.STAR
                }
                steps = [everywhere(left, loops), *islice(padded, _MOST_REWRITES)]
                steps = [chain(decided(left, step.left), step) for step in steps]
            for step in steps:
                if step.right is not left and (proof := (yield step.right, right, depth - 1)):
                    return chain(step, proof)
        for loop in self._loops_in_threads():
            for step in islice(unfoldings(left, loop), _MOST_REWRITES):
                if proofs := (yield from self._all(step.right.args, right, depth - 1)):
                    return chain(step, join_below(proofs, right))
        for fact in self._facts:
            for step in islice(each_place(right, fact.right, fact), _MOST_REWRITES if fact.right.args else 0):
                if proof := (yield left, step.left, depth - 1):
                    return chain(proof, step)
        return None

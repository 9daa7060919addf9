"""Searches for a derivation from hypotheses. Its leaves are claims that the decision procedure proves.

The main moves are rewriting with a hypothesis, induction with the goal's right side as the invariant, and
hypothesis elimination: if `l <= r`, the right side may be widened by `l` wherever it has `r`, without
changing its value. Each move is a derivation, so none can be unsound. A long chain of rewrites alone is sought
from both of its ends.

Likewise `l <= 1` puts `l*` everywhere in the right side, or `l<*>` beside it, and `l <= 0` adds all that contains l,
in sequence or in parallel.
"""

from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count, islice

from cka.algebra.automata.simplify import simplify
from cka.algebra.derive.derivation import Derivation, both, chain, flip, grow, inside, oracle, same
from cka.algebra.derive.laws import induct, join_below, opened
from cka.algebra.derive.rebuild.plans import inductions
from cka.core.fuel import Fuel
from cka.core.terms import (
    ONE,
    PRODUCT_OF,
    ZERO,
    Op,
    Term,
    actions,
    add,
    fold,
    join,
    minus,
    operands,
    seq,
    star,
)
from cka.core.terms.recursion import Asking, Nested, Walk, flattened, recurse
from cka.kernel.axioms import Relation

Holds = Callable[[Relation], bool]
_Goal = tuple[Term, Term, int]  # left, right, and how many moves may be made
_Search = Walk[_Goal, Derivation | None]
_Context = tuple[Term, int, "_Context"] | None  # a parent, the place in it, and the parent's context
_MOST_REWRITES = 24
_LARGEST_WIDENED = 3000


def _occurrences(term: Term, part: Term) -> Iterator[tuple[Sequence[Term], Sequence[Term]]]:
    """Where `part` stands among the operands of `term`: the operands before it, and after."""
    if term.op == part.op == Op.SEQ:
        width = len(part.args)
        for at in range(len(term.args) - width + 1):
            if term.args[at : at + width] == part.args:
                yield term.args[:at], term.args[at + width :]
    elif term.op == part.op and term.op & Op.LISTS and not minus(part.args, term.args):
        yield minus(term.args, part.args), ()


def _each_place(term: Term, part: Term, proof: Derivation) -> Iterator[Derivation]:
    """The proof, of which `part` is one side, at each place where the term has that."""

    def places(sub: Term, context: _Context) -> Nested[Derivation]:
        if sub is part:
            yield _in_context(proof, context)
        elif sub.size > part.size:
            for head, tail in _occurrences(sub, part):
                yield _in_context(inside(sub.op, [*head, proof, *tail]), context)
            for at, arg in enumerate(sub.args):
                yield places(arg, (sub, at, context))

    return flattened(places(term, None))


def _in_context(proof: Derivation, context: _Context) -> Derivation:
    while context is not None:
        parent, at, context = context
        proof = inside(parent.op, [*parent.args[:at], proof, *parent.args[at + 1 :]])
    return proof


def everywhere(term: Term, proofs: dict[Term, Derivation]) -> Derivation:
    """The proofs at as many disjoint places as the term has their keys."""

    def combine(sub: Term, parts: list[Derivation]) -> Derivation:
        if sub in proofs or not parts:
            return proofs.get(sub) or same(sub)
        done = dict(zip(sub.args, parts, strict=True))
        items: list[Derivation] = []
        rest: Sequence[Term] = sub.args
        for part, proof in proofs.items():
            while len(rest) > 1 and (place := next(_occurrences(join(sub.op, rest), part), None)):
                head, rest = place if sub.op == Op.SEQ else ((), place[0])
                items += [*map(done.__getitem__, head), proof]
        return inside(sub.op, [*items, *map(done.__getitem__, rest)])

    return fold(term, combine)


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
        fact = chain(
            self._free(simplify(fact.left), fact.left), fact, self._free(fact.right, simplify(fact.right))
        )
        for summand in operands(fact.left, Op.SUM):
            if not self._holds(Relation(summand, fact.right, False)):
                self._facts.append(chain(grow(summand, fact.left), fact))
                if summand is not ONE and summand.nullable and not fact.right.nullable:
                    self._facts.append(chain(self._free(ONE, fact.left), fact))
        self._failed.clear()
        self._widened.clear()

    @staticmethod
    def _free(left: Term, right: Term) -> Derivation:
        return same(left) if left is right else oracle("decide", Relation(left, right, False))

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

    def prove(self, depth: int) -> Derivation | None:
        return _each_way(self._goal, lambda left, right: self._below(left, right, depth))

    def meet(self) -> Derivation | None:
        return _each_way(self._goal, self._meet)

    def _meet(self, left: Term, right: Term) -> Derivation | None:
        """Rewrites `left` upwards and `right` downwards, the smallest term first, until both reach one term."""
        if proof := self._decided(left, right):
            return proof
        above = {simplify(left): self._free(left, simplify(left))}
        below = {simplify(right): self._free(simplify(right), right)}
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
            for step in _each_place(term, fact.left if upwards else fact.right, fact):
                self._fuel.burn(term.size)
                if upwards:
                    new = simplify(step.right)
                    yield new, chain(step, self._free(step.right, new))
                else:
                    new = simplify(step.left)
                    yield new, chain(self._free(new, step.left), step)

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
        return chain(self._free(left, claim[0]), self._proved[claim], self._free(claim[1], right))

    def _decided(self, left: Term, right: Term) -> Derivation | None:
        return self._free(left, right) if self._holds(Relation(left, right, False)) else None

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
            found = self._widened[right] = []
            proof = same(right)
            for _ in range(3):
                for fact in self._facts:
                    if proof.left.size < _LARGEST_WIDENED:
                        proof = chain(self._widen(proof.left, fact), proof)
                found.append(proof)
            if self._in_parallel:
                found += [self._widen_in_parallel(each) for each in (same(right), found[0])]
        return self._widened[right]

    def _letters(self) -> Term:
        """The sum of all actions in play."""
        relations = (self._goal, *(fact.relation for fact in self._facts))
        return add(*actions(*(side for each in relations for side in each[:2])))

    def _widen_in_parallel(self, proof: Derivation) -> Derivation:
        """What is below 1 may run beside the term any number of times, and what is 0 beside anything."""
        term, anything = proof.left, star(self._letters(), Op.PSTAR)
        skips = [self._skip(fact, Op.PAR) for fact in self._facts if fact.right is ONE]
        zeros = [inside(Op.PAR, [fact, anything]) for fact in self._facts if fact.right is ZERO]
        wider = inside(Op.SUM, [inside(Op.PAR, [term, *skips]), *zeros])
        return chain(wider, self._free(wider.right, term), proof)

    def _skip(self, fact: Derivation, op: int) -> Derivation:
        """From `x <= 1`, that the star of x under this product is below 1."""
        once = chain(self._free(join(op, (fact.left, ONE)), fact.left), fact)
        return induct(star(fact.left, PRODUCT_OF[op].star), join_below([same(ONE), once], ONE))

    def _widen(self, term: Term, fact: Derivation) -> Derivation:
        upper = fact.right
        if upper is ZERO:
            # Whatever has the fact's left side in it is 0.
            anything = star(self._letters())
            middle = inside(Op.PAR, [fact, anything]) if term.ops & Op.PARALLEL else fact
            proof = inside(Op.SUM, [term, inside(Op.SEQ, [anything, middle, anything])])
        elif upper is ONE:
            # The star of the fact's left side is 1, so it may stand anywhere.
            skip = self._skip(fact, Op.SEQ)
            padded = {letter: inside(Op.SEQ, [letter, skip]) for letter in actions(term)}
            proof = inside(Op.SEQ, [skip, everywhere(term, padded)])
        else:
            return everywhere(term, {upper: join_below([fact, same(upper)], upper)})
        return chain(proof, self._free(proof.right, term))

    def _all(
        self, lefts: Sequence[Term], right: Term, depth: int
    ) -> Asking[_Goal, Derivation | None, list[Derivation] | None]:
        proofs = []
        for left in lefts:
            if (proof := (yield left, right, depth)) is None:
                return None
            proofs.append(proof)
        return proofs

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
                *islice(_each_place(left, fact.left, fact), _MOST_REWRITES),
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
                steps = [chain(self._free(left, step.left), step) for step in steps]
            for step in steps:
                if step.right is not left and (proof := (yield step.right, right, depth - 1)):
                    return chain(step, proof)
        for fact in self._facts:
            for step in islice(
                _each_place(right, fact.right, fact), _MOST_REWRITES if fact.right.args else 0
            ):
                if proof := (yield left, step.left, depth - 1):
                    return chain(proof, step)
        return None

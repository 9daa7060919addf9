"""Finds a derivation of one step from its cited rules.

In order of cost: one parallel rewrite; the same between normal forms under the cited structural laws;
and rewrites in a row, searched from both ends, with a parallel rewrite to close the gap.
"""

import heapq
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import count, product

from cka.algebra.decide.budgets import Budget
from cka.algebra.derive.derivation import (
    Deferred,
    Derivation,
    both,
    chain,
    flip,
    grow,
    inside,
    instance,
    same,
)
from cka.algebra.derive.matching import solve, whole, within
from cka.algebra.derive.normalise import Normaliser
from cka.algebra.derive.parallel_rewrite import ParallelRewrite
from cka.algebra.derive.rewrites import ZERO_IS_LEAST, Rewrite, local_equations, modulo, variables_of
from cka.core.fuel import Fuel
from cka.core.terms import Op, Term, add, join, minus, operands, star, subterms
from cka.core.terms.contexts import Layer, peel
from cka.core.terms.recursion import Walk, recurse
from cka.kernel.axioms import Relation

Wrap = Callable[[Derivation], Derivation]
_DEPTH = 3  # rewrites from each end
# Lowering any of these budgets can lose a proof that was accepted.
_ONE_REWRITE = Budget(3000, per_node=30)
NORMAL_FORMS = Budget(20_000, per_node=30)
_LOCAL_EQUATIONS = Budget(20_000, per_node=300)  # each short stretch is normalised by itself
_IN_A_ROW = 40_000
_IN_A_ROW_EXPANDING = 150_000  # rules that match anything branch far more
_THOROUGH = 30  # times the effort of a quick search
_LARGEST_PAID = 500_000  # nodes that earn fuel
_LARGEST_PAID_BEFORE_NORMAL_FORMS = 1000
_GUESSES = 6  # subterms tried for a variable that a rewrite brings in


def windows(left: Term, right: Term) -> list[tuple[Term, Term, Wrap]]:
    """The two terms, then ever smaller parts of them outside which they agree, each with its context."""
    layers = list(peel(left, right))
    pairs = [(left, right), *((layer.left, layer.right) for layer in layers)]
    return [(one, other, partial(_wrapped, layers, depth)) for depth, (one, other) in enumerate(pairs)]


def _wrapped(layers: Sequence[Layer], depth: int, proof: Derivation) -> Derivation:
    for _, _, op, head, tail in reversed(layers[:depth]):
        proof = inside(op, [*head, proof, *tail])
    return proof


class StepSearch:
    def __init__(self, rules: Sequence[Rewrite], normalise: Normaliser | None) -> None:
        self._rules = rules
        self._normalise = normalise
        self._cut_short = False
        self.ran_out = False

    def quick(self, goal: Relation, effort: float = 1) -> Derivation | None:
        return self._either_way(goal, lambda part: self._direct(part, effort))

    def thorough(self, goal: Relation, effort: float = 1) -> Derivation | None:
        """Sets `ran_out`: whether it failed with some search cut short, and not with all tried to its depth.

        Searches with rules that match anything do not count, since those can always go on.
        """
        self._cut_short = False
        proof = self._either_way(
            goal, lambda part: self._direct(part, _THOROUGH * effort) or self._in_a_row(part, effort)
        )
        self.ran_out = proof is None and self._cut_short
        return proof

    @contextmanager
    def _budget(self, amount: float, endless: bool = False) -> Iterator[Fuel]:
        with Fuel(amount) as fuel:
            yield fuel
        if fuel.burnt > amount and not endless:
            self._cut_short = True

    def _either_way(self, goal: Relation, find: Callable[[Relation], Derivation | None]) -> Derivation | None:
        proof = find(goal)
        if proof is None and goal.exact and any(not rule.exact for rule in self._rules):
            below = find(Relation(goal.left, goal.right, False))
            above = below and find(Relation(goal.right, goal.left, False))
            return both(below, above) if below and above else None
        return proof

    def _direct(self, goal: Relation, effort: float) -> Derivation | None:
        left, right, exact = goal
        size = min(left.size + right.size, _LARGEST_PAID)
        # Where normal forms would do too, they are the cheaper way through a large term.
        reach = (
            min(size, _LARGEST_PAID_BEFORE_NORMAL_FORMS)
            if effort <= 1 and self._normalise and all(map(self._structural, self._rules))
            else size
        )
        with self._budget(effort * _ONE_REWRITE.given(reach)) as fuel:
            if proof := ParallelRewrite(self._rules, exact, fuel)(left, right):
                return proof
        if self._normalise is None:
            return None
        parts = windows(left, right)
        with self._budget(effort * NORMAL_FORMS.given(size)) as fuel:
            bridge = ParallelRewrite([], exact, fuel)
            for one, other, wrap in dict.fromkeys([*parts[:-4:-1], parts[0]]):
                before, after = self._normalise(one, fuel), self._normalise(other, fuel)
                if proof := bridge(before.right, after.right):
                    return wrap(chain(before, proof, flip(after)))
        with self._budget(effort * _LOCAL_EQUATIONS.given(size)) as fuel:
            if local := local_equations(left, right, self._normalise, fuel):
                others = [rule for rule in self._rules if not self._structural(rule)]
                return ParallelRewrite([*local, *others], exact, fuel)(left, right)
        return None

    def _in_a_row(self, goal: Relation, effort: float) -> Derivation | None:
        parts = windows(goal.left, goal.right)
        inner, outer = parts[-1], parts[0]
        around_inner = parts[-2] if len(parts) > 1 else outer
        plans = [
            # window, focused, expanding
            (inner, True, False),
            (outer, True, False),
            (inner, False, False),
            (inner, False, True),
            (around_inner, False, True),
            (outer, True, True),
            (outer, False, False),
            (outer, False, True),
        ]
        for (left, right, wrap), focused, expanding in dict.fromkeys(plans):
            with self._budget(effort * (_IN_A_ROW_EXPANDING if expanding else _IN_A_ROW), expanding) as fuel:
                rules = self._rules
                if self._normalise:
                    rules = [
                        *rules,
                        *modulo([r for r in rules if not self._structural(r)], self._normalise, fuel),
                    ]
                walk = _Walk(
                    ParallelRewrite(rules, goal.exact, fuel),
                    self._normalise,
                    (left, right),
                    focused,
                    expanding,
                )
                if proof := walk.run():
                    return wrap(proof)
        return None

    def _structural(self, rule: Rewrite) -> bool:
        return bool(self._normalise and rule.source and rule.source.name in self._normalise.laws)


class _Walk:
    """Best-first search from both ends. Side 0 rewrites forwards from the left; side 1 backwards."""

    def __init__(
        self,
        bridge: ParallelRewrite,
        normalise: Normaliser | None,
        ends: tuple[Term, Term],
        focused: bool,
        expanding: bool,
    ) -> None:
        self._bridge = bridge
        self._fuel = bridge.fuel
        self._normalise = normalise
        self._ends = ends
        self._focused = focused  # leave alone what the other end has too
        self._expanding = expanding  # use rules that match anything, such as `x` to `x.1`
        self._parts = [dict.fromkeys(subterms(end)) for end in ends]
        self._trails: list[dict[Term, tuple[Term, Deferred] | None]] = [{end: None} for end in ends]
        self._memo: dict[tuple[Term, int], dict[Term, Deferred]] = {}

    def run(self) -> Derivation | None:
        ticket = count()
        heap = [(0, next(ticket), 0, side, end) for side, end in enumerate(self._ends)]
        targets = [[end] for end in self._ends]
        while heap:
            _, _, depth, side, term = heapq.heappop(heap)
            for other in targets[1 - side]:
                pair = (other, term) if side else (term, other)
                if proof := self._bridge(*pair):
                    return chain(self._trail(0, pair[0]), proof, self._trail(1, pair[1]))
            for new, lazy, cost in self._neighbours(term, side, depth):
                if new in self._trails[side]:
                    continue
                self._trails[side][new] = (term, lazy)
                if new in self._trails[1 - side]:
                    return chain(self._trail(0, new), self._trail(1, new))
                if depth + cost == 0:
                    targets[side].append(new)
                heapq.heappush(
                    heap, (self._rank(new, side, depth + cost), next(ticket), depth + cost, side, new)
                )
        return None

    def _rank(self, term: Term, side: int, depth: int) -> int:
        if depth == 0 or (depth == 1 and not self._focused):
            return depth
        mine = set(subterms(term))
        self._fuel.burn(1 + len(mine) // 8)
        return 3 * depth + len(mine.symmetric_difference(self._parts[1 - side]))

    def _trail(self, side: int, term: Term) -> Derivation:
        links = [same(term)]
        while (previous := self._trails[side][term]) is not None:
            term = previous[0]
            links.append(previous[1]())
        return chain(*(links if side else reversed(links)))

    def _neighbours(self, term: Term, side: int, depth: int) -> Iterator[tuple[Term, Deferred, int]]:
        if self._normalise:
            normal = self._normalise(term, self._fuel)
            yield normal.right, Deferred(lambda: flip(normal) if side else normal), 0
        if depth < _DEPTH:
            rewrites = recurse((term, side), self._rewrites, self._memo)
            yield from ((new, lazy, 1) for new, lazy in rewrites.items())

    def _rewrites(self, key: tuple[Term, int]) -> Walk[tuple[Term, int], dict[Term, Deferred]]:
        """Every term one rewrite away, with the means to prove that rewrite."""
        term, side = key
        found: dict[Term, Deferred] = {}
        op, items = (term.op, term.args) if term.args else (Op.SEQ, ())

        def offer(head: Sequence[Term], new: Term, lazy: Deferred, tail: Sequence[Term] = ()) -> None:
            self._fuel.burn(1 + len(items) // 8)
            result = star(new, op) if op & Op.STARS else join(op, [*head, new, *tail])
            found.setdefault(result, Deferred(lambda proof: inside(op, [*head, proof, *tail]), lazy))

        for rule in self._bridge.rules:
            pattern = rule.right if side else rule.left
            if rule is ZERO_IS_LEAST or (pattern.op == Op.WILDCARD and not self._expanding):
                continue
            if not (op & Op.LISTS and items and pattern.op in (op, Op.WILDCARD)):
                for binding in solve([whole(pattern, term)], {}, self._fuel):
                    found.update(self._results(rule, binding, side))
                continue
            for start in range(len(items)) if op == Op.SEQ else (0,):
                for binding in solve([within(op, pattern, items[start:])], {}, self._fuel):
                    used = operands(instance(pattern, binding), op)
                    rest = items[start + len(used) :] if op == Op.SEQ else minus(items, used)
                    for new, lazy in self._results(rule, binding, side):
                        offer(items[:start], new, lazy, rest)
        for index, item in enumerate(items):
            if side and op == Op.SUM and not self._bridge.exact:
                fewer = add(*items[:index], *items[index + 1 :])
                found.setdefault(fewer, Deferred(partial(grow, fewer, term)))
            if not (self._focused and item in self._parts[1 - side]):
                for new, lazy in (yield item, side).items():
                    offer(items[:index], new, lazy, items[index + 1 :])
        return found

    def _results(
        self, rule: Rewrite, binding: dict[Term, Term], side: int
    ) -> Iterator[tuple[Term, Deferred]]:
        result = rule.left if side else rule.right
        for values, premises in self._bridge.premises(rule, binding):
            free = [name for name in variables_of(result) if name not in values]
            if free and not self._expanding:
                continue
            for guess in product(self._guesses(side) if free else (), repeat=len(free)):
                self._fuel.burn()
                full = values | dict(zip(free, guess, strict=True))
                if rule.fits(full):
                    yield instance(result, full), Deferred(partial(rule.prove, full, premises))

    def _guesses(self, side: int) -> list[Term]:
        return sorted(self._parts[1 - side], key=lambda part: part in self._parts[side])[:_GUESSES]

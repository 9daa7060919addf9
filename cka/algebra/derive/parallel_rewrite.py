"""One parallel rewrite: cited rules at any number of disjoint places, beside added summands.

Both terms are known, so the search is directed by them. It aligns their operands, and asks of each pair
or group that differs that one rule, matched against both sides at once, accounts for it.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import TypeVar

from cka.algebra.decide.budgets import Budget
from cka.algebra.derive.derivation import Derivation, chain, grow, grows, inside, instance, same
from cka.algebra.derive.matching import Goal, solve, subsets, whole, within
from cka.algebra.derive.pairing import likely_pairs
from cka.algebra.derive.rewrites import ZERO_IS_LEAST, Rewrite
from cka.core.fuel import Fuel
from cka.core.terms import Op, Term, join, minus, operands
from cka.core.terms.recursion import Asking, Nested, Walk, flattened, recurse
from cka.kernel.axioms import Relation

S = TypeVar("S", bound=Hashable)
Items = tuple[Term, ...]
Pair = tuple[Term, Term]
Candidate = Derivation | Pair  # a rewrite, or two terms between which there may be one
_Search = Walk[Pair, Derivation | None]
_Premises = tuple[dict[Term, Term], tuple[Derivation, ...]]
_FEW = 6  # operands that differ
_MANY = 32  # operands that differ, from which a search operand by operand is too slow
_ONE_PAIR = Budget(300, per_node=30)
_LARGEST_PAID = 10_000  # nodes of a pair that earn fuel
_SLACK = 3  # how many operands longer than its summand a stretch may be


def _path(
    start: S,
    moves: Callable[[S], Iterator[Candidate]],
    after: Callable[[S, Derivation], S],
    done: Callable[[S], bool],
) -> Asking[Pair, Derivation | None, tuple[list[Derivation], S] | None]:
    """Depth-first search for moves that lead from `start` to a state that is done."""
    seen = {start}
    taken: list[Derivation] = []
    stack = [(start, moves(start))]
    while stack:
        source, candidates = stack[-1]
        for candidate in candidates:
            proof = candidate if isinstance(candidate, Derivation) else (yield candidate)
            if proof and (state := after(source, proof)) not in seen:
                seen.add(state)
                taken.append(proof)
                if done(state):
                    return taken, state
                stack.append((state, moves(state)))
                break
        else:
            stack.pop()
            del taken[-1:]
    return None


class ParallelRewrite:
    def __init__(self, rules: Sequence[Rewrite], exact: bool, fuel: Fuel, pairs_off: bool = True) -> None:
        self._pairs_off = pairs_off
        self._cited = rules
        self.rules = [rule for rule in rules if rule.exact] if exact else [*rules, ZERO_IS_LEAST]
        self.exact = exact
        self.fuel = fuel
        self._memo: dict[Pair, Derivation | None] = {}
        self._for_premises: dict[tuple[object, bool], ParallelRewrite] = {}

    def __call__(self, left: Term, right: Term) -> Derivation | None:
        return recurse((left, right), self._find, self._memo)

    def _find(self, pair: Pair) -> _Search:
        left, right = pair
        if left is right:
            return same(left)
        self.fuel.burn()
        op = right.op
        if not self.exact and grows(left, right):
            return grow(left, right)
        if left.op == op == Op.SEQ:
            return (yield from self._sequences(left.args, right.args))
        if left.op == op and op & Op.LISTS:
            return (yield from self._multisets(op, left.args, right.args))
        if left.op == op and op & Op.STARS and (body := (yield left.args[0], right.args[0])):
            return inside(op, [body])
        for proof in self._at_root(left, right):
            return proof
        if op == Op.SUM and not self.exact:
            return (yield from self._multisets(op, (left,), right.args))
        return None

    def _at_root(self, left: Term, right: Term) -> Iterator[Derivation]:
        for rule in self.rules:
            if rule.left.op in (left.op, Op.WILDCARD) and rule.right.op in (right.op, Op.WILDCARD):
                yield from self._instances(rule, [whole(rule.left, left), whole(rule.right, right)])

    def _instances(self, rule: Rewrite, goals: list[Goal]) -> Iterator[Derivation]:
        for binding in solve(goals, {}, self.fuel):
            for values, premises in self.premises(rule, binding):
                yield rule.prove(values, premises)
                break

    def premises(self, rule: Rewrite, binding: dict[Term, Term]) -> Iterator[_Premises]:
        """The ways to prove the rule's premises from the other rules, binding any variables left."""
        return flattened(self._later_premises(rule, binding, ()))

    def _later_premises(
        self, rule: Rewrite, binding: dict[Term, Term], proved: tuple[Derivation, ...]
    ) -> Nested[_Premises]:
        if not rule.fits(binding):
            return
        completed = {**rule.implied(binding), **binding}
        if len(proved) == len(rule.premises):
            yield completed, proved
            return
        premise = rule.premises[len(proved)]
        if (rule.source, premise.exact) not in self._for_premises:
            others = [other for other in self._cited if other.source is not rule.source]
            self._for_premises[rule.source, premise.exact] = ParallelRewrite(others, premise.exact, self.fuel)
        bridge = self._for_premises[rule.source, premise.exact]
        # The other reasons may write a complement in another way than it is implied.
        for known in (binding,) if completed == binding else (completed, binding):
            for values in bridge._groundings(premise, known):
                if proof := bridge(instance(premise.left, values), instance(premise.right, values)):
                    yield self._later_premises(rule, values, (*proved, proof))

    def _groundings(self, premise: Relation, binding: dict[Term, Term]) -> Iterator[dict[Term, Term]]:
        """Bind a premise's free variables by lining it up with some rule, from whichever side is known."""
        sides = [instance(side, binding) for side in premise[:2]]
        free = [bool(side.ops & Op.WILDCARD) for side in sides]
        if not any(free):
            yield binding
            return
        for rule in self.rules:
            known = [whole(rule[at], sides[at]) for at in (0, 1) if not free[at]]  # type: ignore[arg-type]
            for values in filter(rule.fits, solve(known, {}, self.fuel)):
                offered = [instance(rule.left, values), instance(rule.right, values)]
                if not (offered[0].ops | offered[1].ops) & Op.WILDCARD:
                    yield from solve(list(map(whole, sides, offered)), binding, self.fuel)

    def _rewrites(self, op: int, left: Items, right: Items) -> Iterator[Derivation]:
        for rule in self.rules:
            yield from self._instances(rule, [within(op, rule.left, left), within(op, rule.right, right)])

    def _sequences(self, left: Items, right: Items) -> _Search:
        def after(state: tuple[int, int], proof: Derivation) -> tuple[int, int]:
            return state[0] + len(operands(proof.left, Op.SEQ)), state[1] + len(operands(proof.right, Op.SEQ))

        end = (len(left), len(right))
        found = yield from _path((0, 0), lambda state: self._leading(left, right, *state), after, end.__eq__)
        return inside(Op.SEQ, found[0]) if found else None

    def _leading(self, left: Items, right: Items, i: int, j: int) -> Iterator[Candidate]:
        if i == len(left) or j == len(right):
            return
        yield left[i], right[j]
        if self.rules:
            yield from self._rewrites(Op.SEQ, left[i:], right[j:])
        if not self.exact and right[j].op == Op.SUM:
            longest = max(len(operands(summand, Op.SEQ)) for summand in right[j].args)
            for end in range(i + 2, min(len(left), i + longest + _SLACK) + 1):
                yield join(Op.SEQ, left[i:end]), right[j]

    def _multisets(self, op: int, left: Items, right: Items) -> _Search:
        may_grow = op == Op.SUM and not self.exact

        def moves(state: tuple[Items, Items]) -> Iterator[Candidate]:
            self.fuel.burn(1 + len(state[0]) // 8)
            return self._explanations(op, *state)

        def after(state: tuple[Items, Items], proof: Derivation) -> tuple[Items, Items]:
            gone, new = operands(proof.left, op), operands(proof.right, op)
            return tuple(minus(state[0], gone)), tuple(minus(state[1], new))

        def done(state: tuple[Items, Items]) -> bool:
            return not minus(*state) and (may_grow or len(state[0]) == len(state[1]))

        found = (
            self._at_once(op, left, right)
            or self._in_pairs(left, right)
            or (yield from _path((left, right), moves, after, done))
        )
        if found is None:
            return None
        proof = inside(op, [*found[0], *found[1][0]])
        return chain(proof, grow(proof.right, join(op, right)))

    def _at_once(
        self, op: int, left: Items, right: Items
    ) -> tuple[list[Derivation], tuple[Items, Items]] | None:
        """One rewrite of many operands, which a search operand by operand is slow to find."""
        gone, new = minus(left, right), minus(right, left)
        if gone and new and len(gone) + len(new) > _FEW:
            for proof in self._at_root(join(op, gone), join(op, new)):
                shared = tuple(minus(left, gone))
                return [proof], (shared, shared)
        return None

    def _in_pairs(self, left: Items, right: Items) -> tuple[list[Derivation], tuple[Items, Items]] | None:
        """Many operands that are each rewritten alone, in linear time.

        This is a guess, and ends at the first pair that fails. It has fuel of its own, so that the full search
        loses nothing by it.
        """
        if not self._pairs_off or len(left) < _MANY:
            return None
        gone, new = minus(left, right), minus(right, left)
        if len(gone) < _MANY or len(gone) != len(new):
            return None
        proofs = []
        for one, other in likely_pairs(gone, new):
            proof = None
            with Fuel(_ONE_PAIR.given(min(one.size + other.size, _LARGEST_PAID))) as fuel:
                proof = ParallelRewrite(self._cited, self.exact, fuel, pairs_off=False)(one, other)
            if proof is None:
                return None
            proofs.append(proof)
        shared = tuple(minus(left, gone))
        return proofs, (shared, shared)

    def _explanations(self, op: int, left: Items, right: Items) -> Iterator[Candidate]:
        """Rewrites that account for one operand that only one side has, the likeliest first."""
        gone, new = minus(left, right), minus(right, left)
        shared = minus(left, gone)
        pivot = (gone or new)[0]

        def pairs(others: list[Term]) -> Iterator[Pair]:
            for other in dict.fromkeys(others):
                if other is not pivot:
                    yield (pivot, other) if gone else (other, pivot)

        def rewrites(before: list[Term], after: list[Term]) -> Iterator[Derivation]:
            for proof in self._rewrites(op, tuple(before), tuple(after)):
                if pivot in operands(proof.left if gone else proof.right, op):
                    yield proof

        grouped = op == Op.PAR and gone and not self.exact  # several threads may become one summand
        choices = dict.fromkeys(item for item in new + shared if item.op == Op.SUM) if grouped else {}
        for choice in choices:
            for summand in choice.args:
                if summand.op == op and pivot in summand.args and not minus(summand.args, left):
                    yield grow(summand, choice)
        if gone and new:
            yield from pairs(sorted(new, key=lambda other: -len(set(other.args) & set(pivot.args))))
            yield from rewrites(gone, new)
        if shared:
            yield from rewrites(gone + shared, new + shared)
            yield from pairs(shared)
        for choice in choices:
            for others in subsets(gone[1:] + shared):
                yield join(op, [pivot, *others]), choice

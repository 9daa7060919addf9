"""Finds a step by the method `bool`, alone or beside other rules.

Alone, it brings both sides to a normal form. Other rules rewrite up to that normal form. Beside them, and for `<=`,
Boolean algebra is also a few rewrite rules whose variables match only tests.
"""

from collections.abc import Callable, Iterator, Sequence

from cka.algebra.derive.boolean import BooleanAlgebra
from cka.algebra.derive.boolean_forms import BooleanNormaliser
from cka.algebra.derive.derivation import (
    Binding,
    Derivation,
    both,
    chain,
    flip,
    inside,
    instance,
    method,
    same,
)
from cka.algebra.derive.laws import times
from cka.algebra.derive.normalise import DISTRIBUTIVE, Normaliser
from cka.algebra.derive.parallel_rewrite import ParallelRewrite
from cka.algebra.derive.rewrites import Rewrite, is_ground, variable
from cka.algebra.derive.step_search import NORMAL_FORMS, StepSearch
from cka.core.boolean import complement
from cka.core.fuel import Fuel
from cka.core.terms import ONE, Op, Term, add, flat, seq
from cka.kernel.axioms import Relation

_B, _C, _X = map(variable, "bcx")
_EFFORT_WITH_BOOLEAN_RULES = 1 / 5  # in a row; they match almost anywhere, and each match costs a comparison


def _boolean_rules(algebra: BooleanAlgebra) -> list[Rewrite]:
    """Each rule rests on some relations between tests. Beside `x`, a test may become 1 and so vanish."""

    def rule(left: Term, right: Term, exact: bool, *factors: tuple[Term, Term]) -> Rewrite:
        def relations(binding: Binding) -> list[Relation]:
            return [
                Relation(instance(one, binding), instance(other, binding), exact) for one, other in factors
            ]

        def fits(binding: Binding) -> bool:
            return all(
                each.left is each.right
                or (each.left.ops | each.right.ops) & Op.WILDCARD
                or algebra.holds(each)
                for each in relations(binding)
            )

        def prove(binding: Binding, _: Sequence[Derivation]) -> Derivation:
            parts = [
                same(each.left) if each.left is each.right else algebra.prove(each)
                for each in relations(binding)
            ]
            found = parts[0]
            if len(parts) > 1:
                found = times(parts)
                before, after = (
                    algebra.reduce.equate(instance(left, binding), found.left),
                    instance(right, binding),
                )
                found = chain(before, found, algebra.reduce.equate(found.right, after))
            return method("bool", found)

        return Rewrite(left, right, exact, (), prove, fits=fits)

    rules = []
    kept = (_X, _X)
    for exact in (True, False):
        rules += [
            rule(_B, _C, exact, (_B, _C)),
            rule(seq(_B, _X), _X, exact, (_B, ONE), kept),
            rule(seq(_X, _B), _X, exact, kept, (_B, ONE)),
            rule(seq(_B, _X, _C), _X, exact, (_B, ONE), kept, (_C, ONE)),
        ]
    return [
        *rules,
        rule(_X, seq(_B, _X), True, (ONE, _B), kept),
        rule(_X, seq(_X, _B), True, kept, (ONE, _B)),
        rule(seq(_B, _C), seq(_C, _B), True, (seq(_B, _C), seq(_C, _B))),
        rule(add(_B, _C), ONE, True, (add(_B, _C), ONE)),
    ]


def _between_tests(algebra: BooleanAlgebra, goal: Relation, ground: Sequence[Rewrite]) -> Derivation | None:
    """A relation between tests, from the rules `b <= c` between tests: `l <= r + b.!c <= r + c.!c <= r`."""
    exceptions = [
        times([rule.prove({}, ()), flat(complement(rule.right))])
        for rule in ground
        if None not in (algebra.atoms(rule.left), algebra.atoms(rule.right))
    ]
    if not exceptions:
        return None

    def below(left: Term, right: Term) -> Derivation | None:
        middle = inside(Op.SUM, [right, *exceptions])
        first, last = Relation(left, middle.left, False), Relation(middle.right, right, False)
        if not algebra.holds(first):
            return None
        return chain(method("bool", algebra.prove(first)), middle, method("bool", algebra.prove(last)))

    forwards = below(goal.left, goal.right)
    if not forwards or not goal.exact:
        return forwards
    backwards = below(goal.right, goal.left)
    return backwards and both(forwards, backwards)


def _from_either_form(
    goal: Relation, tests: Normaliser, find: Callable[[Relation, float], Derivation | None], effort: float
) -> Derivation | None:
    """Search between the sides as they are written, and then between their normal forms."""
    if proof := find(goal, effort):
        return proof
    before, after = tests(goal.left), tests(goal.right)
    normal = Relation(before.right, after.right, goal.exact)
    if normal != goal and (proof := find(normal, effort)):
        return chain(before, proof, flip(after))
    return None


class BooleanSearch:
    """As `StepSearch`, with Boolean algebra beside the rules."""

    def __init__(self, rules: Sequence[Rewrite], normalise: Normaliser | None) -> None:
        self._rules = rules
        self._normalise = normalise
        self.ran_out = False

    def quick(self, goal: Relation, effort: float = 1) -> Derivation | None:
        return self._find(goal, effort, thorough=False)

    def thorough(self, goal: Relation, effort: float = 1) -> Derivation | None:
        return self._find(goal, effort, thorough=True)

    def _find(self, goal: Relation, effort: float, thorough: bool) -> Derivation | None:
        self.ran_out = False
        ground = [rule for rule in self._rules if is_ground(rule)]
        terms = [goal.left, goal.right, *(side for rule in ground for side in (rule.left, rule.right))]
        algebra = BooleanAlgebra(terms)
        tests, boolean = BooleanNormaliser(algebra, terms), _boolean_rules(algebra)
        if algebra.holds(goal):
            return method("bool", algebra.prove(goal))
        if proof := self._by_normal_forms(goal, tests, boolean, effort):
            return proof
        if goal.exact and not self._rules and not self._normalise:
            return None
        rules = [*self._rules, *(each for rule in ground for each in tests.loosened(rule))]
        search = StepSearch([*rules, *boolean], self._normalise)
        if proof := _from_either_form(goal, tests, search.quick, effort):
            return proof
        if (proof := _between_tests(algebra, goal, ground)) or not thorough:
            return proof
        up_to_tests = StepSearch(rules, tests)
        if proof := up_to_tests.thorough(goal, effort):
            return proof
        self.ran_out |= up_to_tests.ran_out
        return _from_either_form(goal, tests, search.thorough, effort * _EFFORT_WITH_BOOLEAN_RULES)

    def _by_normal_forms(
        self, goal: Relation, tests: Normaliser, boolean: Sequence[Rewrite], effort: float
    ) -> Derivation | None:
        budget = effort * NORMAL_FORMS.given(goal.left.size + goal.right.size)
        for passes in self._passes(tests):
            with Fuel(budget) as fuel:
                before, after = same(goal.left), same(goal.right)
                for normalise in passes:
                    before = chain(before, normalise(before.right, fuel))
                    after = chain(after, normalise(after.right, fuel))
                bridge = ParallelRewrite([] if goal.exact else boolean, goal.exact, fuel)
                if proof := bridge(before.right, after.right):
                    return chain(before, proof, flip(after))
            self.ran_out |= fuel.burnt > budget
        return None

    def _passes(self, tests: Normaliser) -> Iterator[Sequence[Normaliser]]:
        """Distribution brings tests together, and tests that are written alike make summands repeat."""
        if self._normalise:
            yield (
                self._normalise,
                tests,
                Normaliser(self._normalise.laws - DISTRIBUTIVE, self._normalise.label),
            )
        yield (tests,)

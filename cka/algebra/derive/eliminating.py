"""Rebuilds what is decided under hypotheses, or with tests, by eliminating the hypotheses as the procedures do.

From `r = 0`, the term z for all that r rules out is 0 too. So `x <= y` follows from `x <= y + z`, which needs no
hypothesis and is left to a subset construction.
"""

from collections.abc import Iterator, Sequence

from cka.algebra.decide import kat
from cka.algebra.decide.kat.hypotheses import Idle, guards, meaning
from cka.algebra.derive.boolean import BooleanAlgebra
from cka.algebra.derive.derivation import Derivation, axiom, both, chain, flip, grow, grows, inside, same
from cka.algebra.derive.laws import join_below, times
from cka.algebra.derive.places import everywhere
from cka.algebra.derive.rebuild.guarded import GuardedSubsets
from cka.algebra.derive.rebuild.reduction import Reducer
from cka.algebra.derive.rebuild.subsets import Subsets
from cka.algebra.derive.step_search import windows
from cka.algebra.semantics.theories import has_exchange
from cka.core.boolean import complement, is_literal, is_test
from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.core.terms import ONE, SEQUENTIAL, ZERO, Op, Term, actions, add, compose, flat, star
from cka.kernel.axioms import Relation, Theory

_GUIDANCE = 20_000  # for the decision procedure, on the part in which two sides differ
_WINDOWS = 3  # such parts that are tried, the smallest first


def under_zeros(goal: Relation, given: Sequence[Derivation], theory: Theory) -> Derivation:
    """For a goal without `||` and `<*>` that follows from the given `r = 0`."""
    reducer, anything = Reducer(refolds=False), _anything(goal, given)
    orders = [chain(order, reducer(order.right)) for each in given for order in _orders(each)]
    zero = _joined([order for order in orders if order.right is ZERO], reducer)
    engine = Subsets(SEQUENTIAL, lambda _one, _other: None, has_exchange(theory))
    if not has_exchange(theory):
        return _Inclusions(engine, _as_factor(zero, anything, reducer), reducer).prove(goal)
    beside = times([zero, anything], Op.PAR)
    return _Inclusions(engine, _joined([chain(beside, reducer(beside.right))], reducer), reducer).prove(goal)


def with_tests(goal: Relation, given: Sequence[Derivation]) -> Derivation:
    """For a goal that the procedure for `kat` proves from the given facts."""
    relations = [each.relation for each in given]
    for one, other, wrap in windows(goal.left, goal.right)[: -_WINDOWS - 1 : -1]:
        if one is not goal.left and _holds(part := Relation(one, other, goal.exact), relations):
            return wrap(_as_a_whole(part, given))
    return _as_a_whole(goal, given)


def _holds(goal: Relation, given: Sequence[Relation]) -> bool:
    with Fuel(_GUIDANCE) as fuel:
        return kat.find_difference(goal, given, fuel) is None
    return False


def _as_a_whole(goal: Relation, given: Sequence[Derivation]) -> Derivation:
    if _holds(goal, ()):
        given = ()
    reducer, anything = Reducer(refolds=False), _anything(goal, given)
    engine = GuardedSubsets(anything, BooleanAlgebra([goal.left, goal.right]))
    plain = _Inclusions(engine, same(ZERO), reducer)
    idles: dict[Term, list[tuple[Idle, Derivation]]] = {}
    zeros: list[Derivation] = []
    for each in given:
        if isinstance(idle := meaning(each.relation), Idle):
            idles.setdefault(idle.action, []).append((idle, each))
        else:
            zeros += [zero for order in _orders(each) for zero in _zeros(order, plain)]
    values = {letter: _replacement(letter, facts, plain) for letter, facts in idles.items()}
    zero = _joined([chain(flip(everywhere(each.left, values)), each) for each in zeros], reducer)
    before, after = everywhere(goal.left, values), everywhere(goal.right, values)
    inclusions = _Inclusions(engine, _as_factor(zero, anything, reducer), reducer)
    return chain(before, inclusions.prove(Relation(before.right, after.right, goal.exact)), flip(after))


class _Inclusions:
    def __init__(self, engine: Subsets, ruled_out: Derivation, reducer: Reducer) -> None:
        """`ruled_out` shows `z <= 0` for a reduced z."""
        self._engine = engine
        self._ruled_out = ruled_out
        self._reduce = reducer

    def prove(self, goal: Relation) -> Derivation:
        before, after = self._reduce(goal.left), self._reduce(goal.right)
        proof = self._below(before.right, after.right)
        if goal.exact:
            proof = both(proof, self._below(after.right, before.right))
        return chain(before, proof, flip(after))

    def _below(self, left: Term, right: Term) -> Derivation:
        if grows(left, right):
            return grow(left, right)
        widened = chain(inside(Op.SUM, [right, self._ruled_out]), axiom("A7", x=right))
        reduced = self._reduce(widened.left)
        proof = self._engine.prove(left, reduced.right, Fuel())
        if proof is None:
            raise InternalError("a search took a false claim for decided under its hypotheses")
        return chain(proof, flip(reduced), widened) if reduced.right is not right else proof


def _anything(goal: Relation, given: Sequence[Derivation]) -> Term:
    """The star of all actions."""
    sides = [side for each in (goal, *(fact.relation for fact in given)) for side in (each.left, each.right)]
    letters = [letter for letter in actions(*sides) if not is_literal(letter)]
    return star(add(*letters)) if letters else ONE


def _orders(fact: Derivation) -> list[Derivation]:
    """An equation is read in both directions."""
    return [fact, flip(fact)] if fact.exact else [fact]


def _joined(zeros: Sequence[Derivation], reducer: Reducer) -> Derivation:
    """From each `r <= 0`, the same for their reduced sum."""
    joined = join_below(zeros, ZERO)
    return chain(flip(reducer(joined.left)), joined)


def _as_factor(zero: Derivation, anything: Term, reducer: Reducer) -> Derivation:
    """From `r <= 0`, `u.r.u <= 0`."""
    within = times([anything, zero, anything])
    return _joined([chain(within, reducer(within.right))], reducer)


def _zeros(order: Derivation, plain: _Inclusions) -> Iterator[Derivation]:
    """From `x <= p.y.q`, that `!p.x` and `x.!q` are 0, or x itself if the right side is."""
    if _holds(Relation(order.right, ZERO, False), ()):
        bounds = [order]
    else:
        first, last = (flat(complement(test)) for test in guards(order.right))
        bounds = [times([first, order]), times([order, last])]
    for bound in bounds:
        yield chain(bound, plain.prove(Relation(bound.right, ZERO, False)))


def _replacement(letter: Term, facts: Sequence[tuple[Idle, Derivation]], plain: _Inclusions) -> Derivation:
    """From `p.a = p` and `a.q = q`, `a = p.a + a.q + !p.a.!q = p + q + !p.a.!q`."""
    firsts = [flat(complement(idle.test)) for idle, _ in facts if idle.test_is_first]
    lasts = [flat(complement(idle.test)) for idle, _ in facts if not idle.test_is_first]
    equations = [fact if is_test(fact.right) else flip(fact) for _, fact in facts]
    cases = inside(Op.SUM, [*equations, compose(Op.SEQ, [*firsts, letter, *lasts])])
    return chain(plain.prove(Relation(letter, cases.left, True)), cases)

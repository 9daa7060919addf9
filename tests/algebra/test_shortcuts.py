"""Wide claims, the limits of the step search, and notation that strays into a decider."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cka
from cka.algebra.decide import find_difference
from cka.algebra.derive.derivation import axiom_fact
from cka.algebra.derive.pairing import likely_pairs
from cka.algebra.derive.replay import Replay
from cka.algebra.derive.rewrites import rewrite_rules, rule_of
from cka.algebra.derive.step_search import StepSearch
from cka.algebra.semantics.membership import is_member
from cka.core.errors import InternalError
from cka.core.terms import Op, action, add, flat, node, par
from cka.kernel.axioms import THEORIES, Relation
from support import STAR_FREE, terms


def equation(left, right):
    return Relation(flat(cka.parse(left)), flat(cka.parse(right)), True)


def search_by(name):
    return StepSearch(rewrite_rules([rule_of(axiom_fact(name))]), None)


@pytest.mark.parametrize("theory", THEORIES)
@pytest.mark.parametrize("stray", [cka.parse("a^2"), node(Op.VARIABLE, (), "0"), node(Op.WILDCARD, (), "?x")])
def test_notation_is_no_term_to_decide(theory, stray):
    with pytest.raises(InternalError, match="should have been expanded"):
        find_difference(Relation(stray, action("a"), False), theory)
    with pytest.raises(InternalError, match="should have been expanded"):
        is_member(action("a"), stray, theory)


@given(st.sampled_from(THEORIES), *[terms(STAR_FREE, "ab", 3)] * 3)
def test_shared_threads_change_no_verdict(theory, x, y, z):
    shared = [action("wide")] * 16
    wide = Relation(par(*shared, x), add(par(*shared, y), par(*shared, z)), False)
    assert (find_difference(wide, theory) is None) == (find_difference(wide, theory, shortcuts=False) is None)


@given(st.lists(st.tuples(terms(leaves=3), terms(leaves=3)), min_size=1, max_size=6))
def test_pairing_uses_each_operand_once(pairs):
    before, after = zip(*pairs, strict=True)
    ones, others = zip(*likely_pairs(before, after), strict=True)
    assert add(*ones) is add(*before)
    assert add(*others) is add(*after)


@pytest.mark.parametrize("extra", [("c", "c"), ("1 + c.c*", "c*")])
def test_a_long_sum_is_rewritten_summand_by_summand(extra):
    left, right = (
        " + ".join(form.format(i) for i in range(40)) for form in ("(1 + a{0}.a{0}*).b", "a{0}*.b")
    )
    goal = equation(f"{left} + {extra[0]}", f"{right} + {extra[1]}")
    theorem = Replay().prove(search_by("A12").quick(goal), goal)
    assert (theorem.left, theorem.right) == goal.equation


def test_the_step_search_says_why_it_gave_up():
    search, true, false = search_by("A5"), equation("a.(b + c)", "a.b + a.c"), equation("a.b", "b.a")
    assert search.thorough(true, effort=0) is None
    assert search.ran_out
    assert search.thorough(false) is None
    assert not search.ran_out
    assert search.thorough(true) is not None
    assert not search.ran_out

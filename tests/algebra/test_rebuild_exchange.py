"""Derivations for exchange under stars and `<*>`."""

from random import Random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import cka
from cka.algebra.derive.rebuild.interleaving import Interleaving
from cka.algebra.derive.rebuild.reduction import Reducer
from cka.algebra.derive.rebuild.thread_states import with_plain_loops
from cka.algebra.derive.replay import Replay
from cka.core.fuel import Fuel
from cka.core.terms import ZERO, flat
from cka.kernel.axioms import Relation
from support import CASES, naive, rows
from support.certified import certified
from support.lowered_claims import lowered_claim
from support.replicated_claims import near_miss


def reduced(left, right):
    return Relation(*(Reducer(refolds=False)(flat(side)).right for side in (left, right)), False)


def is_derived(goal, effort=20_000):
    """By the search over threads alone, as the kernel confirms."""
    with Fuel(effort) as fuel:
        if proof := Interleaving().prove(goal.left, goal.right, fuel):
            theorem = Replay().prove(proof, goal)
            assert not theorem.hypotheses and not theorem.oracles
            return True
    return False


def test_known_true_claims_get_proofs_that_check():
    true = [row for row in rows(CASES / "replication.tsv") if row["verdict"] == "proved"]
    for row in Random(1).sample(true, 10):  # the benchmark takes them all
        certified(row["claim"], row["theory"])


@pytest.mark.parametrize(
    "claim",
    [
        pytest.param("a.(a + b)* <= (a.b*)<*>", id="threads that can end are kept"),
        pytest.param("(a.(a.b)<*>.b)<*> <= (a.b)<*>", id="a loop absorbs"),
        pytest.param("a.b<*>.c <= (a.b<*>.c)<*>", id="a loop within a thread absorbs"),
        pytest.param("(a.a.a.b.b.b)* <= (a.b)<*>", id="the bound rises"),
        pytest.param("((a || a).(b || b))* <= (a.b)<*>", id="a loop is dealt to both halves"),
        pytest.param("((a || a || b || b).c.c)* <= ((a || b).c)<*>", id="threads are regrouped"),
        pytest.param("(a.(b || c).d)* <= (a.(b || c.d))<*>", id="a parallel within a thread"),
        pytest.param("(a.c || b.c || d).e <= (a || b)<*>.e || c<*> || d", id="company within a thread"),
        pytest.param("((a + b) || c)* <= (a || c + b || c)<*>", id="cases by choices"),
        pytest.param("(a.c || b*).c <= (a.c)<*>.(1 + c) || (b*.c)<*>", id="cases by where a thread leads"),
    ],
)
def test_each_way_to_read_the_left_side(claim):
    assert is_derived(reduced(*map(cka.parse, claim.split(" <= "))))


def test_claims_made_by_sound_steps_are_derived():
    random = Random(1)
    for _ in range(25):
        goal = reduced(*lowered_claim(random)[:2])
        assert is_derived(goal), goal


@settings(max_examples=60)
@given(st.randoms(use_true_random=True))
def test_nothing_false_is_derived(random):
    goal = reduced(*near_miss(random, "cka", steps=3, size=5))
    assume(ZERO not in goal[:2])
    assert not is_derived(goal, 2000) or naive.holds(goal, "cka", 4)


@pytest.mark.parametrize(
    ("term", "plain"),
    [
        ("a*<*>*", "a<*>"),
        ("(1 + a<*>.b*)<*>", "(a + b)<*>"),
        ("(a<*>.b)<*>*", "(a<*>.b)<*>"),
        ("(a* + b).c*<*>", "(a* + b).c<*>"),
    ],
)
def test_nested_stars_in_a_loop_are_opened(term, plain):
    goal = reduced(cka.parse(plain), cka.parse(term))
    assert not Replay().prove(with_plain_loops(goal.right), goal).hypotheses

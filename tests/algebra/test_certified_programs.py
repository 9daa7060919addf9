"""What is decided with tests, or under hypotheses `r = 0`, reaches the kernel."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from test_kat import random_claim, random_hypothesis

from cka.algebra.decide import kat, zero_hypotheses
from cka.algebra.derive.derivation import assumed, flat_relation, law
from cka.algebra.derive.eliminating import under_zeros, with_tests
from cka.algebra.derive.replay import Replay
from cka.core.boolean import laws_of_tests
from cka.core.fuel import Fuel
from cka.core.terms import ZERO
from cka.kernel import certificate
from cka.kernel.axioms import Relation, usable
from cka.run.loader import read_claim
from support import CASES, REGULAR, load, random_term, rows, settle_entry

LARGEST = 25  # nodes of a random claim
RANDOMS = st.randoms(use_true_random=True)


def assert_derives(rebuild, goal, hypotheses, theory):
    proof = rebuild(flat_relation(goal), [law(assumed("hyp", each)) for each in hypotheses])
    theorem = Replay().prove(proof, goal)
    allowed = [*hypotheses, *laws_of_tests([goal, *hypotheses])]
    assert (theorem.left, theorem.right) == goal.equation
    assert theorem.hypotheses <= {each.equation for each in allowed}
    assert usable(theorem.theory, theory)
    assert not theorem.oracles


@settings(max_examples=12)
@given(RANDOMS, st.integers(0, 2))
def test_what_is_decided_with_tests_is_derived(choose, count):
    """The hypotheses are needed, if there are any."""
    while True:
        goal, hypotheses = random_claim(choose), [random_hypothesis(choose) for _ in range(count)]
        if goal.left.size + goal.right.size > LARGEST:
            continue
        if not all(map(kat.takes, hypotheses)) or kat.find_difference(goal, hypotheses, Fuel()):
            continue
        if not hypotheses or kat.find_difference(goal, (), Fuel()):
            break
    assert_derives(with_tests, goal, hypotheses, "pomset")


@settings(max_examples=20)
@given(RANDOMS, st.sampled_from(["cka", "pomset"]))
def test_what_is_decided_under_zeros_is_derived(choose, theory):
    while True:
        left, right, *zeros = (random_term(choose, size, REGULAR) for size in (8, 8, 3, 5))
        goal = Relation(left, right, choose.random() < 0.5)
        hypotheses = [Relation(zeros[0], ZERO, False), Relation(ZERO, zeros[1], True)]
        if not zero_hypotheses.find_difference(goal, hypotheses, theory, Fuel()):
            break
    assert_derives(lambda *question: under_zeros(*question, theory), goal, hypotheses, theory)


@pytest.mark.parametrize(
    ("theory", "claim"),
    [
        ("pomset", "a.b = 0, b.a = 0 => (a + b)* = a* + b*"),
        ("cka", "a.b = 0 => (a + b + c)* = (b + c)*.(a + c)*"),
        ("kat", "{p} a {q}, {q} b {p} => {p} a.b {p}"),
        ("kat", "p.a = p => p.a.a = p"),
        ("kat", "while p do q od = !p"),
    ],
)
def test_the_printed_proof_checks_and_the_certificate_verifies(theory, claim):
    entry = read_claim(claim, theory, None, "pq" if theory == "kat" else "")
    outcome = settle_entry(entry, proof=True, certificate=True)
    assert outcome.evidence == "kernel"
    (certified,) = certificate.replay(json.loads(outcome.certificate))
    assert not certified.theorem.oracles
    assert "decide" not in outcome.proof
    (printed,) = load(outcome.proof).entries
    assert settle_entry(printed).evidence == "kernel"


def test_one_relation_is_rebuilt_from_the_facts_of_each_step():
    text = """theory kat
    tests p
    theorem twice: p.a = 0, a.p = 0 => p.a.p + b.p.a.p = 0
    proof
      have first: p.a = 0    by hyp
      have last: a.p = 0    by hyp
      have one: p.a.p = 0    by decide, first
      have other: p.a.p = 0    by decide, last
         p.a.p + b.p.a.p
       = 0    by decide, one, other
    qed"""
    (entry,) = load(text).entries
    assert settle_entry(entry, certified=True).evidence == "kernel"


@pytest.mark.parametrize(
    "row", [row for row in rows(CASES / "tests.tsv") if row["verdict"] == "proved"][::40]
)
def test_known_programs_are_certified(row):
    entry = read_claim(row["claim"], "kat", None, row["tests"].replace(",", " ").split())
    assert settle_entry(entry, certified=True).evidence == "kernel"

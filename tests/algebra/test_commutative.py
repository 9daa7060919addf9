"""The Kleene algebra of `||` and `<*>` is rebuilt from the axioms."""

import json
from itertools import product
from random import Random

import pytest

from cka.algebra.decide import holds
from cka.algebra.derive.rebuild import commutative
from cka.algebra.derive.rebuild.cones import Cones
from cka.algebra.derive.rebuild.reduction import Reducer
from cka.algebra.derive.rebuild.thread_letters import refined
from cka.algebra.derive.replay import Replay
from cka.core.fuel import Fuel
from cka.core.terms import Op, add, flat, star
from cka.kernel import certificate
from cka.kernel.axioms import Relation
from support import load, random_term, settle, settle_entry

COMMUTATIVE = (Op.SUM, Op.PAR, Op.PSTAR)
LEAST_OF_THREE = "(a + b + c)<*> = <a,b,c><*> || ((a + b)<*> + (a + c)<*> + (b + c)<*>)"
IDENTITIES = {
    "a steep facet": "(a + b)<*> = <a,a,b,b,b><*> || ((1 + b + <b,b>) || a<*> + (1 + a) || b<*>)",
    "coins of three and five": "a^<8> || a<*> <= (a^<3> + a^<5>)<*>",
    "three cones": "(a + b)<*> = (a + <a,b>)<*> + (<a,b> + <a,b,b>)<*> + (<a,b,b> + b)<*>",
    "nested loops": "(a || b<*> + b || a<*>)<*> = <a,b><*> || (a<*> + b<*>)",
    "sequences as letters": "(a.b + b.a + c*)<*> <= (a.b || b.a || c*)<*> || "
    "((a.b + b.a)<*> + (a.(b + c) + c*)<*> + (b.a + c*)<*>)",
    "threads under a star": "(a + b + c)<*> <= (<a,b,c>*)<*> || ((a + b)<*> + (a + c)<*> + (b + c)<*>)",
    "a letter with cases": "(a.b* + c)<*> <= (a || a.b.b* || c)<*> || ((a + c)<*> + (a.b*)<*> + (c + a.b.b*)<*>)",
    "under a sequence": "d.(a + b + c)<*> <= d*.(<a,b,c><*> || ((a + b)<*> + (a + c)<*> + (b + c)<*>))",
}


@pytest.mark.parametrize("name", IDENTITIES)
def test_identities_are_certified(name):
    outcome = settle(IDENTITIES[name], "pomset", certificate=True)
    assert outcome.evidence == "kernel"
    assert not any(each.theorem.oracles for each in certificate.replay(json.loads(outcome.certificate)))


def test_the_printed_proof_is_accepted():
    proof = settle(LEAST_OF_THREE, "cka", proof=True).proof
    (entry,) = load(proof).entries
    assert "decide" not in proof
    assert settle_entry(entry).evidence == "kernel"


def agrees_with_the_decider(left, right):
    """Whether the claim is true, once splitting alone has given the same answer."""
    left, right = (Reducer(False)(flat(side)).right for side in (left, right))
    proof = commutative.prove(left, right, lambda *_: None, Fuel())
    assert (proof is not None) == holds(goal := Relation(left, right, False), "pomset", 10**7), str(goal)
    assert proof is None or not Replay().prove(proof, goal).hypotheses
    return proof is not None


def test_splitting_alone_derives_exactly_the_true_claims():
    random = Random(1)
    pairs = ([random_term(random, size, COMMUTATIVE, "ab") for size in (8, 14)] for _ in range(60))
    assert 10 < sum(agrees_with_the_decider(*pair) for pair in pairs) < 50


def test_sums_of_periods_are_those_that_enumeration_finds():
    random = Random(1)
    for _ in range(30):
        periods = tuple(filter(any, (tuple(random.choices(range(3), k=3)) for _ in range(5))))
        cones, sums = Cones(3, Fuel()), {(0, 0, 0)}
        for point in product(range(5), repeat=3):
            if any(tuple(x - p for x, p in zip(point, period, strict=True)) in sums for period in periods):
                sums.add(point)
            assert cones.spans(periods, point) == (point in sums)


def test_what_is_derived_over_other_letters_passes_the_kernel():
    random, derived = Random(1), 0
    for _ in range(30):
        left, right = (
            Reducer(False)(flat(random_term(random, size, letters="ab"))).right for size in (7, 12)
        )
        right = add(right, star(refined(left, Fuel()).right, Op.STAR)) if random.random() < 0.5 else right
        if proof := commutative.prove(left, right, lambda *_: None, Fuel()):
            assert not Replay().prove(proof, Relation(left, right, False)).hypotheses
            derived += 1
    assert derived > 5

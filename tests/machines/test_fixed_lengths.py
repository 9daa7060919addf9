"""The product of automata on finite sets of inputs, against the interpreter on each input."""

from random import Random

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from cka.core.claims import Options
from cka.core.fuel import Fuel
from cka.core.outcomes import Proved, Refuted
from cka.machines.engines import attempts
from cka.machines.every_input import exploring, transducers
from cka.machines.every_input.transducers import FalseOn, settle_one_pass
from cka.machines.model.witnesses import input_of
from cka.machines.prove.checking import settle_machine
from cka.run.loader import Loader, read_claim
from support import CASES, load
from support.random_machines import block, random_machine

QUERIES = [
    "halts", "accepts", "always accepts", "never halts", "never accepts", "reaches end", "rejects", "performs a",
    "refines (a + b)*", "follows a*.b*", 'outputs "1"', 'outputs matching "[01]*"', 'recognizes "1.*"',
    'decides "0*"', "agrees with N", "agrees with M", "recognizes N",
]  # fmt: skip
INPUTS = [
    "length 3", "length <= 3", '"?1?0"', 'matching "1+0?" length 4', 'matching "(01)*1?" length <= 4',
    'x: 2 bits, y: 2 bits interleaved where "x < y"', 'x: 2 bits, y: 1 bits where "x * y != 2"',
    '"1", x: 2 bits, "0" highest first where "x > 1"', "length <= 3 where \"w.count('1') == 2\"",
]  # fmt: skip


def claim_of(text, module):
    return read_claim(text, "cka", module).task.claim


def settled(claim, engine="auto"):
    return settle_machine(claim, "cka", Options(engine=engine), lambda _: None, lambda term: term)


def test_random_claims_get_the_interpreters_outcome(monkeypatch):
    monkeypatch.setattr(exploring, "_MOST_PLACES", 300)
    monkeypatch.setattr(transducers, "_FINITE_BUDGET", 8_000)
    monkeypatch.setattr(attempts, "HUGE_SET", 1)
    kinds = []

    @seed(22)
    @settings(max_examples=60, deadline=None, database=None)
    @given(st.integers(0, 2**32))
    def check(number):
        random = Random(number)
        machines = [random_machine(random, random.random() < 0.6) for _ in "MN"]
        module = load("".join(map(block, machines, "MN")))
        for query in random.sample(QUERIES, 4):
            within = random.choice(["", " within 1", " within 3", " within 6", ' within "n * n // 2"'])
            claim = claim_of(f"M {query} on {random.choice(INPUTS)}{within}", module)
            found = settle_one_pass(claim, "cka", lambda term: term, Fuel())
            kinds.append(type(found))
            if found is None:
                continue
            expected, outcome = settled(claim, "native"), settled(claim)
            assert type(outcome) is type(expected) is (Proved if isinstance(found, Proved) else Refuted)
            if isinstance(found, Proved):
                assert bool(found.warnings) == bool(expected.warnings)
            else:
                assert len(found.text) == len(input_of(outcome.witness)) == len(input_of(expected.witness))
            if expected.complete is not None:
                assert found.complete == expected.complete
                assert outcome.complete == expected.complete or isinstance(claim.within, tuple)

    check()
    assert min(kinds.count(Proved), kinds.count(FalseOn)) > len(kinds) // 8


@pytest.fixture(scope="module")
def subtractors():
    return Loader().load(CASES / "subtractors.cka")


@pytest.mark.parametrize(
    ("text", "complete"),
    [
        ("Unrolled agrees with Subtract on length 80", None),
        ("Unrolled agrees with Subtract on length 80 within 161", True),
        ("Forgets agrees with Subtract on length <= 55 within 400", True),
    ],
)
def test_the_product_proves_a_claim_on_a_huge_set(subtractors, text, complete):
    outcome = settled(claim_of(text, subtractors))
    assert isinstance(outcome, Proved)
    assert "one pass" in outcome.message
    assert (outcome.complete, outcome.warnings) == (complete, ())


@pytest.mark.parametrize(
    ("text", "length", "complete"),
    [
        ("Forgets agrees with Subtract on length 80", 80, None),
        ("Forgets agrees with Subtract on length <= 58 within 400", 56, True),
        (
            'Forgets computes "x - y" on x: 40 bits, y: 40 bits interleaved where "x >= y" within 161',
            80,
            True,
        ),
        ("Subtract halts on length 80 within 160", 80, False),
    ],
)
def test_the_product_refutes_with_a_shortest_input(subtractors, text, length, complete):
    outcome = settled(claim_of(text, subtractors))
    assert (len(input_of(outcome.witness)), outcome.complete) == (length, complete)


def test_an_empty_huge_set_draws_a_warning(subtractors):
    text = 'Subtract rejects on x: 40 bits, y: 40 bits interleaved where "x > 1 << 40"'
    (warning,) = settled(claim_of(text, subtractors)).warnings
    assert "inputs is empty" in warning.text

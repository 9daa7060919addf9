"""Claims about random programs get the verdicts of a naive oracle, with shortest counterexamples."""

from hypothesis import given, reject, settings
from hypothesis import strategies as st

from support import load, settle
from support.naive_programs import TooLarge, shortest_refutation
from support.random_programs import random_claims, random_program


def moves_in(events):
    """A rendezvous is one move, and a step has one for each action."""
    return len({(event["step"], at if event["shown"] else None) for at, event in enumerate(events)})


def has_known_length(sample, claim, expected, witness):
    """A protocol's witness leaves out silent moves, and the oracle does not look beyond a fault for an end."""
    if claim.kind == "blocks" and expected.fault is not None:
        return "fault" in witness
    return "start" in witness or ": 1\n" not in sample.text


def check_against_the_oracle(sample, claims):
    module = load(sample.text)
    for claim in claims:
        expected, result = shortest_refutation(sample, claim), settle(claim.text, module=module)
        context = f"{sample.text}theorem t: {claim.text}\n{expected}\n{result.message}"
        assert result.verdict == ("refuted" if expected else "proved"), context
        if expected and has_known_length(sample, claim, expected, result.witness):
            length = moves_in(result.witness["events"])
            assert length == (expected.fault if "fault" in result.witness else expected.failure), context
            if claim.kind != "blocks":  # a state is not known to be blocked while a fault may follow it
                assert length == min(each for each in expected if each is not None), context


@settings(max_examples=40)
@given(st.randoms(use_true_random=True))
def test_random_claims_agree_with_the_oracle(choose):
    sample = random_program(choose)
    try:
        check_against_the_oracle(sample, random_claims(choose, sample))
    except TooLarge:
        reject()

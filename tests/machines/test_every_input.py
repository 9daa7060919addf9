"""Claims about the inputs of every length, from their text to their verdict."""

from itertools import islice, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.core.fuel import Fuel
from cka.core.outcomes import Proved
from cka.machines.every_input.proofs import for_every_input
from cka.machines.every_input.word_sets import covering, restricted
from cka.machines.semantics.inputs import words_of
from cka.machines.semantics.lengths import by_length
from cka.run.loader import Loader, read_claim
from support import CASES, load, settle, settle_entry
from support.random_machines import block, has_word, random_machine

ZOO = Loader().load(CASES / "zoo" / "every_input.cka")
QUERIES = [
    "halts", "accepts", "always accepts", "rejects", "never accepts", "never halts", "reaches end",
    "never reaches q1", "refines (a + <a,b>)*", "follows (a + b)*", 'outputs matching "0*1*"', 'outputs ""',
    'recognizes ".*"', 'decides "0.*"', 'recognizes ".*1"', "agrees with M",
]  # fmt: skip
INPUTS = ["every input", 'matching "0*"', 'matching "1(0|1)*"', 'matching "(01)*"', "x: any bits"]


def test_nothing_is_proved_for_every_input_that_a_short_one_refutes():
    proved = []

    @settings(max_examples=150)
    @given(st.randoms(use_true_random=True))
    def attempt(random):
        text = block(random_machine(random, deterministic=random.random() < 0.6))
        module, query, inputs = load(text), random.choice(QUERIES), random.choice(INPUTS)
        if "q1" in query and "q1" not in text:
            return
        claim, found = read_claim(f"M {query} on {inputs}", "cka", module).task.claim, None
        with Fuel(4000) as fuel:
            found = for_every_input(claim, "cka", lambda term: term, fuel)
        if isinstance(found, Proved):
            proved.append(query)
            for word in (word for piece in islice(by_length(claim.inputs), 4) for word in words_of(piece)):
                short = settle(f'M {query} on "{word}" within 300', module=module, engine="native")
                assert short.verdict == "proved", word

    attempt()
    assert len(proved) > 20
    assert len(set(proved)) > 7


@pytest.mark.parametrize("entry", ZOO.entries, ids=lambda entry: entry.name)
def test_the_zoo(entry):
    result = settle_entry(entry)
    assert result.verdict == entry.expected
    if result.verdict == "proved":
        assert result.evidence == "decision"
        assert result.message


@pytest.mark.parametrize(
    ("claim", "method"),
    [
        ("Insertion halts on length <= 100000", "weights"),
        ('Abc never accepts on matching ".*ba.*" length 5000', "windows"),
        ('Abc rejects on matching "b.*"', ""),
        ('Abc never accepts on matching ".*ba.*" within 100', "windows"),
    ],
)
def test_a_proof_names_its_method_and_settles_a_huge_set_too(claim, method):
    result = settle(claim, module=ZOO)
    assert (result.verdict, result.evidence) == ("proved", "decision")
    assert method in result.message


@pytest.mark.parametrize(
    ("claim", "length"),
    [
        ("Insertion halts on every input within 30", 6),
        ('Abc decides "a*b*c*" on every input', 1),
        ("Abc accepts on every input", 1),
        ("CountdownBug halts on every input", 7),
    ],
)
def test_a_false_claim_has_a_shortest_input(claim, length):
    assert len(settle(claim, module=ZOO).witness["input"]) == length


@pytest.mark.parametrize(
    "inputs",
    [
        "every input", 'matching "0*#1"', "length 3", "length <= 3", '"0?[01]{2}#"', 'x: any bits, "#", y: 2 bits',
        '"##", x: any bits, y: any bits, "0" interleaved', "x: 1 bit, y: 2 bits interleaved", 'x: 1 bit, "1", y: 1 bit',
    ],
)  # fmt: skip
def test_the_covering_set_has_every_input(inputs):
    module = load('machine M { alphabet: 0, 1, "#" start: s }')
    claim = read_claim(f'M decides "0.*" on {inputs}', "cka", module).task.claim
    words, pattern = covering(claim.inputs, Fuel()), claim.query.language.pattern
    inside, outside = (restricted(words, pattern, each, Fuel()) for each in (True, False))
    assert all(
        has_word(words, word) for piece in islice(by_length(claim.inputs), 4) for word in words_of(piece)
    )
    for word in ("".join(each) for length in range(6) for each in product("01#", repeat=length)):
        begins = word.startswith("0")
        assert (has_word(inside, word), has_word(outside, word)) == (
            has_word(words, word) and begins,
            has_word(words, word) and not begins,
        )


@pytest.mark.parametrize(
    ("claim", "warning"),
    [
        ('Abc halts on every input where "len(w) < 0"', "no input was found"),
        ('Insertion halts on x: any bits where "x * x == 1 << 40"', None),
        ('Abc refines t* on every input where "len(w) == 2"', "no run accepts"),
        ("Abc refines t* on every input", None),
    ],
)
def test_a_proof_that_ignores_a_where_says_if_it_may_be_empty(claim, warning):
    found = for_every_input(read_claim(claim, "cka", ZOO).task.claim, "cka", lambda term: term, Fuel())
    assert [each.text[: len(warning)] for each in found.warnings] == ([warning] if warning else [])


def test_nothing_is_proved_within_a_bound_that_turns_negative():
    claim = read_claim('Abc never accepts on matching "b.*" within "100 - n"', "cka", ZOO).task.claim
    assert for_every_input(claim, "cka", lambda term: term, Fuel()) is None

"""What is said while engines take turns at a claim, and what is worked out only once or only in a worker."""

from itertools import combinations
from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cka.core.claims import Options
from cka.core.outcomes import Proved, Unknown
from cka.machines.engines import attempts
from cka.machines.model.machines import Query, Rule
from cka.machines.model.witnesses import witness_json
from cka.machines.prove.checking import may_lack_warnings, settle_machine
from cka.machines.semantics.inputs import bit_places, words_of
from cka.machines.semantics.overlaps import overlap, overlapping
from cka.machines.semantics.program import program_of
from cka.run.loader import read_claim
from cka_encodings import circuit
from support import load

MACHINES = """
machine Maybe { start: p final: z   p -> p : do a [_] / [1] R   p -> z : do b [_] / [_] S }
machine Fan { start: s final: f   s -> s : do a [*] / [0] R   s -> s : do a [*] / [1] R }
machine Skip { start: p final: z   p -> p : read 0 into 1   p -> z : read 1 into 1 }
machine Champion = "1RB1LC_1RC1RB_1RD0LE_1LA1LD_1RZ0LA"
"""


def claim_of(text):
    return read_claim(text, "cka", load(MACHINES)).task.claim


def settled(text, **options):
    """The provisional outcomes, and the last."""
    said = []
    return said, settle_machine(claim_of(text), "cka", Options(**options), said.append, lambda term: term)


def test_an_unknown_names_the_bound_and_all_that_was_tried(monkeypatch):
    monkeypatch.setattr(attempts, "LAST_BOUND", 256)
    said, outcome = settled("Champion halts")
    tried = "undecided after 256 steps; tried the interpreter, cycles, backward reasoning, n-grams"
    assert said[0] == Unknown("incomplete", "tried the interpreter")
    assert Unknown("incomplete", tried) in said
    assert outcome.message.startswith(f"{tried}; no proof for all time was found")
    assert outcome.message.endswith("\ntry fewer inputs or a small constant `within`")


def test_an_unknown_names_what_stopped_each_engine(monkeypatch):
    monkeypatch.setattr(attempts, "_ON_ONE_INPUT", ((attempts.Interpreter(widest=4),), (attempts.Z3(),)))
    monkeypatch.setattr(circuit, "MOST_GATES", 5)
    _, outcome = settled("Fan never accepts within 12")
    assert outcome.reason == "memory"
    assert outcome.message.startswith(
        "tried the interpreter, Z3; the interpreter met over 4 configurations at once; the formula for Z3"
    )


@pytest.mark.parametrize(("gates", "evidence"), [(10**6, "solver"), (5, "decision")])
def test_the_next_engine_takes_over(monkeypatch, gates, evidence):
    engines = ((attempts.Interpreter(widest=4),), (attempts.Z3(),), (attempts.Interpreter(),))
    monkeypatch.setattr(attempts, "_ON_ONE_INPUT", engines)
    monkeypatch.setattr(circuit, "MOST_GATES", gates)
    assert settled("Fan never accepts within 8")[1] == Proved(evidence, complete=False)


def test_a_small_claim_with_many_runs_goes_on_to_the_other_engines():
    assert settled("Fan never accepts on length 1 within 40")[1] == Proved("solver", complete=False)


def test_an_early_verdict_stands_while_complete_is_sought():
    said, _ = settled(f"Maybe accepts within {10**15}")
    assert [type(outcome) for outcome in said] == [Unknown, Proved]


@pytest.mark.parametrize(("query", "lacking"), [("refines a*.b", True), ("accepts", False)])
def test_only_a_provisional_refinement_may_lack_warnings(query, lacking):
    text = f"Maybe {query} within {10**15}"
    said, outcome = settled(text)
    assert may_lack_warnings(claim_of(text), said[-1]) == lacking
    assert not may_lack_warnings(claim_of(text), outcome)


RUN_KEYS = ["kind", "input", "steps", "word", "output", "state", "tape", "head", "end", "machine", "choices"]


@pytest.mark.parametrize(
    ("claim", "keys"),
    [
        ("Maybe never halts", RUN_KEYS),
        ("Skip agrees with Maybe on length 0 within 1", [*RUN_KEYS, "other"]),
        ("Maybe halts", ["kind", "input", "method", "start", "period", "shift", "choices", "machine"]),
        ('Skip accepts on "0"', ["kind", "input", "run"]),
    ],
)
def test_the_keys_of_each_witness(claim, keys):
    assert list(witness_json(settled(claim)[1].witness)) == keys


def test_no_two_queries_are_equal():
    queries = [kind(*(0 for _ in kind._fields[:-1])) for kind in get_args(Query)]
    assert len(set(queries)) == len(queries)


needs = st.sampled_from([None, (0,), (1,), (2,), (0, 1), (1, 2)])


@given(st.lists(st.tuples(st.sampled_from(["do", "read", "write"]), needs, needs, needs), max_size=12))
def test_overlaps_are_those_of_testing_every_pair(parts):
    rules = [
        Rule(0, 0, kind, tuple(each for each in enumerate(column) if each[1]), inputs=inputs)
        for kind, *column, inputs in parts
    ]
    numbers = range(len(rules))
    expected = [(one, other) for one, other in combinations(numbers, 2) if overlap(rules[one], rules[other])]
    assert sorted(tuple(sorted(pair)) for pair in overlapping(rules, numbers)) == expected


def test_a_program_is_built_once_for_a_machine():
    machine = claim_of("Skip halts on length 0").machine
    assert program_of(machine) is program_of(machine)
    assert program_of(machine._replace(rules=())).rules_from == [[], []]


@pytest.mark.parametrize("inputs", ["length 1000000", "x: 500000 bits, y: 500000 bits", '"?{999999}?"'])
def test_long_inputs_take_no_room(inputs):
    read = claim_of(f"Skip halts on {inputs}").inputs
    assert read.longest == 1_000_000
    assert len(repr(read)) < 200


@pytest.mark.parametrize(
    ("inputs", "words"), [("length 0", [""]), ('"1?{0}1"', ["11"]), ("length <= 1", ["", "0", "1"])]
)
def test_inputs_are_spelt_out(inputs, words):
    read = claim_of(f"Skip halts on {inputs}").inputs
    assert (list(words_of(read)), read.concrete) == (words, len(words) == 1)


@pytest.mark.parametrize(
    ("order", "places"),
    [
        ("", {"x": [0], "y": [1, 2, 3]}),
        ("highest first", {"x": [0], "y": [3, 2, 1]}),
        ("interleaved", {"x": [0], "y": [1, 2, 3]}),
        ("interleaved highest first", {"x": [2], "y": [3, 1, 0]}),
    ],
)
def test_the_places_of_numbers_of_unequal_widths(order, places):
    assert bit_places(claim_of(f"Skip halts on x: 1 bit, y: 3 bits {order}").inputs) == places

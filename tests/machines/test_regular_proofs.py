"""Repeated word lists and finite automata reduction: their searches, their checkers and their reports."""

import json
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.machines.all_time.abstractions import word_lists
from cka.machines.all_time.automata_reduction import reduction
from cka.machines.all_time.proofs import AllTimeProver
from cka.machines.model.machines import Inputs, Path, Stretch
from cka.machines.semantics.inputs import only, words_of
from cka.machines.semantics.invariants.control_graph import ControlGraph
from cka.machines.semantics.invariants.tape_automata import MET, TapeAutomata
from cka.machines.semantics.invariants.word_lists import WordLists
from cka.machines.semantics.runs import Target, runs
from cka.run.machine_files import machine_from
from support import load
from support.beavers import tree
from support.budgets import at_deepest_bound
from support.commands import cli
from support.random_machines import block, machine_of, random_machine

BY_LISTS = "1RB1LA_0RC1LB_1LD1RC_0LA1LE_---0LB"
BY_AUTOMATA = "1RB0RA_1LC---_0LD0LC_0RE1RA_1RE1LD"
TARGETS = [Target("halted"), Target("accepted"), Target("any time", 1)]
INPUTS = [Inputs(), only("101"), only("111110"), Inputs((Stretch("01", 2),), shortest=0)]
SEARCHES = {
    word_lists: [(1, 1), (1, 2), (2, 2), (3, 3)],
    reduction: [(1, 1), (-1, 1), (1, 2), (-1, 2), (1, 3), (-1, 3)],
}


def graph_of(text):
    return ControlGraph(machine_from(text, None).machine, Inputs(), Target("halted"), Fuel())


def proofs(search, graph):
    for shape in SEARCHES[search]:
        with Fuel(1000) as fuel:
            if found := search(graph, *shape, fuel):
                yield found


def is_proved_rightly(search, random):
    machine = machine_of(block(random_machine(random, deterministic=random.random() < 0.6)))
    inputs, target = random.choice(INPUTS), random.choice(TARGETS)
    graph = ControlGraph(machine, inputs, target, Fuel())
    found = list(proofs(search, graph))
    assert not any(each.flaw(graph) for each in found)

    def is_hit(bound, fuel):
        return any(any(runs(machine, text, bound, target, fuel=fuel)) for text in words_of(inputs))

    assert not (found and at_deepest_bound(is_hit, 40, 3000))
    return bool(found)


@pytest.mark.parametrize("search", SEARCHES)
@settings(max_examples=200)
@given(random=st.randoms(use_true_random=True))
def test_what_a_run_does_is_never_proved_impossible(search, random):
    is_proved_rightly(search, random)


@pytest.mark.parametrize("search", SEARCHES)
def test_a_fair_share_of_random_claims_is_proved(search):
    assert sum(is_proved_rightly(search, Random(seed)) for seed in range(60)) >= 10


def test_no_beaver_that_halts_gets_a_proof():
    choose = Random(0)
    sample = tree(3, lambda text: text.count("---") > 2 or choose.random() < 0.3)
    halters = [graph_of(text) for text, fate in sample if isinstance(fate, int)]
    assert len(halters) > 100
    assert not any(any(proofs(search, graph)) for graph in halters for search in SEARCHES)


def test_word_lists_need_every_layout():
    found = word_lists(graph := graph_of("1RB0RD_0LC0LA_0LD1LC_1RA0LE_0RC---"), 5, 2, Fuel())
    assert found.flaw(graph) is None
    flaws = {found._replace(layouts=found.layouts - {each}).flaw(graph) for each in found.layouts}
    assert {flaw.split(" from ")[0] for flaw in flaws} == {
        "the start is missing",
        "a move leads out of the set",
    }
    assert "leads out" in found._replace(many=3).flaw(graph)
    assert "positive" in found._replace(many=0).flaw(graph)
    assert "target can be met" in found.flaw(graph_of("---0RD_0LC0LA_0LD1LC_1RA0LE_0RC---"))


def test_word_lists_do_not_apply_to_several_starting_tapes():
    machine = machine_from("1RA1RA", None).machine
    graph = ControlGraph(machine, Inputs((Stretch("1", 2),), shortest=0), Target("halted"), Fuel())
    assert word_lists(graph, 1, 2, Fuel()) is None
    assert WordLists(1, 2, set()).flaw(graph) == "the start is missing"


def test_automata_need_every_transition():
    found = reduction(graph := graph_of(BY_AUTOMATA), 1, 3, Fuel())
    assert found.flaw(graph) is None
    flaws = {
        found._replace(after=found.after | {key: ends - {end}}).flaw(graph)
        for key, ends in found.after.items()
        for end in ends
    }
    assert {flaw.split(" control")[0] for flaw in flaws} == {"the target is not accepted at", "a move from"}
    for key, state in found.before.items():
        assert "lacks a transition" in found._replace(before=found.before | {key: 3}).flaw(graph)
        assert found._replace(before=found.before | {key: (state + 1) % 3}).flaw(graph)
    assert "leading blanks" in found._replace(before=found.before | {(0, 0): 1}).flaw(graph)
    assert "leads into the set" in found._replace(direction=-1).flaw(graph)
    assert "direction" in found._replace(direction=0).flaw(graph)


def test_automata_that_accept_everything_prove_nothing():
    graph = graph_of(BY_AUTOMATA)
    everything = frozenset([MET, *((0, control) for control in range(len(graph.controls)))])
    after = {((0, control), column): everything for control, column in graph.edges}
    assert TapeAutomata(1, 1, {(0, 0): 0, (0, 1): 0}, after).flaw(graph) == "the start is accepted"


@pytest.mark.parametrize(("text", "checker"), [(BY_LISTS, WordLists), (BY_AUTOMATA, TapeAutomata)])
def test_a_proof_counts_only_once_it_is_confirmed(text, checker, monkeypatch):
    monkeypatch.setattr(checker, "flaw", lambda *_: "it is wrong")
    with pytest.raises(InternalError, match="failed its re-check: it is wrong"):
        AllTimeProver(machine_from(text, None).machine).endless(Path("", 0), 1 << 16, 0)


@pytest.mark.parametrize(
    ("text", "sentence", "data"),
    [
        (
            BY_LISTS,
            "lists of repeated words of width 2",
            {"method": "repeated word list", "width": 2, "many": 3},
        ),
        (BY_AUTOMATA, "3 states read the tape left", {"method": "finite automata reduction", "states": 3}),
    ],
)
def test_the_witness_names_the_method(text, sentence, data):
    load(f'machine M = "{text}"')
    (result,) = json.loads(cli("prove", "M halts", "--load", "machines.cka", "--json").stdout)["results"]
    assert result["witness"].items() >= data.items()
    assert sentence in result["message"]

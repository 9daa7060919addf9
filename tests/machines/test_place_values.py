"""Halting on every input, by weights that depend on place."""

from fractions import Fraction
from itertools import product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.core.fuel import Fuel
from cka.machines.every_input.place_values import finding, halts
from cka.machines.model.word_sets import WordSet
from cka.machines.semantics.interpreter import Run
from cka.machines.semantics.invariants.place_values import Measure, Round, why_not_halting
from cka.machines.semantics.invariants.stack_summaries import Graph, Precision
from cka.machines.semantics.program import program_of
from support import CASES
from support.budgets import fuel_or_discard
from support.random_machines import block, machine_of, naive_start, naive_successors, random_machine

SHORT = ["".join(word) for length in range(4) for word in product("01", repeat=length)]
PRECISIONS = [Precision(0, None), Precision(1, None), Precision(0, frozenset()), Precision(0, None, "1")]


def every(alphabet):
    return WordSet((dict.fromkeys(alphabet, 0),), frozenset([0]))


def named(file, name):
    return machine_of((CASES / file).read_text(), name)


@pytest.mark.parametrize(
    ("file", "name", "alphabet", "method"),
    [
        ("zoo/machines.cka", "Bubble", "01", "depend on place"),
        ("zoo/machines.cka", "Countdown", "01", "depend on place"),
        ("sweeping.cka", "HighFirst", "01", "depend on place"),
        ("sweeping.cka", "Overflow", "012", "depend on place"),
        ("sweeping.cka", "Tally", "01", "depend on place"),
        ("sweeping.cka", "TallyLow", "01", "depend on place"),
        ("sweeping.cka", "Gnome", "abc", "depend on place"),
        ("sweeping.cka", "SlowAdd", "01p", "depend on place"),
        ("sweeping.cka", "Multiply", "1x", "on the cells"),
        ("sweeping.cka", "Divide", "1d", "on the cells"),
    ],
)
def test_sweeping_machines_halt(file, name, alphabet, method):
    assert method in halts(named(file, name), every(alphabet), Fuel())


def test_a_countdown_that_cycles_on_long_inputs_is_not_proved():
    machine = named("zoo/machines.cka", "CountdownBug")
    assert not any(finding(machine, every("01"), precision, Fuel(30_000)) for precision in PRECISIONS)


def runs_for(machine, text, steps):
    layer = {naive_start(machine, text)}
    for _ in range(steps):
        following = {(*after[:4], "") for each in layer for after in naive_successors(machine, each)}
        layer = sorted(following, key=lambda each: (each[:2], sorted(each[2]), each[3]))[:20]
    return bool(layer)


def test_no_random_machine_with_an_endless_run_is_proved():
    proved = []

    @settings(max_examples=150, derandomize=True, deadline=None, database=None)
    @given(st.integers(0, 2**32), st.sampled_from(PRECISIONS))
    def check(seed, precision):
        random = Random(seed)
        parts = random_machine(random, deterministic=random.random() < 0.7)
        found = finding(machine_of(block(parts)), every("01"), precision, Fuel(5000))
        proved.append(found is not None)
        if found:
            assert why_not_halting(*found, Fuel()) is None
            assert not any(runs_for(parts, text, 150) for text in SHORT)

    check()
    assert sum(proved) > len(proved) / 5


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 2**32), st.sampled_from(PRECISIONS))
def test_every_run_follows_the_graph(seed, precision):
    random = Random(seed)
    program = program_of(machine_of(block(random_machine(random))))
    with fuel_or_discard(20_000) as fuel:
        graph = Graph(program, every("01"), precision, fuel)
        views = [(each.state, each.cell.column, each.unread.column) for each in graph.contexts]
        run = Run(program, "".join(random.choices("01", k=random.randrange(6))))
        places = set(range(len(views)))
        while run.steps < 30 and run.enabled():
            head, position = run.head, run.position
            run.fire(random.choice(list(run.enabled())))
            if run.position == position:
                places = {m.target for m in graph.moves if m.source in places and m.shift == run.head - head}
            else:
                places = set(range(len(views)))
            places = {at for at in places if views[at] == (run.state, run.column(run.head), run.next_input)}
            assert places


@pytest.fixture(scope="module")
def countdown():
    return finding(named("zoo/machines.cka", "Countdown"), every("01"), Precision(0, None), Fuel())


def with_measures(rounds, change):
    return [Round(levels, {at: change(each) for at, each in measures.items()}) for levels, measures in rounds]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda measure: measure._replace(base=Fraction(1)), "gains weight"),
        (lambda measure: measure._replace(base=Fraction(0)), "not positive"),
        (lambda measure: measure._replace(links={**measure.links, 0: -1}), "negative weight"),
        (lambda measure: measure._replace(contexts={}, links={}), "raises the level"),
    ],
)
def test_wrong_measures_are_rejected(countdown, change, reason):
    graph, rounds = countdown
    assert reason in why_not_halting(graph, with_measures(rounds, change), Fuel())


def test_one_weight_too_large_is_rejected(countdown):
    graph, rounds = countdown
    for link in {move.pushed for move in graph.moves} - {None}:
        heavy = Round({}, {0: Measure(Fraction(2), {}, {link: 1})})
        assert "gains weight" in why_not_halting(graph, [heavy, *rounds], Fuel())


def test_a_missing_round_is_rejected(countdown):
    graph, rounds = countdown
    assert "no round drops" in why_not_halting(graph, rounds[:-1], Fuel())


def test_losing_less_and_less_for_ever_is_no_proof():
    runaway = machine_of("machine M { kind: classical start: q\n q -> q : do t [*] / [1] R\n}")
    graph = Graph(program_of(runaway), every("1"), Precision(0, None), Fuel())
    halving = Measure(Fraction(1, 2), dict.fromkeys(graph.contexts.values(), 1), {})
    assert "no round drops" in why_not_halting(graph, [Round({}, {0: halving})], Fuel())

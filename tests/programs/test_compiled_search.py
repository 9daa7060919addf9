"""The compiled search against the interpreter, and its store and cache."""

import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.programs.explore import compiled
from cka.programs.explore.compiled import starts
from cka.programs.explore.engines import Coverage, Progress, Unsupported
from cka.programs.explore.exhaustive import census, engine
from cka.programs.explore.lowering import lower
from cka.programs.semantics.counterexamples import confirm
from cka_encodings.cache_folder import private_folder
from cka_encodings.compiled import search_code, store
from cka_encodings.compiled.codegen import compile_system
from cka_encodings.compiled.jit import jit
from cka_encodings.compiled.search import search
from cka_encodings.systems import (
    Apply,
    Cell,
    Check,
    Choose,
    Constant,
    Load,
    Local,
    Require,
    Rule,
    Store,
    System,
)
from support import load, read_claim
from support.random_programs import random_claims, random_program


def quiet():
    return Progress("Main", lambda _: None)


def length(found):
    return len(found.run.transitions), found.faulty_move is not None


def compare(module, text):
    written, query = read_claim(text, "interleaving", module).task.claim
    program = lower(written)
    expected, found = (each.search(program, query, "interleaving", quiet()) for each in (engine, compiled))
    assert type(found) is type(expected)
    if isinstance(found, Coverage):
        assert (found.moves, found.has_complete_run) == (expected.moves, expected.has_complete_run)
        assert found.states == expected.states or "follows" in text
    else:
        assert length(found) == length(expected)
        confirm(program, query, found, "interleaving", lambda term: term)
    return found


@settings(max_examples=12)
@given(st.randoms(use_true_random=True))
def test_random_programs_get_the_interpreters_counts_and_verdicts(choose):
    sample = random_program(choose)
    module = load(sample.text)
    written, _ = read_claim("Main never deadlocks", "cka", module).task.claim
    program, commands = lower(written), written.commands.values()
    assert compiled.take_census(program, commands, quiet()) == census.take_census(program, commands, quiet())
    for claim in random_claims(choose, sample):
        if claim.kind != "blocks":
            compare(module, claim.text)


@pytest.mark.parametrize("most_sifted", [0, starts.MOST_SIFTED])
@pytest.mark.parametrize(
    ("claim", "problem"),
    [
        ("{[x < 3]} [x := x + 1] {[x > 0]}", None),
        ("{[x < 3]} [x := x + 1] {[x > 1]}", "postcondition"),
        ("{[1 // x == 1]} [x := 1] {1}", "fault"),
        ("{[x > 3]} [x := 1] {0}", None),
        ("A follows a.b", None),
        ("A follows a.a", "follows"),
    ],
)
def test_both_ways_of_listing_the_starts_agree(monkeypatch, most_sifted, claim, problem):
    monkeypatch.setattr(starts, "MOST_SIFTED", most_sifted)
    found = compare(load("var x: 0..3\nautomaton A = a.[x > 1].b\n"), claim)
    assert getattr(found, "problem", None) == problem


def test_claims_about_endless_runs_are_settled_too():
    module = load("var x: 0..1 = 0\nautomaton A = [x := 1 - x]*\n")
    assert compare(module, "A never blocks").states == 2
    assert compare(module, "A satisfies always eventually [x == 1]").states == 2


def test_numbers_past_64_bits_are_left_to_another_engine():
    module = load("var x: 0..4000000000 = 2\nautomaton A = [x * x * x > 1]\n")
    with pytest.raises(Unsupported, match="64 bits"):
        compare(module, "A never deadlocks")


def is_at(cell, value):
    return Apply("==", (Load(cell), Constant(value)))


def step(cell, high):
    below = Require(Apply("<", (Load(cell), Constant(high))))
    return Rule((), (below, Store(Load(cell), Apply("+", (Load(cell), Constant(1))))))


def grid(side, *more_rules, **questions):
    """Two counters, each in a word of its own."""
    return System(
        (Cell(0, 2**40),) * 2, (step(0, side - 1), step(1, side - 1), *more_rules), (0, 0), **questions
    )


def run(system, goal="problem", **limits):
    code = compile_system(system)
    return search(code, code.starts(), goal, **limits)


def fault_at(value):
    return Rule((), (Require(is_at(0, value)), Check(Constant(0))))


def test_a_graph_survives_the_growth_of_every_array(monkeypatch):
    monkeypatch.setattr(store, "_CHUNK_BYTES", 1000)
    side, reports = 120, []
    found = run(grid(side, tests=(is_at(0, 7),)), "graph", report=lambda *counts: reports.append(counts))
    assert (found.is_whole, found.states, found.transitions) == (True, side**2, 2 * side * (side - 1))
    assert reports == sorted(reports) and reports[0] < reports[-1] == (side**2, 2 * side - 2)
    graph = found.graph
    states = [graph.state(number) for number in range(found.states)]
    for (x, y), (first, end), parent, tests in zip(
        states, pairwise(graph.offsets), graph.parents, graph.tests, strict=True
    ):
        edges = {graph.rules[edge]: states[graph.targets[edge]] for edge in range(first, end)}
        assert edges == {rule: to for rule, to in enumerate([(x + 1, y), (x, y + 1)]) if side not in to}
        assert states[parent] in [(x - 1, y), (x, y - 1)] if x or y else parent == -1
        assert tests == (x == 7)


def test_states_whose_hashes_agree_are_told_apart():
    """Among a million states, about a hundred pairs share the 32 bits that the table keeps."""
    wide = Rule((), (Require(is_at(1, 0)), Choose(0, Constant(1), Constant(1000)), Store(Load(1), Local(0))))
    system = System((Cell(0, 2**40),) * 2, (step(0, 999), wide), (0, 0), bad_if_stuck=Constant(1))
    found = run(system, "census")
    assert (found.states, found.bad_stuck_states, found.depth) == (1000 * 1001, 1000, 1000)


@pytest.mark.parametrize(
    ("bad", "ending", "rules"),
    [(is_at(1, 3), "bad", [1, 1, 1]), (is_at(1, 4), "rule fault", [0, 0, 0, 2])],
)
@pytest.mark.parametrize("goal", ["problem", "whole graph"])
def test_a_fault_gives_way_to_a_bad_state_as_near(goal, bad, ending, rules):
    problem = run(grid(9, fault_at(3), bad=bad), goal).problem
    assert (problem.ending, problem.rules) == (ending, rules)


def test_a_state_where_a_rule_faults_is_not_stuck():
    found = run(grid(3, fault_at(2), bad_if_stuck=Constant(1)), "census")
    assert (found.faulty_states, found.bad_stuck_states, found.transitions, found.ran) == (
        3,
        0,
        12,
        {0, 1, 2},
    )


def test_a_search_that_is_cut_short_says_so():
    found = run(grid(9, fault_at(0)), "whole graph", most_states=1)
    assert not found.is_whole
    assert (found.graph.offsets.tolist(), len(found.graph.parents)) == ([0, 3], 3)
    assert sorted(zip(found.graph.rules, found.graph.targets, strict=True))[0] == (~2, 0)


def test_a_full_store_is_no_pass(monkeypatch):
    with pytest.raises(store.StoreFull, match="do not fit in 1 MB; --memory"):
        run(grid(1000), megabytes=1)
    monkeypatch.setattr(store, "MOST_STATES", 5000)
    with pytest.raises(store.StoreFull, match="at most 5,000 states"):
        run(grid(100))


def test_a_start_that_is_given_twice_is_one_state():
    code = compile_system(grid(2))
    found = search(code, [code.pack([(0, 1), (0, 1)]), np.empty((0, 2), np.uint64)], "graph")
    assert (found.graph.starts, found.states) == (1, 2)


@pytest.fixture
def compilations(tmp_path, monkeypatch):
    made = []
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(search_code, "_compile", lambda: made.append(1) or b"code")
    return made


def test_the_loop_is_compiled_once_and_again_if_its_file_is_damaged(compilations):
    assert (search_code.object_code(), search_code.object_code(), len(compilations)) == (b"code", b"code", 1)
    (kept,) = private_folder("compiled").iterdir()
    kept.write_bytes(kept.read_bytes()[:-1])
    assert (search_code.object_code(), search_code.object_code(), len(compilations)) == (b"code", b"code", 2)


def test_no_code_is_loaded_from_a_folder_that_others_can_write(compilations):
    search_code.object_code()
    private_folder("compiled").chmod(0o777)
    assert (search_code.object_code(), len(compilations)) == (b"code", 2)


@pytest.mark.parametrize(("mode", "is_cached"), [(0o700, True), (0o777, False)])
def test_numba_caches_only_in_the_private_folder(tmp_path, monkeypatch, mode, is_cached):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    folder = private_folder("compiled")
    folder.chmod(mode)
    monkeypatch.setattr("numba.config.DISABLE_JIT", True)
    assert jit(successor)(1) == 2
    assert any(folder.iterdir()) == is_cached


def successor(number):
    return number + 1


@pytest.mark.parametrize("damage", [lambda code: code[:500], lambda code: code[:-900] + b"?" + code[-899:]])
def test_a_damaged_function_is_compiled_again(tmp_path, monkeypatch, damage):
    def is_loaded():
        function = jit(successor)
        assert function(1) == 2
        return bool(function.stats.cache_hits)

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert (is_loaded(), is_loaded()) == (False, True)
    (kept,) = private_folder("compiled").iterdir()
    kept.write_bytes(damage(kept.read_bytes()))
    assert (is_loaded(), is_loaded()) == (False, True)


def test_a_later_search_does_not_import_numba():
    search_code.object_code()
    if private_folder("compiled") is None:
        pytest.skip("there is no cache folder")
    script = (
        "import sys, cka.programs.explore.compiled, cka_encodings.compiled.search_code as code;"
        "code.search_loop(); sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0

"""The checkers of machine findings, given false findings that no search proposes."""

import pytest

from cka.core.errors import InternalError
from cka.core.fuel import Fuel
from cka.machines.all_time.abstractions import backward
from cka.machines.all_time.closure import close
from cka.machines.all_time.proofs import AllTimeProver
from cka.machines.model.machines import Inputs, Path
from cka.machines.prove.refutations import Refuter
from cka.machines.semantics.interpreter import final_run
from cka.machines.semantics.invariants.backward import Unreachable
from cka.machines.semantics.invariants.control_graph import ControlGraph
from cka.machines.semantics.invariants.loops import Loop
from cka.machines.semantics.invariants.n_grams import NGrams
from cka.machines.semantics.runs import Target
from cka.run.loader import read_claim
from cka.run.machine_files import machine_from
from support import load
from support.random_machines import machine_of

SKIP = "machine Skip { start: p final: z   p -> p : read 0 into 1   p -> z : read 1 into 1 }"


def claim_of(text):
    return read_claim(f"Skip {text}", "cka", load(SKIP)).task.claim


def refuter(text):
    return Refuter(claim_of(text), "cka", lambda term: term)


@pytest.mark.parametrize(
    ("text", "path"),
    [
        ('never accepts on "00"', Path("01", 2)),
        ('never accepts on "01"', Path("1", 1)),
        ('never accepts on "10"', Path("1", 1)),
        ('never accepts on "01" within 1', Path("01", 2)),
        ('never accepts on "00"', Path("00", 2)),
        ('never reaches z on "01"', Path("01", 1)),
        ('halts on "01" within 2', Path("01", 1)),
        ('accepts on "01" within 1', Path("01", 1)),
        ('halts on "00"', Path("00", 2)),
        ('outputs "" on "01"', Path("01", 2)),
        ('refines 1 on "01"', Path("01", 2)),
        ('refines a on "00"', Path("00", 2)),
        ('follows a on "01"', Path("01", 2)),
    ],
)
def test_a_run_that_refutes_nothing_fails_its_recheck(text, path):
    with pytest.raises(InternalError, match="failed its re-check"):
        refuter(text).bad_run(path)


@pytest.mark.parametrize("other", [Path("01", 2), Path("01", 1), Path("00", 2)])
def test_runs_disagree_only_if_both_halt_on_one_input_and_differ(other):
    with pytest.raises(InternalError, match="failed its re-check"):
        refuter('agrees with Skip on "0?"').disagreeing_runs(Path("01", 2), other)


@pytest.mark.parametrize(("within", "bound"), [("within 2", 2), ("within 2", 1), ("", 1)])
def test_an_input_that_is_accepted_is_not_hopeless(within, bound):
    with pytest.raises(InternalError, match="failed its re-check"):
        refuter(f'accepts on "01" {within}').missing_run("01", Target("accepted"), bound)


def test_a_rule_that_is_not_enabled_cannot_be_chosen():
    machine = machine_of(
        "machine M { start: p  p -> p : do a [_] / [0] R  p -> p : do a [_] / [1] R  p -> p : do a [1] / [1] R }"
    )
    with pytest.raises(InternalError, match="not enabled"):
        final_run(machine, Path("", 1, [2]))


def test_a_leap_never_passes_the_limit():
    machine = machine_from("1RA1RA", None).machine
    assert [final_run(machine, Path("", steps)).steps for steps in range(200)] == list(range(200))


def test_an_erasing_rule_may_stay_in_the_control_graph():
    machine = machine_of("machine M { kind: classical start: p  p -> q : do a [_] / [eps] R }")
    edges = ControlGraph(machine, Inputs(), Target("halted"), Fuel()).edges
    assert {edge.move for edge in edges[0, 0]} == {0, 1}


def test_a_run_that_reads_on_is_no_loop():
    assert not Loop(Path("0001", 2), 1).holds(claim_of('halts on ""').machine)


def test_a_loop_has_a_step():
    assert not Loop(Path("1", 1), 1).holds(claim_of('halts on ""').machine)


def test_a_false_loop_from_the_search_is_caught(monkeypatch):
    monkeypatch.setattr("cka.machines.all_time.proofs.repeating_run", lambda *_: Loop(Path("0001", 2), 1))
    with pytest.raises(InternalError, match="failed its re-check"):
        AllTimeProver(claim_of('halts on ""').machine).endless(Path("0001", 1), 1000, 1)


def graph(text, target):
    return ControlGraph(machine_from(text, None).machine, Inputs(), target, Fuel())


def test_windows_must_avoid_the_target():
    grams = NGrams(graph("0RB---_1LA0LA", Target("halted")), 1, 0)
    found = close(grams, Fuel(), grams.forbids)
    assert "target" in NGrams(graph("0RB---_1LA0LA", Target("any time", 1)), 1, 0).flaw(found)


def test_patterns_must_avoid_the_start():
    barred = graph("1RB0LA_1LA---", Target("halted"))
    assert backward(barred, Fuel()).holds(barred)
    at_once = graph("---1RA", Target("any time", 0))
    at_once.edges = {}
    assert not Unreachable({(0, frozenset([(0, column)])) for column in at_once.columns}).holds(at_once)

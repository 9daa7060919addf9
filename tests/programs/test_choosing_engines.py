"""Which engine settles a claim about a program, and what is said when none can."""

import subprocess
import sys
from pathlib import Path

import pytest
import z3

from cka.core.claims import Options
from cka.core.errors import InternalError
from cka.core.outcomes import Refuted
from cka.programs.explore import choosing, compiled, engines, sizes
from cka.programs.explore.checking import explore_program, lowered
from cka.programs.explore.exhaustive import engine as interpreted
from cka.run.loader import read_claim
from cka.run.tasks import run_task, smt_script
from support import load, settle
from support.commands import cli

PROGRAMS = """
var x: 0..50 = 0
var y: 0..50 = 0
var big: 0..1000000000 = 0
var huge: 0..1 << 80 = 0
var own[12]: 0..3 = 0
automaton Grid = ([x < 50; x := x + 1])* || ([y < 50 and y <= x; y := y + 1])*
automaton Counts = ([big < 1000000000; big := big + 2])*
automaton Picks = [big := any]
automaton Huge = [huge := 1 << 70]
automaton Apart = par([own[i] := 1].[own[i] := 2] for i in 0..11)
automaton Late = Apart || [own[11] == 2; x := 1]
automaton Plain = (a.b)* || (c.d)* under (a.b + c.d)*
automaton Waits = a || b.(c + d) under a.b.d + b.a.c, 1 + c + z.d
automaton Shares = a.b || a.c under a.b.a.c
automaton Steps = a || b under a || b
"""


@pytest.fixture
def module():
    return load(PROGRAMS)


@pytest.fixture
def short_budgets(monkeypatch):
    monkeypatch.setattr(choosing, "INTERPRETER_WORK", 50)
    monkeypatch.setattr(choosing, "REDUCTION_STATES", 5)
    monkeypatch.setattr(choosing, "_COMPILED_STATES", 50_000)


def test_a_small_program_imports_no_heavy_library():
    script = f"""
import sys
from pathlib import Path
from cka.core.claims import Options
from cka.run.loader import Loader, read_claim
from cka.run.tasks import run_task
Path("a.cka").write_text({PROGRAMS!r})
module = Loader().load(Path("a.cka"))
for claim in "Grid satisfies always ([y == 2] -> [x > 0])", "Plain follows (a.b + c.d)*":
    print(run_task(read_claim(claim, "cka", module).task, Options()).message)
print([name for name in ("numba", "llvmlite", "numpy", "z3") if name in sys.modules])
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.splitlines() == ["visited 1,376 states", "visited 3 states", "[]"]


@pytest.mark.parametrize(
    ("claim", "method", "evidence"),
    [
        ("Grid satisfies always [y <= x + 1]", "by the compiled search", "decision"),
        ("Apart never deadlocks", "by partial-order reduction", "decision"),
        ("Counts satisfies always [big % 2 == 0]", "Z3", "solver"),
        ("Picks satisfies always [big >= 0]", "Z3", "solver"),
        ("{[big < 999999999]} [big := big + 1] {[big > 0]}", "Z3", "solver"),
        ("{[big == huge + 1 and huge == 2 * x and x == 0]} [x := 1] {[big == 1]}", "Z3", "solver"),
    ],
)
def test_each_program_reaches_the_engine_that_suits_it(module, short_budgets, claim, method, evidence):
    result = settle(claim, module=module)
    assert (result.verdict, result.evidence) == ("proved", evidence)
    assert method in result.message


@pytest.mark.parametrize(
    ("before", "count"),
    [
        ("x == 3 and y == x + 1", 1),
        ("2 <= x <= 4 and not y", 3),
        ("x != 0 and 9 >= y", 510),
        ("x or y", 2601),
    ],
)
def test_a_precondition_lowers_the_count_of_starts(module, before, count):
    claim = read_claim(f"{{[{before}]}} [x := y] {{1}}", "cka", module).task.claim
    program, query = lowered(claim, "cka", lambda term: term)
    assert sizes.start_count(program, query.before.expression) == count


def test_a_longer_run_stands_while_a_shorter_is_sought(module, short_budgets, monkeypatch):
    monkeypatch.setattr(choosing, "REDUCTION_STATES", 1000)
    said = []
    task = read_claim("Late satisfies always [x == 0]", "cka", module).task
    last = run_task(task, Options(), said.append)
    assert isinstance(said[-1], Refuted)
    assert "may not be a shortest" in said[-1].message
    assert len(said[-1].witness.events) > len(last.witness.events) == 3
    assert "may not be a shortest" not in last.message


def test_engines_that_disagree_give_no_verdict(module, short_budgets, monkeypatch):
    monkeypatch.setattr(choosing, "REDUCTION_STATES", 1000)
    monkeypatch.setattr(compiled, "search", lambda *_: engines.Coverage(1, frozenset(), True))
    with pytest.raises(InternalError, match="missed a counterexample"):
        settle("Late satisfies always [x == 0]", module=module)


def test_a_full_store_leaves_the_claim_to_z3_or_unknown(module, short_budgets, monkeypatch):
    def full(*_):
        raise MemoryError("the store is full")

    monkeypatch.setattr(compiled, "search", full)
    assert settle("Grid satisfies always [y <= x + 1]", module=module).evidence == "solver"
    result = settle("Grid satisfies eventually [x == 50 and y == 50]", module=module)
    assert (result.verdict, result.reason) == ("unknown", "memory")
    assert "the store is full" in result.message


@pytest.mark.parametrize(
    ("claim", "engine", "verdict", "words"),
    [
        ("Grid never blocks", "native", "proved", "visited 1,376 states"),
        ("Grid never blocks", "diagrams", "proved", "visited 1,376 states"),
        (
            "Grid satisfies always [y <= 50]",
            "compiled",
            "proved",
            "visited 1,376 states, by the compiled search",
        ),
        ("Grid never blocks", "z3", "unknown", "Z3 gave up"),
        ("Huge never deadlocks", "compiled", "unknown", "the compiled search gave up"),
        ("Plain follows (a.b + c.d)*", "compiled", "proved", "by the compiled search"),
        ("Plain never blocks", "compiled", "proved", "by the compiled search"),
        ("Waits never blocks", "compiled", "refuted", "this run cannot be completed"),
        ("Shares never blocks", "compiled", "proved", "visited"),
        ("Steps never blocks", "compiled", "unknown", "a step may leave fewer futures"),
        ("Plain follows (a.b)*", "compiled", "refuted", "found by the compiled search"),
    ],
)
def test_a_forced_engine_works_alone(module, claim, engine, verdict, words):
    result = settle(claim, module=module, engine=engine)
    assert result.verdict == verdict
    assert words in result.message


def test_every_engine_that_counts_gives_one_census(module, short_budgets):
    written = read_claim("Grid never deadlocks", "cka", module).task.claim.program
    *counted, refused = (
        explore_program(written, lambda _: None, Options(engine=each))
        for each in ("auto", "native", "compiled", "z3")
    )
    assert {each[:3] for each in counted} == {(1376, 2650, 1)}
    assert "does not count states" in refused.message


@pytest.mark.parametrize(
    ("formula", "most"), [("always ([x == 1] -> [y <= 2])", 3), ("[x == 1] -> always [y <= 50]", 1)]
)
def test_a_premise_is_not_worth_a_second_whole_search(module, monkeypatch, formula, most):
    visited, search = [], interpreted.search

    def counting(program, query, theory, progress):
        found = search(program, query, theory, progress)
        visited.append(progress.states)
        return found

    monkeypatch.setattr(interpreted, "search", counting)
    result = settle(f"Grid satisfies {formula}", module=module, engine="native")
    assert result.verdict == "proved"
    assert bool(result.warnings) == (most == 1)
    assert visited[1] <= most < visited[0]


def test_a_long_search_shows_its_rate_and_memory(monkeypatch):
    monkeypatch.setattr(engines, "_LONG_SECONDS", 0)
    said = []
    engines.Progress("A", said.append).advance(5000, 7)
    assert said[0].message.startswith("visited 5,000 states of A, to depth 7 (")
    assert " a second, " in said[0].message
    assert said[0].message.endswith(" MB)")


@pytest.mark.parametrize(
    ("claim", "answer"),
    [
        ("Picks satisfies always [big >= 0]", "unsat"),
        ("Picks satisfies always [big != 77]", "sat"),
        ("Plain follows (a.b)*", "sat"),
    ],
)
def test_the_script_of_a_claim_has_its_answer(module, claim, answer):
    solver = z3.Solver()
    solver.from_string(smt_script(read_claim(claim, "cka", module).task, Options()))
    assert str(solver.check()) == answer


def test_a_claim_without_a_script_says_why():
    Path("a.cka").write_text(PROGRAMS)
    run = cli("prove", "Grid satisfies eventually [x == 1]", "--load", "a.cka", "--smt2", "a.smt2")
    assert "Z3 cannot take this claim" in run.stderr
    assert not Path("a.smt2").exists()


def test_a_bound_behind_a_possible_fault_does_not_make_the_stores_few():
    module = load("var a: 1..1000000000\nvar b: 1..1000000000")
    result = settle("{[a // b >= 0 and a == 6 and b == 3]} [a := a - b] {[a == 3]}", module=module)
    assert (result.verdict, result.evidence) == ("proved", "solver")

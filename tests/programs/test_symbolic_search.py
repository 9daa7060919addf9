"""The engine that asks Z3: against the interpreter on random programs, and on variables too wide to list."""

from collections import Counter
from random import Random

import pytest

from cka.core.claims import Options
from cka.programs.explore import symbolic
from cka.programs.explore.engines import Coverage, Progress, Unsupported
from cka.programs.explore.exhaustive import engine as interpreted
from cka.programs.explore.explain.counterexamples import refutation
from cka.programs.explore.explain.program_vacuity import coverage_warnings
from cka.programs.explore.interpreter import Interpreter
from cka.programs.explore.lowering import lower
from cka.programs.explore.translation import system_of
from cka.programs.model.claims import Follows, NeverBlocks
from cka.search.reachability import breadth_first
from cka_encodings.bounded.encoding import encodings_of
from cka_encodings.bounded.facts import Facts
from cka_encodings.bounded.induction import by_induction
from cka_encodings.bounded.runs import StepSearch
from cka_encodings.bounded.spacer import by_spacer
from cka_encodings.bounded.text import all_equal, all_of, asserted, instance
from cka_encodings.solver import Solver
from support import load, read_claim
from support.random_programs import random_claims, random_program
from support.smtlib import strict_answer
from support.solver_tasks import finish

WIDE = """const top = 1000000000
var a: 0..top
var b: 0..top
var t: 0..top
"""


def lowered(text, claim):
    written, query = read_claim(claim, "cka", load(text)).task.claim
    return lower(written, with_steps=isinstance(query, Follows)), query


def search(engine, program, query, timeout=60):
    return engine.search(program, query, "cka", Progress(program.name, lambda _: None, Options(timeout)))


def length(found):
    return len([move for each in found.run.transitions for move in each.moves]) + (
        found.faulty_move is not None
    )


def test_random_claims_agree_with_the_interpreter():
    met = Counter()
    for seed in range(4):
        choose = Random(seed)
        sample = random_program(choose)
        for claim in random_claims(choose, sample):
            met[compare(sample.text, claim.text)] += 1
    assert met["proved"] and met["refuted"]


def compare(text, claim):
    program, query = lowered(text, claim)
    context = f"{text}theorem t: {claim}"
    try:
        found = search(symbolic, program, query)
    except Unsupported as why:
        assert "after `follows`" in str(why) or "without loops" in str(why), context
        return "unsupported"
    expected = search(interpreted, program, query)
    assert type(found) is type(expected), context
    if isinstance(found, Coverage):
        warnings = [list(coverage_warnings(program, query, each)) for each in (found, expected)]
        assert found.moves <= expected.moves and warnings[0] == warnings[1], context
        return "proved"
    refutation(program, query, found, "cka", lambda term: term)
    assert isinstance(query, NeverBlocks) or (found.is_shortest and length(found) == length(expected)), (
        context
    )
    return "refuted"


def test_no_method_by_itself_denies_the_farthest_state():
    """In turns, the bounded search would find a small counterexample before a faulty prover could show its fault."""
    for seed in range(4):
        program, _ = lowered(random_program(Random(seed)).text, "Main satisfies always [x < 2]")
        states = reachable_states(Interpreter(program))
        encoding = encodings_of(system_of(program))[0]
        literals = [list(map(encoding.sort.literal, state)) for state in states]
        goal = {"reached": all_equal((f"s{cell}" for cell in range(program.width)), literals[-1])}
        facts, steps, solver = Facts(encoding), StepSearch(encoding), Solver()
        finish(facts.find())
        solver.add(asserted(all_of(instance(facts.template, state) for state in literals)))
        assert solver.check() == "sat", seed
        assert finish(steps.search(goal)).states[-1] == states[-1], seed
        assert finish(by_induction(encoding, goal, steps, facts), turns=8) is None, seed
        assert finish(by_spacer(encoding, goal, facts), turns=3) is None, seed


def reachable_states(interpreter):
    return list(
        breadth_first(interpreter.starts(), lambda state: (to for _, to in interpreter.attempts(state)[0]))
    )


@pytest.mark.parametrize(
    ("claim", "method"),
    [
        ("{[a <= b]} [t := a].[a := b].[b := t] {[b <= a]}", "unrolling"),
        ("{[a < 256 and b < 256]} [t := a ^ b].[t := t ^ b] {[t == a]}", "unrolling"),
        (
            "{[a == t and a <= top // 2 and b == 0]} while [a > 0] do [a := a - 1].[b := b + 2] od {[b == 2 * t]}",
            "induct",
        ),
    ],
)
def test_wide_claims_are_proved_with_no_warning(claim, method):
    program, query = lowered(WIDE, claim)
    found = search(symbolic, program, query)
    assert found.evidence == "solver" and method in found.method
    assert not list(coverage_warnings(program, query, found))


def test_a_long_chain_of_changing_signs_is_encoded():
    chain = "a" + " + 2 - 1" * 600
    program, query = lowered(WIDE, f"{{[a < 9]}} [t := {chain}] {{[t == a + 600]}}")
    assert isinstance(search(symbolic, program, query), Coverage)


def test_a_state_inside_a_step_is_checked():
    text = WIDE + "var x: 0..1 = 0\nvar y: 0..1 = 0\nautomaton Main = [x := 1] || [y := 1]\n"
    for test in ("x <= y", "y <= x"):
        assert length(search(symbolic, *lowered(text, f"Main satisfies always [{test}]"))) == 1


@pytest.mark.parametrize(
    ("claim", "warning"),
    [
        ("{[a > b and b > a]} [t := a] {[t == 5]}", "no store meets the precondition"),
        ("{[a > b]} [a < b] {[t == 5]}", "no run is complete"),
        ("{[a == 0]} [a < top; a := a + 1]*.[a == top // 2] {[a > 5]}", "whether any run is complete"),
    ],
)
def test_a_pass_that_may_be_vacuous_warns(claim, warning):
    program, query = lowered(WIDE, claim)
    found = search(symbolic, program, query, timeout=3)
    assert warning in next(coverage_warnings(program, query, found))


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        ("Main never blocks", "never blocks"),
        ("Main satisfies eventually [a == 1]", "`always` of a condition"),
    ],
)
def test_claims_about_endless_runs_are_refused(claim, reason):
    program, query = lowered(WIDE + "automaton Main = [a := 0]*\n", claim)
    with pytest.raises(Unsupported, match=reason):
        search(symbolic, program, query)
    with pytest.raises(Unsupported, match=reason):
        symbolic.smt_script(program, query, "cka")


@pytest.mark.parametrize(
    ("claim", "answer"),
    [
        ("{[a <= b]} [t := a].[a := b].[b := t] {[b <= a]}", "unsat"),
        ("{[a < b]} [a := b] || [b := a] {[b < a]}", "sat"),
        ("{[b // a >= 0]} [t := a] {[t == a]}", "sat"),
    ],
)
def test_cvc5_settles_the_script_of_a_program_without_loops(claim, answer):
    script = symbolic.smt_script(*lowered(WIDE, claim), "cka")
    assert script.startswith("; unsat means that the claim is true")
    assert strict_answer(script) == answer

from contextlib import nullcontext
from itertools import product
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from hypothesis import given, settings

from cka.algebra.prove.attempts import WITH_HYPOTHESES
from cka.algebra.prove.methods import Seconds
from cka.algebra.semantics.algebras import BOOLEAN, broken_axiom, is_counterexample
from cka.core.claims import Options
from cka.core.terms import action
from cka.kernel.axioms import Relation
from cka.run.loader import read_claim
from support import CASES, cvc5_answer, load, rows, settle, terms
from support.commands import cli
from support.hard_claims import ENDLESS


def patiently():
    """Lifts the fixed limits on Z3's time, for a search that is sure to succeed."""
    return patch.object(Seconds, "of", lambda *_: ENDLESS)


def test_published_laws_need_no_written_proof():
    for row in rows(CASES / "published.tsv"):
        if "=>" in row["claim"]:
            assert settle(row["claim"], row["theory"], engine="native").verdict == "proved", row


@pytest.fixture(scope="module")
def four_elements():
    with patiently():
        return settle("x.y = 0, x <= x => y.x = 0", timeout=ENDLESS).witness


def test_an_algebra_refutes_what_no_language_does(four_elements):
    tables, (x, y) = four_elements["tables"], four_elements["assignment"].values()
    assert four_elements["kind"] == "algebra"
    assert tables["."][x][y] == 0 != tables["."][y][x]


def test_the_judge_of_algebras_rejects_a_broken_table():
    assert broken_axiom(BOOLEAN, "cka") is None
    assert broken_axiom({**BOOLEAN, "*": [0, 1]}, "cka") == "A12"


@settings(max_examples=40)
@given(*[terms(letters="xy", leaves=3)] * 4)
def test_nothing_is_proved_that_fails_in_an_algebra(four_elements, a, b, c, d):
    premise, goal = Relation(a, b, False), Relation(c, d, False)
    for values in product(range(four_elements["size"]), repeat=2):
        if is_counterexample(
            [premise], goal, four_elements["tables"], dict(zip(map(action, "xy"), values, strict=True))
        ):
            with patiently():
                assert settle(f"{premise} => {goal}", timeout=ENDLESS).verdict == "refuted"
            break


def test_a_substitution_refutes():
    witness = settle("x <= y => y <= x").witness
    assert (witness["kind"], witness["assignment"], witness["pomset"]) == (
        "substitution",
        {"x": "0", "y": "y"},
        "y",
    )


def test_a_false_step_under_hypotheses_has_a_counterexample():
    outcome = settle("x <= 1 => y <= 1 by hyp")
    assert (outcome.verdict, outcome.witness["kind"]) == ("invalid", "substitution")


@pytest.mark.parametrize(
    ("hypotheses", "warned"), [("x* = 0", True), ("1 <= x.y, y.x = 0", True), ("x.y = 0", False)]
)
def test_contradictory_hypotheses_draw_a_warning(hypotheses, warned):
    with patiently() if warned else nullcontext():
        assert bool(settle(f"{hypotheses} => a = a").warnings) == warned


@pytest.mark.parametrize(
    ("claim", "theory", "verdict"),
    [
        ("a.b <= a || b", "cka", "proved"),
        ("a.b <= a || b", "pomset", "refuted"),
        ("x <= 1 => x* = 1", "pomset", "proved"),
        ("and.not + 0 = and.not", "lockstep", "proved"),
        ("a.c || b.d = (a || b).(c || d)", "lockstep", "unknown"),
    ],
)
def test_engine_z3(claim, theory, verdict):
    outcome = settle(claim, theory, engine="z3", timeout=1 if verdict == "unknown" else ENDLESS)
    assert (outcome.verdict, outcome.evidence) == (verdict, "solver" if verdict == "proved" else None)


def test_smt_inherits_what_its_facts_rest_on(check):
    report = check("theorem hole: x.y <= y.x by sorry  theorem t: a.b = b.a by smt, hole")
    assert [result.reason for result in report.results] == ["hole", "dependency"]


@pytest.mark.parametrize(
    "cited", ["x.y <= x || y", "x <= y => x.z <= y.z", "S[X] = a*.b"], ids=["law", "conditional", "ground"]
)
def test_smt_passes_on_the_tags_of_its_facts(cited):
    """The suite needs them to know what the theorem rests on."""
    module = load(f"system S {{ X >= a.X + b }}  theorem fact: {cited}")
    assert settle("c + 0 = c by smt, fact", module=module).uses == (0,)


@pytest.mark.parametrize(
    "claim", ["and + 0 = and.1", "x <= y, y <= z => x <= z", "S has least solution X = a*.b"]
)
def test_another_solver_agrees(claim):
    Path("s.cka").write_text("system S { X >= b + a.X }")
    run = cli("prove", claim, "--load", "s.cka", "--smt2", "out.smt2")
    assert run.returncode == 0
    assert cvc5_answer("out.smt2") == "unsat"


def test_an_unknown_says_what_was_tried_and_what_stopped_each():
    result = settle("x.y = 1 => y.x = 1", engine="native", timeout=ENDLESS)
    task = read_claim("x.y = 1 => y.x = 1", "cka", None).task
    job = SimpleNamespace(task=task, options=Options(engine="native"), wants_derivation=False)
    headline, *account = result.message.splitlines()
    assert (result.reason, headline.startswith("neither a proof")) == ("incomplete", True)
    assert [line.partition(":")[0] for line in account] == [
        f"tried {each.name}" for each in WITH_HYPOTHESES if each.when(job)
    ]

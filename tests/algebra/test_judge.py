"""The judge is offered wrong theorems, and searches are made faulty. Neither may give `proved`."""

import json

import pytest

from cka import parse
from cka.algebra.derive.least import LeastSolution
from cka.algebra.judge.obligations import Rejected
from cka.algebra.judge.trial import TrialJudge
from cka.algebra.prove import facts
from cka.core.errors import InternalError
from cka.core.outcomes import Proved, Unknown
from cka.core.systems import System
from cka.core.terms import ZERO, action, add
from cka.kernel import certificate, rules
from cka.kernel.oracle import oracle
from cka.kernel.rules import KernelError
from cka.run.loader import read_claim
from support import load, settle

a, b, x = map(action, "abx")
SYSTEM = "system S { X >= a.X + b }"


def judge_of(claim, theory="cka", text="", values=None):
    return TrialJudge(read_claim(claim, theory, load(text)).task, None, lambda _: values)


def obligations_of(judge):
    return [*judge.of_claim(), *judge.of_systems()]


def vouched(judge):
    return [judge.vouch("decision", each.goal) for each in obligations_of(judge)]


def test_the_right_theorem_is_accepted():
    theorem = rules.substitution(rules.axiom("A7"), {x: a})
    assert judge_of("a + 0 = a").verdict([theorem]) == Proved("certificate")
    assert judge_of("a = b => b = a").verdict([rules.symmetry(rules.hypothesis(a, b))]) == Proved(
        "certificate"
    )


@pytest.mark.parametrize(
    ("claim", "theory", "offered", "reason"),
    [
        ("a + 0 = a", "cka", [rules.axiom("A7")], "another goal"),
        ("x + 0 <= x", "cka", [rules.axiom("A7")], "another goal"),
        ("x = x + 0", "cka", [rules.axiom("A7")], "another goal"),
        ("a = b", "cka", [rules.hypothesis(a, b)], "a hypothesis that the claim lacks"),
        ("a <= b => a = b", "cka", [rules.hypothesis(a, b)], "a hypothesis that the claim lacks"),
        ("(x || y).(z || h) <= x.z || y.h", "pomset", [rules.axiom("P5")], "needs the theory cka"),
        ("(x || y).(z || h) <= x.z || y.h", "lockstep", [rules.axiom("P5")], "needs the theory cka"),
        ("a = b", "cka", [oracle("decision", "cka", (a, b))], "an oracle `decision` that was not asked"),
        ("a = b", "cka", [oracle("kernel", "cka", (a, b))], "an oracle `kernel` that was not asked"),
        ("a = a", "cka", [], "0 theorems were offered for 1"),
        ("a = a", "cka", [(a, a)], "no theorem of the kernel"),
    ],
)
def test_a_wrong_theorem_is_rejected(claim, theory, offered, reason):
    with pytest.raises(Rejected, match=reason):
        judge_of(claim, theory).verdict(offered)


def test_a_dropped_tag_is_rejected():
    judge = judge_of("a = b")
    theorem = rules.symmetry(rules.symmetry(vouched(judge)[0]))
    assert judge.verdict([theorem]) == Proved("decision")
    object.__setattr__(theorem, "oracles", frozenset())
    with pytest.raises(Rejected, match="dropped the tag `decision`"):
        judge.verdict([theorem])


def test_a_citation_gives_only_what_was_cited():
    judge = judge_of("a = b by fact", text="theorem fact: a = b")
    ((_, _, theorem),) = judge.cite(0)
    assert judge.verdict([theorem]) == Proved("certificate", uses=(0,))
    with pytest.raises(Rejected, match="an oracle `cited 0` that was not asked"):
        judge.verdict([oracle("cited 0", "cka", (a, b))])


def test_the_weakest_support_counts():
    judge = judge_of("a = b")
    (obligation,) = obligations_of(judge)
    by_z3 = judge.vouch("solver", obligation.goal)
    assert judge.verdict([judge.vouch("decision", obligation.goal, [by_z3])]) == Proved("solver")
    hole = judge.vouch("sorry", obligation.goal)
    assert isinstance(judge.verdict([judge.vouch("decision", obligation.goal, [hole])]), Unknown)


def test_a_proposed_solution_must_be_shown_to_be_the_least():
    judge = judge_of("S[X] = 0", text=SYSTEM, values=[ZERO])
    assert [f"{each.name}: {each.goal}" for each in obligations_of(judge)] == [
        "claim: 0 = 0",
        "S_constructed_solves: a.0 + b = 0",
        "S_constructed_is_least: 0 <= X0",
    ]
    with pytest.raises(Rejected, match="1 theorems were offered for 3"):
        judge.verdict([rules.reflexivity(ZERO)])


def test_the_names_for_any_solution_are_fresh():
    judge = judge_of("S[X] = X0", text=SYSTEM, values=[parse("X0")])
    assert str(obligations_of(judge)[-1].goal) == "X0 <= X_0"


def test_a_solution_claim_obliges_each_constraint_and_leastness():
    judge = judge_of("T has least solution X = a, Y = b", text="system T { X = a.Y  Y >= b }", values=[a, b])
    _, _, least, *_ = obligations = obligations_of(judge)
    assert [str(each.goal) for each in obligations[:4]] == ["a.b = a", "b <= b", "a <= X0", "b <= X1"]
    assert list(map(str, least.hypotheses.relations)) == ["a.X1 <= X0", "b <= X1"]


@pytest.mark.parametrize(
    ("row", "claim"),
    [(lambda row: row.args[0], "S[X] = a*.0"), (lambda row: add(row, x), "S[X] = a*.(b + x)")],
)
def test_a_search_that_solves_another_system_proves_nothing(monkeypatch, row, claim):
    def faulty(system):
        return LeastSolution(System(*system[:3], tuple(map(row, system.rows))))

    monkeypatch.setattr(facts, "LeastSolution", faulty)
    with pytest.raises((KernelError, InternalError)):
        settle(claim, module=load(SYSTEM), certified=True)


@pytest.mark.parametrize("theory", ["lockstep", "interleaving"])
@pytest.mark.parametrize("claim", ["S has least solution X = a*.b", "S[X] = a*.b"])
def test_a_certificate_about_a_system_verifies_in_a_theory_of_one_model(claim, theory):
    result = settle(claim, theory, load(SYSTEM), certificate=True)
    theorems = certificate.replay(json.loads(result.certificate))
    assert (result.evidence, theorems[0].theory) == ("kernel", theory)

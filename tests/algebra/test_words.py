"""The theory `interleaving`, hypotheses `r = 0`, and Boolean matrices."""

import json
from itertools import combinations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka import parse
from cka.algebra.decide import zero_hypotheses
from cka.algebra.prove.refute.matrices import MatrixSearch
from cka.algebra.semantics import ruled_out
from cka.algebra.semantics.algebras import broken_axiom, is_counterexample
from cka.core.boolean import laws_of_tests, literal
from cka.core.fuel import Fuel
from cka.core.terms import ONE, ZERO, action, seq
from cka.kernel import certificate
from cka.kernel.axioms import Relation
from cka.kernel.rules import KernelError
from support import CASES, REGULAR, naive, random_term, rows, settle, terms
from support.budgets import fuel_or_discard
from support.commands import cli

BOTH = pytest.mark.parametrize("theory", ["pomset", "cka"])
seeds = st.randoms(use_true_random=True)


def test_known_verdicts():
    for row in rows(CASES / "words.tsv"):
        assert settle(row["claim"], row["theory"], engine="native").verdict == row["verdict"], row


def words(term):
    return {naive.parts(each, ".") for each in naive.language(term, "pomset")}


def is_ruled_out(word, zero, theory):
    places = range(len(word) + 1)
    if theory == "cka":
        pieces = {piece for length in places for piece in combinations(word, length)}
    else:
        pieces = {word[start:end] for start in places for end in places}
    return not pieces.isdisjoint(words(zero))


@BOTH
@given(seeds, st.booleans())
def test_zero_hypotheses_agree_with_listed_words(theory, random, exact):
    left, right = (random_term(random, random.randint(1, 8), REGULAR) for _ in range(2))
    zeros = [seq(*(random_term(random, random.randint(1, 3), REGULAR) for _ in range(2))) for _ in range(2)]
    hypotheses = [Relation(zeros[0], ZERO, False), Relation(ZERO, zeros[1], True)]
    differing = words(left) ^ words(right) if exact else words(left) - words(right)
    differences = {word for word in differing if not any(is_ruled_out(word, zero, theory) for zero in zeros)}
    difference = zero_hypotheses.find_difference(Relation(left, right, exact), hypotheses, theory, Fuel())
    if difference is None:
        assert not differences
    else:
        sides = (left, right) if difference.side == "left" else (right, left)
        word = naive.parts(naive.of_term(difference.pomset), ".")
        assert word in differences or len(word) > 4
        assert ruled_out.parts(difference.pomset, *sides, hypotheses, theory)


@BOTH
@given(terms(REGULAR, "ab", 4))
def test_the_recheck_agrees_with_listed_words(theory, zero):
    for word in (word for length in range(4) for word in product("ab", repeat=length)):
        pomset = seq(*map(action, word)) if word else ONE
        spared = ruled_out.parts(pomset, pomset, ZERO, [Relation(zero, ZERO, True)], theory)
        assert spared != is_ruled_out(word, zero, theory)


def test_only_hypotheses_that_say_zero_are_taken():
    a, goal = parse("a"), Relation(parse("b"), ZERO, True)
    for other in (Relation(ZERO, a, False), Relation(a, ONE, True)):
        assert not zero_hypotheses.takes(other, goal, "cka")
        assert not ruled_out.parts(goal.left, goal.left, ZERO, [other], "cka")
    zero = Relation(a, ZERO, True)
    assert not zero_hypotheses.takes(zero, Relation(parse("a || b"), ZERO, True), "cka")
    assert not zero_hypotheses.takes(zero, goal, "interleaving")


@pytest.mark.parametrize("hypothesis", ["a.b = 0", "0 = a.b", "a.b <= 0", "0 >= a.b"])
def test_the_witness_is_a_word_that_is_not_ruled_out(hypothesis):
    witness = settle(f"{hypothesis} => a.b + a.c.b = 0", "pomset").witness
    assert witness == {"kind": "pomset", "pomset": "a.c.b", "side": "left"}


@BOTH
@pytest.mark.parametrize("states", [2, 3])
@settings(max_examples=15)
@given(*[terms(letters="xy", leaves=3)] * 4)
def test_matrices_give_an_algebra_of_the_theory(theory, states, a, b, c, d):
    premises, goal = [Relation(a, b, False)], Relation(c, d, False)
    with fuel_or_discard(3000) as fuel:
        tables, values, _ = MatrixSearch(premises, goal, theory, states, fuel).find()
        assert broken_axiom(tables, theory) is None
        assert is_counterexample(premises, goal, tables, values)


def test_a_test_is_part_of_the_identity():
    p, a = literal("p"), action("a")
    goal = Relation(seq(p, a), seq(a, p), True)
    tables, values, matrices = MatrixSearch(laws_of_tests([goal]), goal, "pomset", 2, Fuel(10_000)).find()
    assert is_counterexample(laws_of_tests([goal]), goal, tables, values)
    assert {matrices[p], matrices[literal("p", False)]} == {"[10 00]", "[00 01]"}


@pytest.mark.parametrize(
    ("claim", "theory"), [("x.x = 1 => x = 1", "cka"), ("b + n = 1, b.n = 0, n.b = 0 => b.p = p.b", "pomset")]
)
def test_matrices_refute_without_z3(claim, theory):
    result = settle(claim, theory, engine="native")
    assert (result.witness["kind"], "Boolean matrices" in result.message) == ("algebra", True)


def test_interleaving_cites_the_theories_below_it_and_is_cited_only_as_stated(check):
    report = check("""
        theorem order: x.y <= x || y
        theory interleaving
        theorem two: a || b = a.b + b.a
        theorem mixed: (a || b) + c.d <= a.b + b.a + (c || d) by two, order
        theorem other: a.c || b = a.c.b + b.a.c by two
        theory cka
        theorem back: a || b = a.b + b.a by two
    """)
    assert [result.verdict for result in report.results] == ["proved"] * 3 + ["invalid"] * 2


@pytest.mark.parametrize(
    ("claim", "evidence"), [("(a.b)* <= a* || b*", "kernel"), ("a || b = a.b + b.a", "decision")]
)
def test_interleaving_is_rebuilt_where_cka_agrees(claim, evidence):
    assert settle(claim, "interleaving", certified=True).evidence == evidence


def test_a_certificate_of_interleaving_keeps_its_theory_and_has_no_hypotheses(tmp_path):
    file = tmp_path / "c.json"
    assert (
        cli("prove", "a || b = a.b + b.a", "--theory", "interleaving", "--certificate", file).returncode == 0
    )
    data = json.loads(file.read_text())
    assert certificate.replay(data)[0].theory == "interleaving"
    name, theory, _, conclusion, step = data["theorems"][0]
    for row, reason in (
        ([name, "cka", [], conclusion, step], "needs the theory interleaving"),
        ([name, theory, [conclusion], conclusion, step], "takes no hypotheses"),
    ):
        with pytest.raises(KernelError, match=reason):
            certificate.replay({**data, "theorems": [row]})


def test_an_automaton_of_interleaving_has_no_joint_step():
    facts = json.loads(cli("automaton", "a || b", "--theory", "interleaving", "--json").stdout)
    assert {edge["label"] for edge in facts["transitions"]} == {"a", "b"}
    assert (facts["lost"], facts["gained"]) == ("a || b", "a.b")


def test_machines_and_systems_read_a_parallel_as_its_shuffles(check):
    report = check("""
        theory interleaving
        machine Turns { start: s  final: f  s -> t : do a [*] / [*] S  t -> f : do b [*] / [*] S }
        machine Joint { start: s  final: f  s -> f : do <a,b> [*] / [*] S }
        system S { X >= (a || b).X + 1 }
        theorem turns: Turns refines a || b within 4
        theorem begins: Turns follows (b.a)* || a<*> || b within 4
        theorem solved: S has least solution X = (a.b + b.a)*
        refute joint: Joint refines a || b within 4
        refute prefix_violation_monitor: Joint follows a || b within 4
        refute too_large: S has least solution X = (a + b)*
    """)
    assert [result.verdict for result in report.results] == ["proved"] * 3 + ["refuted"] * 3

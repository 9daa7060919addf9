"""Written proofs in `kat`: the method `bool`, citing theorems with tests, and printing such proofs."""

from functools import cache
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka import check
from cka.algebra.decide.kat import find_difference
from cka.algebra.derive.boolean import BooleanAlgebra
from cka.algebra.derive.replay import Replay
from cka.algebra.judge.obligations import Rejected
from cka.algebra.judge.trial import TrialJudge
from cka.core.boolean import complement, is_positive, laws_of_tests, literal, name_of
from cka.core.fuel import Fuel
from cka.core.terms import ONE, ZERO, Op, action, flat, fold, node, postorder
from cka.kernel.axioms import Relation
from cka.kernel.rules import ac, congruence, reflexivity, substitution, transitivity
from cka.run.loader import Loader, read_claim
from support import ROOT, load, settle_entry
from support.commands import cli

NAMES = "pqr"
LEAVES = [ONE, ZERO, *(literal(name, holds) for name in NAMES for holds in (True, False))]
RANDOMS = st.randoms(use_true_random=True)


@cache
def library():
    return Loader().load(Path("std:kat"))


def settle(claim, **options):
    return settle_entry(read_claim(claim, "kat", library(), NAMES), **options)


def random_test(choose, size):
    if size <= 1:
        return choose.choice(LEAVES)
    cut = choose.randint(1, size - 1)
    return node(choose.choice([Op.SUM, Op.SEQ]), (random_test(choose, cut), random_test(choose, size - cut)))


def truth_table(test):
    def value(atom):
        def combine(sub, parts):
            if sub.op == Op.ACTION:
                return atom[NAMES.index(name_of(sub))] == is_positive(sub)
            return any(parts) if sub.op in (Op.SUM, Op.ZERO) else all(parts)

        return fold(test, combine)

    return {atom for atom in product((False, True), repeat=len(NAMES)) if value(atom)}


def disguised(choose, test):
    """Another test with the same truth table."""
    other = random_test(choose, 2)
    halves = (node(Op.SEQ, (other, test)), node(Op.SEQ, (test, complement(other))))
    return choose.choice([node(Op.SUM, halves), node(Op.SEQ, (test, node(Op.SUM, (other, test))))])


def random_pair(choose, size, change):
    """Two programs of one shape. `change` turns each test of the first into that of the second."""
    if size <= 1:
        test = random_test(choose, choose.randint(1, 3))
        return choose.choice([(test, change(test)), (action("a"),) * 2, (action("b"),) * 2])
    op, cut = choose.choice([Op.SUM, Op.SEQ, Op.SEQ, Op.STAR]), choose.randint(1, size - 1)
    sizes = [size - 1] if op == Op.STAR else [cut, size - cut]
    return tuple(
        node(op, args) for args in zip(*(random_pair(choose, n, change) for n in sizes), strict=True)
    )


@given(RANDOMS)
def test_relations_between_tests_agree_with_truth_tables(choose):
    left, right = (flat(random_test(choose, choose.randint(1, 6))) for _ in range(2))
    for goal in (Relation(left, right, True), Relation(left, right, False)):
        algebra = BooleanAlgebra([left, right])
        one, other = truth_table(left), truth_table(right)
        assert algebra.holds(goal) == (one == other if goal.exact else one <= other)
        if algebra.holds(goal):
            theorem = Replay().prove(algebra.prove(goal), goal)
            assert (theorem.left, theorem.right) == goal.equation
            assert theorem.hypotheses <= {law.equation for law in laws_of_tests([goal])}


@settings(max_examples=20)
@given(RANDOMS)
def test_bool_rewrites_tests_at_any_subterms(choose):
    left, right = random_pair(choose, 7, lambda test: disguised(choose, test))
    result = settle(f"{left} = {right} by bool")
    assert (result.verdict, result.evidence) == ("proved", "kernel")


@settings(max_examples=20)
@given(RANDOMS, st.sampled_from(["bool", "bool, A4, A5", "bool, simp", "bool, if_true", "tests_commute"]))
def test_no_step_is_accepted_that_the_decider_refutes(choose, reasons):
    left, right = random_pair(choose, 3, lambda _: random_test(choose, 2))
    goal = Relation(left, right, choose.random() < 0.5)
    if find_difference(goal, (), Fuel()):
        result = settle(f"{goal} by {reasons}")
        assert result.verdict == "invalid"
        assert "this step is false" in result.message


def test_many_unrelated_tests_take_no_list_of_atoms():
    pairs = [(literal(f"p{n}"), literal(f"q{n}")) for n in range(16)]
    left = flat(node(Op.SEQ, tuple(node(Op.SUM, pair) for pair in pairs)))
    right = flat(node(Op.SEQ, left.args[::-1]))
    proof = BooleanAlgebra([left, right]).prove(Relation(left, right, True))
    assert sum(1 for _ in postorder([proof], lambda each: each.parts)) < 100_000


ACCEPTED = [
    "!(p.q) + p = 1 by bool",
    "x.(p + !p).y = x.y by bool",
    "x.p.q.!p.y + z = z by bool",
    "(q.p.x)*.(p + x + !p.q) = (p.q.p.x)*.(x + q + p) by bool",
    "p.q.x + r <= (p + r).x + r + q by bool",
    "p.x.q.y.r <= x.y by bool",
    "p.(q.x + r.y)*.!q <= (x + y)* by bool",
    "x >= p.x by bool",
    "x = p.x + !p.x by bool, A4",
    "p.q.x + q.p.x = p.q.x by bool, A3",
    "p.(p.x + !p.y) = p.x by bool, simp",
    "p.q.x = x.r => q.p.x.r = x.r by bool, hyp",
    "a: p.x = x.p, b: y = 0 => p.q.x = q.x.p by bool, a",
    "p.!q.if p.!q then x.y else z* fi = p.!q.x.y by if_true",
    "(q + p).if q + p then x else y fi = (q + p).x by if_true",
    "if q + p.r then x else x fi = x by if_same[p := q + p.r]",
    "x = 1.x + 0.x by split_before",
    "x.y = x.(p + q).y + x.!(p + q).y by split_after, A4",
    "{p} x {r.q + p}, {r.q + p} y {!q} => {p} x.y {!q} by triple_sequence, hyp",
    "{p} x {q} => {p.r} x {q + r} by triple_consequence, hyp, bool",
    "{(p + q).!r} x {p + q} => {p + q} while !r do x od {(p + q).r} by triple_while, hyp",
    "{p.q} x {r}, {q.!p} y {r} => {q} if p then x else y fi {r} by triple_if, hyp, bool",
    "{q.p} x {p} => {p} while q do x od {!q.p} by triple_while, hyp, bool",
    "{!p.p.q} x {p.q} => {p.q} while !p do x od {p.p.q} by triple_while, hyp, bool",
    "p.x = p.x.q => {p} x {q} by hyp, bool",
    "p.q = 0 => q.p.r.x + y = y by bool, hyp",
    "p <= q => !q <= !p by bool, hyp",
    "p <= q, q.r = 0 => p.!r = p.q by bool, hyp",
    "p.x = x.p => p.x* = x*.p by star_bisimulation, hyp",
]


@pytest.mark.parametrize("claim", ACCEPTED)
def test_a_step_is_derived_and_its_printed_proof_checks_again(claim):
    result = settle(claim, certified=True, proof=True)
    assert (result.verdict, result.evidence, result.warnings) == ("proved", "kernel", [])
    again = settle_entry(load(f'import "std:kat"\n{result.proof}').entries[-1])
    assert (again.verdict, again.evidence, again.warnings) == ("proved", "kernel", [])


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        ("p.x = x.p by bool", "this step is false"),
        ("p + q <= p by bool", "this step is false"),
        ("p.(x + y) = p.x + p.y by bool", "A5 (x.(y + z) = x.y + x.z) would do"),
        ("p* = 1 by bool", "bool rewrites only tests that stand together"),
        ("p.q.x = q.p.x by A3", "bool would do"),
        ("x.p = p.x by tests_commute", "this step is false"),
        ("x* <= 1 + p by test_below_skip", "this step is false"),
        ("p.x.x = p.x by test_repeats, bool", "this step is false"),
        ("p.x.x = p.x by test_repeats, decide", "this step is false"),
        ("p.x.x = p.x by test_repeats, smt", "this step is false"),
        ("p.x = p.x.p by test_repeats[p := p.x]", "`p` is a test in `test_repeats`, and `p.x` is not"),
        ("p.x + q.x = x by if_same", "this step is false"),
        ("p.q = q.p by tests_commute[p := x]", "`p` is a test in `tests_commute`, and `x` is not"),
        ("p.q = q.p by tests_commute[z := p]", "its variables are p, q"),
        ("p.q = q.p by tests_commute[p := r]", "the pinned values do not fit"),
        ("{p} x {q}, {q} y {r} => {p} x.y {r} by triple_sequence", "adding hyp would do"),
    ],
)
def test_a_step_is_rejected_with_its_reason(claim, reason):
    result = settle(claim)
    assert result.verdict == "invalid"
    assert reason in result.message


def test_the_judge_rejects_a_search_that_takes_an_action_for_a_test():
    task = read_claim("p.x.x = p.x by test_repeats", "kat", library(), NAMES).task
    judge = TrialJudge(task, build=None, solve=None)
    ((_, _, theorem),) = judge.cite(0)
    doubled = substitution(theorem, {literal("p"): action("x")})
    offered = congruence(Op.SEQ, [reflexivity(literal("p")), doubled])
    goal = judge.of_law(task.claim).goal
    offered = transitivity(transitivity(ac(goal.left, offered.left), offered), ac(offered.right, goal.right))
    with pytest.raises(Rejected, match="a hypothesis that the claim lacks"):
        judge.verdict([offered])


def test_decide_takes_an_instance_of_a_theorem_with_tests():
    Path("cites.cka").write_text(
        "tests p, q\ntheorem wrong: {p} x {p} by sorry\n"
        "theorem t: {p.q} a.a {p.q} by decide, wrong[p := p.q, x := a]"
    )
    result = settle_entry(Loader().load(Path("cites.cka")).entries[-1])
    assert (result.verdict, result.uses) == ("proved", (0,))


def test_a_proof_that_cites_within_assume_is_printed():
    text = (ROOT / "proofs/programs/division.cka").read_text(encoding="utf-8")
    entry = next(each for each in load(text).entries if each.name == "divides_by_hoares_rules")
    printed = settle_entry(entry, proof=True).proof
    Path("division.cka").write_text(text, encoding="utf-8")
    assert settle_entry(load(f'import "division.cka"\n{printed}').entries[-1]).verdict == "proved"


def test_a_certificate_with_bool_is_verified():
    made = cli("prove", "q.p.(p.x + !p.y) <= x by bool, A5", "--tests", "p,q", "--certificate", "proof.json")
    assert made.returncode == 0
    assert cli("verify", "proof.json").returncode == 0


def test_the_tests_of_the_library_are_not_its_importers():
    (entry,) = load('import "std:kat"\ntheorem t: p || q = q || p').entries
    assert entry.task.theory == "cka"


def test_the_library_and_the_programs_check():
    report = check(ROOT / "proofs/std/kat.cka", strict=True)
    assert report.exit_code == 0
    assert {(each.verdict, each.evidence) for each in report.results} == {("proved", "kernel")}
    assert check(ROOT / "proofs/programs", strict=True).exit_code == 0


@pytest.mark.parametrize(
    "ruled_out", ["(p.a.b)[p := 1]", "(p.S[X])[p := 1]", "first(a.b, p)", "dropped", "(a.b)[d := p]"]
)
def test_a_claim_that_mentions_a_test_is_in_kat_even_if_the_test_drops_out(ruled_out):
    """In `cka`, the claim is true."""
    (entry,) = load(
        "tests p system S { X = a.b } let first(x, y) = x let dropped = (p.a.b)[p := 1]\n"
        f"theorem t: {ruled_out} = 0 => a.c.b = 0"
    ).entries
    assert entry.task.theory == "kat"
    assert settle_entry(entry).verdict == "refuted"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("theorem t: a.1 = a proof a.1 = a.(p + !p) by decide = a by decide qed", "write `theory kat`"),
        ("let f(x) = p.x machine M { start: s } theorem t: M refines f(a)", "cannot have a test"),
        ("theory kat machine M { start: s } theorem t: M refines a || a", "not allowed in `kat`"),
    ],
)
def test_tests_stay_out_of_other_claims(text, reason):
    Path("f.cka").write_text(f"tests p\n{text}")
    (error,) = check("f.cka").errors
    assert reason in error.message

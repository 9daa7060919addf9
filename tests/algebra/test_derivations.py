import pytest
from hypothesis import given
from hypothesis import strategies as st

import cka
from cka.kernel.axioms import THEORIES, Relation
from support import CASES, ROOT, naive, random_term, settle
from support.rewriting import rewrite

seeds = st.randoms(use_true_random=True)


def test_the_sample_derivations_have_kernel_evidence():
    report = cka.check(CASES / "derivations.cka", strict=True)
    assert report
    assert {result.evidence for result in report.results} == {"kernel"}


@pytest.mark.parametrize("path", sorted(CASES.glob("bad_*.cka")), ids=lambda path: path.name)
def test_bad_derivations_fail_on_the_marked_line(path):
    lines = path.read_text().splitlines()
    report = cka.check(path)
    assert not report.errors
    for result in report.results:
        prefix = result.name.split("_")[0]
        assert result.verdict == (result.expected if prefix == "ok" else prefix), result.name
        if prefix == "invalid":
            assert lines[result.step_line - 1].endswith("# here"), result.name


def test_the_standard_library_is_certified():
    report = cka.check(ROOT / "proofs" / "std", strict=True, certified=True)
    assert report
    assert len({result.name for result in report.results}) == len(report.results) >= 60


WIDE = " + ".join(f"a{n}.b{n}" for n in range(50))
THREADS = " || ".join(f"c{n}" for n in range(14))
LONG = ".".join(f"(a{n} || b{n})" for n in range(25))


@pytest.mark.parametrize(
    "claim",
    [
        "a.(b + 0).c* + (d || 1)* = a.b.c* + d* by A7, P8",
        "a.b.c <= (a.b + d).c proof a.b.c <= (a.b + d).c qed",
        "a || b || c <= (a || b + d) || c proof a || b || c <= (a || b + d) || c qed",
        "a.0.b <= a.c.d.b proof a.0.b <= a.c.d.b qed",
        "a.(b.1)* <= a.(b + c)* + d by A10",
        "(a + b)^6 = (a + b)^5.a + (a + b)^5.b by A5",
        "(1 + a)^12 = (1 + a)^10.(1 + a + a.a) by simp",
        "a.(b || c) <= a.b || c by P5, P9, A11",
        "a.b <= a || b by P5, simp",
        "a* = 1 + a + a.a.a* by A12, A5, A10",
        "a* = 1 + a.(1 + a.(1 + a.a*)) by A12",
        "a.0 = 0.b by A8, A9",
        "p + q = 1 => a.b = a.p.b + a.q.b by hyp, simp",
        "p <= 1 => a.p.b.p.c.p.d.p <= a.b.c.d by hyp, simp",
        f"0 || {THREADS} || b*.f <= (0 || {THREADS} + d) || (1 + b.b*).f by A12",
        "a <= b, b <= c, c <= d => e.a* <= e.d* by hyp",
        "a <= b, b <= a => a.c = b.c by hyp",
        "a + b = b => a.c <= b.c by hyp",
        "a <= b => c.(a + b) = c.b by hyp",
        "a <= b => a + b = b proof a <= b by hyp qed",
        "a >= b => b <= a proof a >= b by hyp qed",
        "b + a.c <= c => d.a*.b <= d.c by A14, hyp",
        "b + c.a <= c => b.a* <= c by A15, hyp",
        "b + a || c <= c => b || a<*> <= c by P12, hyp",
        "b + a || c = c => b || a<*> <= c by P13, hyp",
        "a*.1 <= a* by A14, A12",
        "(a + b).c + (a + b).d = (a + b).(c + d) by A5[x := a + b]",
        f"({WIDE}).c = ({WIDE.replace(' + a25', ').c + (a25')}).c by A4",
        f"{WIDE} + 1 + c.c* = c* + {WIDE} by A12",
        f"{LONG} <= {LONG.replace('(a7 || b7).(a8 || b8)', '(a7.b8 || b7.a8)')} by P5",
        "a.a* + b.b* + c.c* + d.d* + e.e* <= a* + b* + c* + d* + e* by A12",
        "((a + b).(c + d))^20 = (a.c + b.c + a.d + b.d)^20 by A4, A5",
    ],
    ids=lambda claim: claim[-60:],
)
def test_steps_that_must_be_found(claim):
    outcome = settle(claim)
    assert (outcome.verdict, outcome.evidence, outcome.warnings) == ("proved", "kernel", [])


@pytest.mark.parametrize(
    ("claim", "said"),
    [
        ("a.(b + c) = a.b + a.c by A4", "A5 (x.(y + z) = x.y + x.z) would do"),
        ("a.(b.1 + 0) = a.b by A10", "adding A7"),
        ("a + a <= a proof a + a <= a qed", "A3"),
        ("(a + 1).(b || 1 + 0) = a.b + b by A12", "simp would do"),
        ("c.(a + b).d = c.(a + e).d by A3", "    c.(a + b).d\n           ^\n  = c.(a + e).d\n"),
        ("a* = 1 + a by A12", "the left side has the pomset a.a"),
        ("a.b <= a || b by P5[w := a]", "no variable `w`"),
        ("a <= b => c <= b by hyp[a := c]", "names are fixed"),
        ("a + 0 = a by A7[x := b]", "the pinned values do not fit"),
        ("a = b by decide", "this step is false"),
        ("a + 0 = a by a7", "no fact `a7` is in scope above this step; did you mean `A7`?"),
        ("a = b by claim", "`claim` cannot cite itself"),
        ("a = a + 0 proof b = b + 0 by A7 qed", "does not start"),
        ("a + b <= a proof a <= a + b qed", "the chain shows `>=`"),
    ],
)
def test_a_bad_step_says_why(claim, said):
    outcome = settle(claim)
    assert outcome.verdict == "invalid"
    assert said in outcome.message


def test_a_reason_that_was_not_needed_draws_a_warning(check):
    report = check("theorem t: a + 0 = a\nby A7, A12")
    assert report.results[0].warnings == ["line 1: `A12` is not needed"]


@pytest.mark.parametrize(
    "text", ["theorem t: a\n= b\nby A10", "theorem t: a = a proof have h: a\n= b\nby A10\na = a qed"]
)
def test_the_line_of_a_step_without_a_chain_is_that_of_its_sign(check, text):
    assert check(text).results[0].step_line == 2


def test_evidence_and_holes_are_inherited(check):
    report = check("""
        theorem decided: a.b <= a || b
        theorem uses: c.d <= c || d by decided
        theorem hole: a = a + 0 proof have h: a = a + 0 by sorry  a = a + 0 by h qed
        theorem rests: b = b + 0 by hole
        theorem rests_too: c = c + 0 by rests
    """)
    assert [result.evidence or result.reason for result in report.results] == [
        "decision", "decision", "hole", "dependency", "dependency",
    ]  # fmt: skip
    assert "`hole`" in report.results[-1].message


def random_derivation(random, theory, rewrites_a_step):
    term = start = random_term(random, random.randint(3, 10))
    steps = []
    for _ in range(random.randint(1, 3)):
        names, exact = {}, True
        for _ in range(rewrites_a_step):
            term, name, equation = rewrite(random, term, theory)
            names[name], exact = None, exact and equation
        steps.append(["=" if exact else "<=", term, ", ".join(names)])
    return start, steps


def claim_of(start, steps):
    exact = all(sign == "=" for sign, _, _ in steps)
    chain = " ".join(f"{sign} {term} by {names}" for sign, term, names in steps)
    relation = Relation(start, steps[-1][1], exact)
    return relation, f"{relation} proof {start} {chain} qed"


@pytest.mark.parametrize("rewrites_a_step", [1, 2, 3])
@given(seeds, st.sampled_from(THEORIES))
def test_random_derivations_are_accepted(rewrites_a_step, random, theory):
    _, claim = claim_of(*random_derivation(random, theory, rewrites_a_step))
    outcome = settle(claim, theory)
    assert (outcome.verdict, outcome.evidence) == ("proved", "kernel"), claim


@given(seeds, st.sampled_from(THEORIES))
def test_no_mutated_derivation_of_a_false_claim_is_accepted(random, theory):
    start, steps = random_derivation(random, "cka", 1)
    text = str(steps[-1][1])
    old, new = random.choice(
        [("a", "b"), ("b", "1"), (".", " || "), (" || ", "."), ("*", "<*>"), (" + ", ".")]
    )
    steps[-1][:2] = [random.choice(["=", "<="]), cka.parse(text.replace("<*>", "*").replace(old, new, 1))]
    relation, claim = claim_of(start, steps)
    if not naive.holds(relation, theory):
        assert settle(claim, theory).verdict == "invalid", claim


def test_a_step_whose_search_ran_out_is_unknown_and_not_invalid(monkeypatch):
    claim = "a <= b, b <= c, c <= d => a.e <= d.e by hyp"
    assert settle(claim).verdict == "proved"
    monkeypatch.setattr("cka.algebra.derive.step_search._IN_A_ROW", 5)
    monkeypatch.setattr("cka.algebra.derive.step_search._IN_A_ROW_EXPANDING", 5)
    result = settle(claim)
    assert (result.verdict, result.reason, result.step_line) == ("unknown", "incomplete", None)
    assert "used up its budget" in result.message

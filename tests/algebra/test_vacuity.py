"""True claims that say nothing draw a warning, and likely slips in terms draw a warning or a note."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cka.algebra.decide import kat
from cka.algebra.decide.kat.emptiness import empty_among
from cka.core.boolean import literal
from cka.core.claims import Options
from cka.core.fuel import Fuel
from cka.core.outcomes import CUT_SHORT, Proved
from cka.core.terms import ONE, ZERO, action, seq
from cka.kernel.axioms import Relation
from cka.run.loader import read_claim
from cka.run.tasks import run_task
from support import REGULAR, load, settle_entry, terms

BEFORE = "tests p, q, r\nautomaton Endless { start: s  s -> s : a }\nautomaton Ends { start: s final: s  s -> s : a }\n"


def warnings_of(claim):
    result = settle_entry(load(f"{BEFORE}theorem t: {claim}").entries[0])
    assert result.verdict == "proved"
    return result.warnings


@pytest.mark.parametrize(
    ("claim", "said"),
    [
        ("{p.!p} a {q}", "precondition `p.!p` is impossible, so"),
        ("{0} a {q}", "precondition `0` is impossible"),
        ("{p.!p} a {q} by bool", "precondition `p.!p` is impossible"),
        ("p <= !r => {p.r} a {q}", "is impossible under the hypotheses"),
        ("{1} a {p}, {1} a {!p} => {1} a.b {q}", "`a.b` has no run that ends under the hypotheses"),
        ("{r} a {p}, {r} a {!p} => {r} a.b {q} by decide, hyp", "has no run that ends from `r`"),
        ("{1} a {p}, {1} a {!p}, b.c = c.b => {1} a.b {q}", "has no run"),
        ("p.a = p => {p} while p do a od {q}", "has no run that ends from `p`"),
        ("{1} a {p}, {1} a {!p} => {q} while r do a od {q}", "`a` has no run under the hypotheses"),
        ("p.!p.a <= a.q", "`p.!p.a` has no behaviour, so"),
        ("p = 1, p = 0 => {p} a {q}", "give 0 = 1"),
        ("a.b = 0 => a.c.b <= d", "`a.c.b` has no behaviour under the hypotheses"),
        ("a.b = 0 => a.b <= d by hyp", "has no behaviour"),
        ("a.b = 0 => a.b || c <= d", "has no behaviour"),
        ("a = 0 => a.b = c.a", "neither side has any behaviour"),
        ("Endless <= b", "reach a final state"),
        ("a <= b => Endless.c <= b", "reach a final state"),
    ],
)
def test_an_empty_pass_draws_one_warning(claim, said):
    (warning,) = warnings_of(claim)
    assert said in warning


@pytest.mark.parametrize(
    "claim",
    [
        "a.b = 0 => a.c.b = 0",
        "a.b = 0 => 0 >= a.c.b",
        "a.b = 0 => a*.b = b",
        "p.a = 0 => p.a.q = 0",
        "{p} while 1 do a od {0}",
        "{p} 0 {q}",
        "{1} a {p}, {1} a {!p} => {1} a {0}",
        "{p} a {q}, {q} b {r} => {p} a.b {r}",
        "a = 0 => {q} while r do a od {q}",
        "p.!p <= q",
        "0.a <= b",
        "Endless = 0",
        "Ends <= a*",
    ],
)
def test_a_claim_with_runs_or_about_zero_draws_none(claim):
    assert warnings_of(claim) == []


def test_a_provisional_verdict_on_a_triple_says_that_warnings_may_be_missing():
    sent = []
    run_task(read_claim("{p.!p} a {q}", "cka", None, "pq").task, Options(), sent.append)
    assert [each.warnings for each in sent if isinstance(each, Proved)] == [(CUT_SHORT,)]


LITERALS = [literal(name, holds) for name in "pq" for holds in (True, False)]
PROGRAMS = terms(REGULAR, "ab", 5, (ONE, *LITERALS))


@given(PROGRAMS, st.lists(st.tuples(PROGRAMS, st.sampled_from(LITERALS)), max_size=3), st.booleans())
def test_emptiness_agrees_with_the_decision_procedure(term, zeros, with_idle_action):
    given = [Relation(seq(*each), ZERO, True) for each in zeros]
    if with_idle_action:
        given.append(Relation(seq(LITERALS[0], action("a")), LITERALS[0], True))
    is_zero = kat.find_difference(Relation(term, ZERO, False), given, Fuel()) is None
    assert (term in empty_among([term], given)) == is_zero


JOB = "let job = send.retry*.recv\n"


@pytest.mark.parametrize(
    "text",
    [
        "theorem t: job[rety := 1] <= job",
        "theorem t: job[send := 1, rety := 1] <= job",
        "let quiet = job[rety := 1]  let twice = quiet.quiet  theorem t: twice <= job",
        "let quiet(x) = x[rety := 1]  theorem first: quiet(job) <= job  theorem t: quiet(job) = job",
        "assume job[rety := 1] <= a { theorem t: job <= a }",
        "automaton A = job[rety := 1] || b  theorem t: A never blocks",
        "theorem t: seq(job for i in 1..100)[rety := 1] <= job*",
    ],
)
def test_a_substitution_that_changes_nothing_draws_a_note(text):
    *_, entry, unrelated = load(f"{JOB}{text}\ntheorem other: job = job").entries
    assert entry.notes == [
        "the substitution for `rety` changes nothing, since its term has no `rety`; did you mean `retry`?"
    ]
    assert entry.warnings == unrelated.notes == []


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("theorem t: seq(a_i for i in 1..3) <= a_i*", "write `a_{i}`"),
        ("let w_{n} = take_n.put_{n}  theorem t: w_1 <= w_2", "write `take_{n}`"),
        ("let fork_{k, n} = a  refute t: fork_1 <= a", "than the definition `fork_{k, n}`"),
        ("let worker_{i} = a  refute t: worker <= a", "than the definition `worker_{i}`"),
    ],
)
def test_a_slip_in_indices_draws_a_warning(text, said):
    (warning,) = load(text).entries[0].warnings
    assert said in warning


@pytest.mark.parametrize(
    "text",
    [
        JOB + "theorem t: job[retry := 1] <= job",
        "tests p, q  theorem t: (!p.a)[p := q] <= a",
        "let job_{i} = job.run_{i}  theorem t: job_1 = job.run_1",
        "actions a_i  theorem t: seq(a_i for i in 1..3) <= a_i*",
    ],
)
def test_what_is_plainly_meant_draws_no_remark(text):
    (entry,) = load(text).entries
    assert entry.warnings + entry.notes == []

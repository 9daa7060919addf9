"""The procedure for tests against listed guarded strings and relations; its checker; and claims with known verdicts."""

import os
from functools import reduce
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka import prove
from cka.algebra.decide.kat import find_difference, takes
from cka.algebra.prove.refute.guarded_runs import run_text
from cka.algebra.semantics.guarded import parts, read
from cka.core.boolean import complement, is_literal, is_positive, literal, name_of
from cka.core.fuel import Fuel
from cka.core.terms import ONE, ZERO, Op, action, add, fold, node, par, seq, show, star
from cka.kernel.axioms import Relation
from cka.run.loader import read_claim
from support import CASES, rows, settle_entry

A, B = action("a"), action("b")
P, Q, NOT_P, NOT_Q = literal("p"), literal("q"), literal("p", False), literal("q", False)
ATOMS = [frozenset(names) for names in ("", "p", "q", "pq")]
LONGEST = 2  # actions in a listed string
RANDOMS = st.randoms(use_true_random=True)


def equal(left, right):
    return Relation(left, right, True)


def within(left, right):
    return Relation(left, right, False)


def random_test(choose):
    letters = choose.choices([P, Q, NOT_P, NOT_Q], k=2)
    return choose.choice([letters[0], letters[0], seq(*letters), add(*letters)])


def random_program(choose, size):
    if size <= 1:
        return choose.choice([A, A, A, B, B, random_test(choose), random_test(choose), ONE, ZERO])
    cut, test = choose.randint(1, size - 1), random_test(choose)
    x, y = random_program(choose, cut), random_program(choose, size - cut)
    branch = add(seq(test, x), seq(complement(test), y))
    loop = seq(star(seq(test, x)), complement(test), y)
    return choose.choice([node(Op.SEQ, (x, y)), node(Op.SUM, (x, y)), seq(x, star(y)), branch, loop])


def random_claim(choose):
    """Often true, or nearly."""
    x, y, z = (random_program(choose, choose.randint(1, 3)) for _ in range(3))
    test = random_test(choose)
    sides = choose.choice(
        [
            (x, y),
            (seq(x, y), seq(x, test, y)),
            (seq(test, x, y), seq(x, y, test)),
            (seq(x, add(y, z)), add(seq(x, test, y), seq(x, complement(test), y), seq(x, z))),
            (star(add(x, y)), seq(star(x), star(seq(choose.choice([y, z]), star(x))))),
            (seq(star(seq(test, x)), y), add(y, seq(test, x, star(seq(x, test)), y))),
            (seq(x, y, z), ZERO),
        ]
    )
    return Relation(*choose.sample(sides, 2), choose.random() < 0.5)


def random_hypothesis(choose, idle=True):
    x = choose.choice([A, B, random_program(choose, 2), seq(A, B)])
    p, q, a = random_test(choose), random_test(choose), choose.choice([A, B])
    forms = [
        equal(seq(p, x, complement(q)), ZERO),
        within(seq(p, x, q), ZERO),
        within(seq(p, x), seq(x, q)),
        within(seq(x, p), seq(q, x)),
        equal(seq(p, x), seq(x, q)),
        equal(seq(x, p), x),
        equal(x, seq(ONE, p, x)),
        equal(seq(p, x), seq(p, x, q)),
        within(p, q),
    ]
    return choose.choice(
        [*forms, equal(seq(p, a), p), equal(p, seq(a, p)), equal(seq(a, q), q)] if idle else forms
    )


def meaning_of(term, of_letter, unit, compose):
    """In an algebra of sets."""

    def combine(sub, values):
        if sub.op == Op.STAR:
            closure = unit
            while (larger := closure | compose(closure, values[0])) != closure:
                closure = larger
            return closure
        if values:
            return reduce(compose if sub.op == Op.SEQ else set.union, values)
        return unit if sub is ONE else set() if sub is ZERO else of_letter(sub)

    return fold(term, combine)


def holds_at(letter, atom):
    return (name_of(letter) in atom) == is_positive(letter)


def strings(term):
    def of_letter(letter):
        if is_literal(letter):
            return {(atom,) for atom in ATOMS if holds_at(letter, atom)}
        return {(first, letter, last) for first in ATOMS for last in ATOMS}

    def fuse(xs, ys):
        fitting = {(atom, size): [] for atom in ATOMS for size in range(1, 2 * LONGEST + 2, 2)}
        for y in ys:
            for size in range(1, 2 * LONGEST + 3 - len(y), 2):
                fitting[y[0], size].append(y[1:])
        return {x + rest for x in xs for rest in fitting[x[-1], len(x)]}

    return meaning_of(term, of_letter, {(atom,) for atom in ATOMS}, fuse)


def excess(relation, meaning):
    left, right = meaning(relation.left), meaning(relation.right)
    return left ^ right if relation.exact else left - right


def checked_gap(claim, hypotheses=()):
    difference = find_difference(claim, hypotheses, Fuel())
    if difference is not None:
        inside, outside = (
            (claim.left, claim.right) if difference.side == "left" else (claim.right, claim.left)
        )
        assert claim.exact or difference.side == "left"
        assert parts(difference.pomset, inside, outside, hypotheses)
    return difference


@settings(max_examples=3 * settings.default.max_examples)
@given(RANDOMS)
def test_agrees_with_listed_strings(choose):
    claim = random_claim(choose)
    hypotheses = [random_hypothesis(choose, idle=False) for _ in range(choose.randint(0, 2))]
    assert all(map(takes, hypotheses))
    excluded = set().union(*(excess(each, strings) for each in hypotheses))
    differing = {
        string
        for string in excess(claim, strings)
        if not any(string[i : j + 1] in excluded for i, j in product(range(0, len(string), 2), repeat=2))
    }
    difference = checked_gap(claim, hypotheses)
    if difference is None:
        assert not differing
        return
    atoms, actions = read(difference.pomset)
    true = [frozenset(name_of(letter) for letter in atom if is_positive(letter)) for atom in atoms]
    string = (true[0], *(item for step in zip(actions, true[1:], strict=True) for item in step))
    assert len(actions) > LONGEST or string in differing


@settings(max_examples=3 * settings.default.max_examples)
@given(RANDOMS)
def test_what_is_proved_holds_in_relations(choose):
    claim = random_claim(choose)
    hypotheses = [random_hypothesis(choose) for _ in range(choose.randint(1, 3))]
    assert all(map(takes, hypotheses))
    if checked_gap(claim, hypotheses):
        return
    for _ in range(20):
        meaning = random_relations(choose)
        assert any(excess(each, meaning) for each in hypotheses) or not excess(claim, meaning)


def random_relations(choose):
    atoms = choose.choices(ATOMS, k=choose.randint(1, 3))
    pairs = list(product(range(len(atoms)), repeat=2))
    actions = {letter: {pair for pair in pairs if choose.random() < 0.4} for letter in (A, B)}
    unit = {(i, i) for i in range(len(atoms))}

    def of_letter(letter):
        return (
            {(i, i) for i, _ in unit if holds_at(letter, atoms[i])} if is_literal(letter) else actions[letter]
        )

    def compose(xs, ys):
        return {(i, last) for i, j in xs for k, last in ys if j == k}

    return lambda term: meaning_of(term, of_letter, unit, compose)


@given(RANDOMS)
def test_a_hypothesis_that_is_taken_follows_from_itself_and_holds_in_each_counterexample(choose):
    hypothesis = random_claim(choose)
    if takes(hypothesis):
        assert checked_gap(hypothesis, [hypothesis]) is None
        checked_gap(random_claim(choose), [hypothesis])


@pytest.mark.parametrize(
    ("hypothesis", "taken"),
    [
        (equal(add(seq(P, A), seq(A, Q)), seq(A, Q)), True),
        (within(add(seq(P, A), seq(P, B)), seq(add(A, B), Q)), True),
        (equal(A, seq(P, B, ZERO)), True),
        (equal(seq(P, Q, A), seq(Q, P)), True),
        (equal(seq(A, B), seq(B, A)), False),
        (equal(seq(A, P, B), seq(A, B)), False),
        (equal(seq(P, A, B), P), False),
        (equal(seq(P, A, P), P), False),
        (equal(seq(P, A), Q), False),
        (within(seq(P, A), P), False),
        (equal(par(A, B), ZERO), False),
    ],
)
def test_which_hypotheses_are_taken(hypothesis, taken):
    assert takes(hypothesis) == taken


def test_a_thousand_tests_are_never_listed():
    ps, qs = ([literal(f"{stem}{i}") for i in range(500)] for stem in "pq")
    some_pair = add(*map(seq, ps, qs))
    assert checked_gap(within(seq(*ps, A, *qs, *ps), seq(A, some_pair))) is None
    assert checked_gap(within(seq(*ps, A, *qs), seq(A, some_pair)))
    kept = [equal(seq(p, A), seq(A, p)) for p in ps[:100]]
    assert checked_gap(equal(seq(*ps[:100], star(A)), seq(star(A), *ps[:100])), kept) is None
    choices = [seq(p, A, action(f"b{i}")) for i, p in enumerate(ps[:40])]
    assert checked_gap(equal(add(*choices), add(*(seq(each, add(ONE, P)) for each in choices)))) is None


def test_deep_terms_and_long_runs():
    nested = A
    for _ in range(2000):
        nested = seq(B, add(seq(P, nested), seq(NOT_P, ZERO)))
    difference = checked_gap(within(nested, star(B)))
    assert len(read(difference.pomset)[1]) == 2001
    assert "(1,961 more actions), then p\n" in run_text(difference.pomset)


def test_fuel_runs_out():
    with Fuel(5) as fuel:
        find_difference(equal(star(add(A, B)), star(seq(star(A), star(B)))), (), fuel)
        pytest.fail("five steps were enough")


@pytest.mark.parametrize(
    ("string", "inside", "outside", "hypotheses", "accepted"),
    [
        (seq(P, A, NOT_P), A, seq(A, P), [], True),
        (seq(P, A, P), A, seq(A, P), [], False),  # the other side has it
        (seq(P, B, NOT_P), A, seq(A, P), [], False),  # this side lacks it
        (seq(A, NOT_P), A, seq(A, P), [], False),  # an atom is missing
        (seq(P, NOT_P, A, NOT_P), A, seq(A, P), [], False),  # an atom contradicts itself
        (seq(P, star(A), NOT_P), star(A), seq(A, P), [], False),  # not a string
        (seq(P, A, NOT_P), A, seq(A, P), [within(seq(P, A), seq(A, P))], False),
        (seq(P, A, NOT_P), A, seq(A, P), [within(Q, P)], False),  # it says nothing of q
        (seq(B, A, B, A), star(add(A, B)), ZERO, [equal(seq(A, B), ZERO)], False),
        (seq(A, B), seq(A, B), ZERO, [equal(seq(A, B), seq(B, A))], False),
        (P, A, ZERO, [equal(seq(P, A), P)], True),
        (P, ONE, A, [equal(seq(P, A), P)], False),
        (seq(P, A, P), A, ZERO, [equal(seq(P, A), P)], False),
    ],
)
def test_the_checker(string, inside, outside, hypotheses, accepted):
    assert parts(string, inside, outside, hypotheses) == accepted


def test_a_run_in_words():
    difference = checked_gap(within(seq(P, NOT_Q, A, NOT_P, Q), ZERO))
    assert show(difference.pomset) == "p.!q.a.!p.q"
    assert run_text(difference.pomset) == "  start with p, !q\n  do a, then !p, q\n  stop"
    many = [literal(f"t{i}") for i in (1, 2, 10)]
    difference = checked_gap(
        within(seq(*many, A, B, complement(many[2])), seq(*(literal(name) for name in "pqrs")))
    )
    assert run_text(difference.pomset).splitlines() == [
        "  start with t1, t2, t10 true and every other test false",
        "  do a, then !t1, !t2, !t10 and the rest as before",
        "  do b, which changes no test",
        "  stop",
    ]


def known_rows():
    """Ours, and published programs if CKA_MACHINE_FILES names a folder with a tests.tsv."""
    folder = os.environ.get("CKA_MACHINE_FILES")
    published = Path(folder).resolve() / "tests.tsv" if folder else None
    return rows(CASES / "tests.tsv") + (rows(published) if published and published.exists() else [])


@pytest.mark.parametrize("row", known_rows())
def test_known_verdicts(row):
    tests = row["tests"].replace(",", " ").split()
    if "manual steps" in row.get("source", ""):
        assert prove(row["claim"], "kat", timeout=0.5, tests=tests).verdict in (row["verdict"], "unknown")
    else:
        assert settle_entry(read_claim(row["claim"], "kat", None, tests=tests)).verdict == row["verdict"]

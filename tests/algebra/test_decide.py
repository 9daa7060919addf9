import re

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import cka
from cka.algebra.automata.simplify import factored, simplify
from cka.algebra.automata.step_derivatives import StepDerivatives
from cka.algebra.decide import Undecided, find_difference, holds
from cka.algebra.decide.pomsets import semilinear
from cka.algebra.decide.reductions import merge_equivalent_actions, sufficient, trimmed
from cka.algebra.semantics.enumeration import pomsets
from cka.algebra.semantics.membership import is_member
from cka.algebra.semantics.shapes import factors
from cka.core.fuel import Fuel
from cka.core.terms import Op, operands, substitute
from cka.kernel.axioms import THEORIES, Relation
from support import (
    ALL_OPS,
    CASES,
    NO_PSTAR,
    REGULAR,
    STAR_FREE,
    naive,
    nfa_of_regex,
    random_term,
    regex,
    rows,
    settle,
    terms,
)
from support.budgets import fuel_or_discard
from support.rewriting import equal_to, rewrite

seeds = st.randoms(use_true_random=True)


@pytest.mark.parametrize("table", ["algebra", "published", "families"])
def test_known_verdicts(table):
    for row in rows(CASES / f"{table}.tsv"):
        if "=>" not in row["claim"]:
            assert settle(row["claim"], row["theory"]).verdict == row["verdict"], row


def near_miss(random, ops):
    """Two terms that are often related, and often differ in one place."""
    left = right = random_term(random, random.randint(2, 11), ops, "ab")
    for _ in range(random.randint(0, 4)):
        right = rewrite(random, right, "cka", sum(ops) | Op.ACTION | Op.ONE)[0]
    if random.random() < 0.6:
        text = str(right)
        spots = list(re.finditer(r"[ab1]", text))
        spot = random.choice(spots).start()
        right = cka.parse(
            f"{text[:spot]}({random_term(random, random.randint(1, 4), ops, 'ab')}){text[spot + 1 :]}"
        )
    return random.sample([left, right], 2)


@pytest.mark.parametrize("shortcuts", [True, False])
@pytest.mark.parametrize(
    ("theory", "ops"),
    [
        ("pomset", ALL_OPS),
        *((theory, ops) for theory in ("cka", "lockstep", "interleaving") for ops in (NO_PSTAR, ALL_OPS)),
    ],
)
@given(seeds)
def test_each_procedure_agrees_with_enumeration(theory, ops, shortcuts, random):
    left, right = near_miss(random, ops)
    relation = Relation(left, right, False)
    may_be_open = theory != "pomset" and Op.PSTAR in ops
    with fuel_or_discard(100_000 if may_be_open else float("inf")) as fuel:
        try:
            difference = find_difference(relation, theory, fuel, shortcuts)
        except Undecided:
            assume(not may_be_open)
            raise
        if difference is None:
            assert naive.holds(relation, theory), relation
        else:
            assert is_member(difference.pomset, left, theory), relation
            assert not is_member(difference.pomset, right, theory), relation


@pytest.mark.parametrize("theory", THEORIES)
@given(terms(STAR_FREE, "ab", 4), terms(letters="ab"))
def test_a_finite_left_side_is_always_decided(theory, left, right):
    expected = all(is_member(pomset, right, theory) for pomset in pomsets(left, theory, 9))
    assert (find_difference(Relation(left, right, False), theory) is None) == expected


@given(terms(letters="ab", leaves=8))
def test_simplifying_keeps_the_language(term):
    assert naive.holds(Relation(term, simplify(term), True), "pomset")
    assert naive.holds(Relation(term, factored(simplify(term)), True), "pomset")


@pytest.mark.parametrize("theory", THEORIES)
@given(seeds)
def test_no_reduction_makes_a_false_claim_true(theory, random):
    left, right = map(simplify, near_miss(random, ALL_OPS))
    true = naive.holds(Relation(left, right, False), theory)
    assert true or not naive.holds(Relation(trimmed(left, right, theory), right, False), theory)
    for parts in sufficient(left, right, theory):
        assert true or not all(naive.holds(Relation(*part, False), theory) for part in parts)


@pytest.mark.parametrize("theory", THEORIES)
@given(seeds)
def test_twin_actions_count_as_one(theory, random):
    duplicates = {cka.parse("a"): cka.parse("a + c")}
    left, right = (simplify(substitute(side, duplicates)) for side in near_miss(random, ALL_OPS))
    fewer = merge_equivalent_actions(left, right)
    assert "c" not in f"{fewer[0]}{fewer[1]}"
    assert naive.holds(Relation(left, right, False), theory) == naive.holds(Relation(*fewer, False), theory)


def many(pattern, sign="||", count=24):
    return "(" + f" {sign} ".join(f"({pattern.replace('#', str(n))})" for n in range(count)) + ")"


@pytest.mark.parametrize(
    ("theory", "claim", "verdict"),
    [
        ("cka", f"({many('a#')}.b^<24>)* <= {many('(a#.b)*')}", "proved"),
        ("cka", f"({many('a#')}.{many('b#')})* <= {many('(1 + a#.b#)^4')}", "refuted"),
        ("cka", f"a^<24>.{many('b#')} <= {many('a.b#', '+')}<*>", "proved"),
        ("cka", f"{many('a#', count=2000)} <= {many('a#', '.', 2000)}", "refuted"),
        ("cka", "(a + b." * 900 + "a" + ")*" * 900 + " <= (a + b)*", "proved"),
        ("pomset", f"{many('a# + b#.c*')}<*> <= {many('a# + b#.c.c*')}<*>", "refuted"),
        ("pomset", f"{many('a# || b#<*>', '+')}<*> = {many('(a# || b#<*>)<*>')}", "proved"),
        ("pomset", f"{many('(a.b#.a.b#)*')} <= {many('(a.b#)*')} || a*", "proved"),
        ("interleaving", f"({many('a#')}.{many('b#')})* <= {many('(1 + a#.b#)^4')}", "refuted"),
        ("interleaving", f"{many('(a#.b#.a#.b#)*')} <= {many('(a#.b#)*')}", "proved"),
        ("lockstep", f"{many('(a# + c#).b#')} = {many('a# + c#')}.{many('b#')}", "proved"),
    ],
    ids=lambda value: value[-20:],
)
def test_large_claims_that_only_a_reduction_settles(theory, claim, verdict):
    assert cka.prove(claim, theory).verdict == verdict


@pytest.mark.parametrize("theory", THEORIES)
@given(terms(letters="ab"))
def test_step_derivatives_accept_the_words_of_steps(theory, term):
    derivatives = StepDerivatives(theory)
    for word in pomsets(cka.parse("(a + b)<*>*"), "pomset", 4):
        states = frozenset([simplify(term)])
        for step in factors(word, Op.SEQ):
            states = derivatives.after_any(states, operands(step, Op.PAR))
        assert any(state.nullable for state in states) == (
            naive.of_term(word) in naive.language(term, theory)
        )


@given(seeds)
def test_automata_lib_agrees_on_regular_terms(random):
    left = random_term(random, 30, REGULAR)
    right = equal_to(random, left, 6, sum(REGULAR) | Op.ACTION | Op.ONE)
    right = cka.parse(str(right).replace("a", random.choice("ab"), 1))
    assert (find_difference(Relation(left, right, True), "cka") is None) == (
        nfa_of_regex(regex(left)) == nfa_of_regex(regex(right))
    )


@pytest.mark.parametrize(
    "claim",
    [
        "a* <= a<*>",
        "(put.get)* || (put.get)* <= (put.get)<*>",
        "(a.b)<*>.c <= (a.b)<*> || c*",
        "(a + b)<*> = a<*> || b<*>",
        "(a.b)<*>.(a.b)<*> = (a.b)<*>",
    ],
)
@pytest.mark.parametrize("theory", ["cka", "interleaving"])
def test_sound_attempts_with_a_parallel_star_on_the_right(claim, theory):
    assert settle(claim, theory).verdict == "proved"


vectors = st.tuples(st.integers(0, 3), st.integers(0, 3))
semilinear_sets = st.lists(
    st.tuples(vectors, st.lists(vectors, max_size=2).map(tuple)), min_size=1, max_size=2
)


def points(linears, most=8):
    found = set()
    for base, periods in linears:
        reached = {base}
        for _ in range(most):
            reached |= {(x + dx, y + dy) for x, y in reached for dx, dy in periods}
        found |= reached
    return {point for point in found if 2 <= sum(point) <= most}


@given(semilinear_sets, st.lists(semilinear_sets, max_size=3))
def test_the_cells_of_a_semilinear_set_are_exact_and_cover_it(left, rights):
    def holders(point):
        return {at for at, right in enumerate(rights) if point in points(right, sum(point))}

    cells = list(semilinear.cells(left, rights, [1, 1], Fuel()))
    assert all(point in points(left, sum(point)) and numbers == holders(point) for numbers, point in cells)
    assert all(any(numbers <= holders(point) for numbers, _ in cells) for point in points(left))


def test_a_step_wider_than_any_search_refutes():
    assert settle("a<*> <= (1 + a)^<500>", "lockstep").verdict == "refuted"


def test_an_open_claim_is_unknown(monkeypatch):
    monkeypatch.setattr("cka.algebra.decide.inclusion._OPEN_ROUNDS", 1)
    monkeypatch.setattr("cka.algebra.decide.inclusion._LAST_BUDGET", 5000)
    outcome = settle("c.a*.b*.c <= (a.b)<*> || (c.a*.c + c.b*.c)")  # true, but only by counting every thread
    assert (outcome.verdict, outcome.reason) == ("unknown", "incomplete")
    assert "std:parallel_star" in outcome.message


def test_a_refutation_names_a_theory_in_which_the_claim_holds():
    assert settle("a.b <= a || b", "pomset").message.endswith("the claim holds in cka and interleaving")
    assert settle("a || b <= a.b + b.a").message.endswith("the claim holds in interleaving")
    assert settle("(a || b)* <= a* || b*", "pomset").message.endswith("in cka, lockstep and interleaving")


def test_the_shortcuts_to_those_theories_lose_none():
    named = 0
    for row in [row for row in rows(CASES / "algebra.tsv") if row["verdict"] == "refuted"][::5]:
        left, sign, right = re.split(" (<?=) ", row["claim"])
        goal = Relation(cka.parse(left), cka.parse(right), sign == "=")
        tried = {theory for theory in THEORIES if holds(goal, theory, 3000)}
        implied = {"interleaving"} if "cka" in tried else set()
        hint = settle(row["claim"], row["theory"]).message.partition("the claim holds in")[2]
        assert set(re.findall("|".join(THEORIES), hint)) == tried | implied, row["claim"]
        named += len(tried)
    assert named > 10

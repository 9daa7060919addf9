"""The reductions for threads of one action, nested stars and wide steps, against the procedures without them."""

from collections import Counter
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cka
from cka.algebra.automata.simplify import simplify
from cka.algebra.decide import find_difference
from cka.algebra.decide.exchange.identical_threads import packed, sequentialised
from cka.algebra.decide.few_actions import small_cases
from cka.algebra.decide.nested_stars import aligned, without_redundant_stars
from cka.algebra.decide.steps import inclusion as steps
from cka.algebra.decide.steps import wide_steps
from cka.algebra.decide.steps.step_sets import IDLE, NONE, StepSets
from cka.algebra.semantics.chains import with_threads_in_turn
from cka.algebra.semantics.membership import is_member
from cka.core.fuel import Fuel
from cka.core.terms import ONE, Op, action, add, node, par, seq, star, substitute
from cka.kernel.axioms import THEORIES, Relation
from support import ALL_OPS, CASES, NO_PSTAR, REGULAR, STAR_FREE, naive, random_term, rows, settle
from support.budgets import fuel_or_discard

A, B = action("a"), action("b")
EXCHANGE = ["cka", "interleaving"]
seeds = st.randoms(use_true_random=True)


def holds(left, right, theory):
    return find_difference(Relation(left, right, False), theory, shortcuts=False) is None


def small(random, ops=NO_PSTAR, letters="ab", most=4):
    return random_term(random, random.randint(1, most), ops, letters)


def test_the_small_rows_of_the_harder_families():
    chosen = [row for row in rows(CASES / "harder.tsv") if int(row["family"].split("=")[1]) <= 16]
    assert chosen
    for row in chosen:
        assert settle(row["claim"], row["theory"]).verdict == row["verdict"], row["family"]


def wide(thread, count=20):
    return "(" + " || ".join(f"({thread})".replace("#", str(i)) for i in range(1, count + 1)) + ")"


@pytest.mark.parametrize(
    ("theory", "claim", "verdict"),
    [
        ("cka", f"a^99 <= {wide('1 + (a.a)^#')}", "refuted"),
        ("cka", f"a^105.(b || c).a^105 <= {wide('a^#')} || b || c", "proved"),
        ("cka", f"a^100 || a^110 <= {wide('a^#')}", "proved"),
        ("interleaving", f"{wide('a^#')} <= a^209", "refuted"),
        ("lockstep", f"{wide('a# + b#')}.{wide('c# + d#')} = {wide('(a# + b#).(c# + d#)')}", "proved"),
        ("lockstep", f"{wide('(a#.b#)*')} <= {wide('1 + a#.b#')}*", "proved"),
        ("lockstep", f"{wide('1 + a#.b#')}* <= {wide('(a#.b#)*')}", "refuted"),
        ("lockstep", f"{wide('1 + a#.b#')} <= {wide('1 + a#')}.{wide('1 + b#')}", "proved"),
    ],
    ids=range(8),
)
def test_claims_of_the_same_kinds(theory, claim, verdict):
    assert settle(claim, theory).verdict == verdict


def with_like_threads(random):
    """Two threads over `a` or over `a + b`, maybe beside another, somewhere in a term."""
    letter = random.choice([A, A, add(A, B)])
    threads = [substitute(small(random, ALL_OPS, "a", 3), {A: letter}) for _ in range(2)]
    inner = par(*threads, random.choice([ONE, small(random, most=3)]))
    return simplify(substitute(small(random, letters="xxb"), {action("x"): inner}))


@settings(max_examples=150)
@given(seeds, st.sampled_from(EXCHANGE))
def test_threads_in_turn_keep_the_counterexamples(random, theory):
    before = simplify(small(random, ALL_OPS, "aab", 7)), with_like_threads(random)
    after = sequentialised(*before, theory)
    one, other = (naive.language(x, theory) - naive.language(y, theory) for x, y in (before, after))
    assert one == other


@settings(max_examples=150)
@given(seeds)
def test_the_checker_may_take_threads_in_turn(random):
    term, pomset = with_like_threads(random), simplify(small(random, (Op.SEQ, Op.PAR), "aab", 7))
    found = is_member(pomset, with_threads_in_turn(term, pomset), "cka")
    assert found == (naive.of_term(pomset) in naive.language(term, "cka"))


def test_events_side_by_side_keep_their_threads():
    pair = simplify(cka.parse("a || a"))
    assert sequentialised(pair, pair, "cka") == (pair, pair)
    assert sequentialised(seq(A, A), pair, "cka") == (seq(A, A), seq(A, A))
    assert is_member(par(*[seq(*[A] * 7)] * 2), par(star(A), star(A)), "cka")


@given(seeds)
def test_packing_only_shrinks_the_right_side(random):
    left = par(*(seq(*[A] * random.randint(1, 4)) for _ in range(2)))
    right = par(*(simplify(small(random, REGULAR, "a", 3)) for _ in range(3)), A, A, add(ONE, A), star(A))
    options = list(packed(left, simplify(right), "cka"))
    assert len(options) == 2 or len(simplify(right).args) < 5
    for claims in options:
        lefts, rights = zip(*claims, strict=True)
        assert par(*lefts) is left
        assert naive.language(par(*rights), "cka") <= naive.language(right, "cka")


@settings(max_examples=150)
@given(seeds, st.sampled_from(THEORIES))
def test_unnesting_keeps_the_pomsets(random, theory):
    term = A
    for _ in range(3):
        beside = random.choice([B, star(B), add(ONE, action("c")), star(B, Op.PSTAR)])
        term = star(random.choice([add, seq, par])(term, beside), random.choice([Op.STAR, Op.PSTAR]))
    assert naive.language(without_redundant_stars(simplify(term), theory), theory, 3) == naive.language(
        term, theory, 3
    )


@given(seeds)
def test_aligned_places_imply_the_claim(random):
    left = right = A
    for _ in range(6):
        mine = small(random, REGULAR, "bc", 2)
        theirs = random.choice([mine, add(mine, A), add(mine, A), small(random, REGULAR, "bc", 2)])
        left, right = star(seq(left, action("d"), mine)), star(seq(right, action("d"), theirs))
    left, right = simplify(left), simplify(right)
    for places in aligned(left, right):
        assert holds(left, right, "cka") or not all(holds(*place, "cka") for place in places)


@given(seeds, st.sampled_from(THEORIES))
def test_a_small_case_has_only_counterexamples_of_the_claim(random, theory):
    def side():
        parts = [
            add(ONE, action(letter), small(random, STAR_FREE, letter + "a", 3)) for letter in "abcdefghij"
        ]
        return simplify(node(random.choice([Op.SEQ, Op.PAR, Op.SUM]), tuple(parts)))

    def differences(left, right):
        return naive.language(left, theory, 2) - naive.language(right, theory, 2)

    claim = side(), side()
    cases = list(small_cases(*claim, Fuel()))
    assert cases
    assert all(differences(*case) <= differences(*claim) for case in cases)


step_lists = st.sets(st.lists(st.sampled_from("abc"), max_size=3).map(lambda step: "".join(sorted(step))))


@given(step_lists, step_lists)
def test_sets_of_steps_agree_with_lists(one, other):
    sets = StepSets([*map(action, "abc")], Fuel())

    def diagram(listed):
        return sets.union(sets.together(sets.only(action(letter)) for letter in step) for step in listed)

    def listed(steps):
        found = set()
        while steps != NONE:
            step = "".join(letter.label for letter in sets.smallest(steps))
            assert all(len(step) >= len(earlier) for earlier in found)
            found.add(step)
            steps = sets.without(steps, diagram([step]))
        return found

    x, y = diagram(one), diagram(other)
    assert diagram([""]) == IDLE
    assert listed(sets.either(x, y)) == one | other
    assert listed(sets.both(x, y)) == one & other
    assert listed(sets.without(x, y)) == one - other
    assert listed(sets.beside(x, y)) == {"".join(sorted(u + v)) for u, v in product(one, other)}


def lockstep_claim(random):
    """Both sides have much the same threads, with stars and options inside or outside the parallel."""
    threads = [small(random, letters=random.choice(["a", "ab", "bc"])) for _ in range(random.randint(2, 3))]

    def side():
        inside = random.choice([lambda x: x, star, lambda x: add(ONE, x)])
        term = par(*(inside(thread if random.random() < 0.9 else small(random)) for thread in threads))
        return simplify(random.choice([term, star(term), star(term), seq(term, star(term))]))

    return side(), side()


def test_wide_steps_agree_with_listed_steps():
    seen = Counter()

    @settings(max_examples=300)
    @given(seeds)
    def check(random):
        left, right = lockstep_claim(random)
        with fuel_or_discard(20_000) as fuel:
            true = steps.missing(left, right, "lockstep", fuel) is None
            word, approximate = (
                wide_steps.missing(left, right, fuel),
                wide_steps.holds_by_approximation(left, right, fuel),
            )
            assert (word is None) == true
            assert true or (is_member(word, left, "lockstep") and not is_member(word, right, "lockstep"))
            assert true or not approximate
            for larger, smaller in wide_steps.stars_by_thread(left, right):
                assert steps.missing(left, larger, "lockstep", fuel) is None
                assert steps.missing(smaller, right, "lockstep", fuel) is None
                seen["star moved"] += 1
            seen["approximate" if approximate and left is not right else true] += 1

    check()
    assert all(seen[kind] for kind in ("star moved", "approximate", True, False))

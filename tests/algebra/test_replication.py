from random import Random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import cka
from cka.algebra.automata.simplify import simplify
from cka.algebra.decide import find_difference, holds
from cka.algebra.decide.replication import bounds, counters, lockstep, unfolding
from cka.algebra.decide.replication.absorption import without_absorbed
from cka.algebra.decide.small_counterexamples import wider_word
from cka.algebra.semantics.enumeration import pomsets
from cka.algebra.semantics.membership import is_member
from cka.core.fuel import Fuel, OutOfFuel
from cka.core.terms import ONE, ZERO, Op, action, actions, add, minus, par, seq, substitute
from cka.core.terms.leaves import leaf
from cka.core.terms.recursion import answer
from cka.kernel.axioms import Relation
from cka.kernel.terms.graphs import Graph
from support import CASES, NO_PSTAR, naive, rows, settle, terms
from support.budgets import fuel_or_discard
from support.replicated_claims import near_miss, true_claim

seeds = st.randoms(use_true_random=True)
OPEN = ["cka", "interleaving", "lockstep"]
EVENTS = {"cka": 4, "interleaving": 5, "lockstep": 5}


def small_claim(random, theory):
    left, right = map(simplify, near_miss(random, theory, steps=3, size=5))
    assume(ZERO not in (left, right))
    return left, right


def naively_holds(left, right, theory):
    return naive.holds(Relation(left, right, False), theory, EVENTS[theory])


def with_naive_answers(asking, theory):
    def rule(claim):
        yield from ()
        return naively_holds(*claim, theory)

    return answer(asking, rule)


def test_known_verdicts_with_a_parallel_star_on_the_right():
    for row in rows(CASES / "replication.tsv"):
        assert settle(row["claim"], row["theory"]).verdict == row["verdict"], row


@pytest.mark.parametrize("theory", OPEN)
def test_claims_made_by_sound_steps_are_proved(theory):
    random = Random(1)
    for _ in range(40):
        relation = Relation(*true_claim(random, theory, steps=4, size=5), False)
        assert find_difference(relation, theory) is None, relation


@pytest.mark.parametrize("theory", OPEN)
@settings(max_examples=25)
@given(seeds, st.integers(1, 2))
def test_a_bounded_search_proves_no_false_claim(theory, random, bound):
    left, right = small_claim(random, theory)
    with fuel_or_discard(4000) as fuel:
        proved = None in bounds.guesses(left, right, theory, bound, fuel)
    assert not proved or naively_holds(left, right, theory)


@pytest.mark.parametrize(
    ("theory", "left", "right"),
    [
        ("cka", "(a.a.a.b.b.b)*", "(a.b)<*>"),
        ("interleaving", "(a.a.a.b.b.b)*", "(a.b)<*>"),
        ("lockstep", "a<*>.c + (a || a || a).(b || b || b)", "a<*>.c + (a.b)<*>"),
    ],
)
def test_a_guess_that_the_right_side_has_raises_the_bound(theory, left, right):
    left, right = simplify(cka.parse(left)), simplify(cka.parse(right))
    (guess,) = bounds.guesses(left, right, theory, 1, Fuel())
    assert is_member(guess, right, theory)
    assert bounds.missing(left, right, theory, Fuel()) is None


@pytest.mark.parametrize("group", [1, 2])
@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("(a.b)<*>", "(a.b)* || (a.b)* || (a.b)* || (a.b)* || (a.b)*"),
        ("(a.b)<*>", "(a.((a.b)* || (a.b)* || (a.b)* || (a.b)*).b)*"),
        ("(a.b)<*>", "(a.(a.b)<*>.b)* . a.b + 1"),
        ("(a.b)<*>", "(a.a.b.b + a.b.a.b)<*> || (1 + a.b)"),
        ("(a.(1 + b))<*>", "(a.b)<*> || (1 + a).(1 + a).(1 + a).(1 + a).(1 + a)"),
        ("(a.(1 + b))<*>.c.b*", "(a.(1 + b))<*>.c + (a.(1 + b + c.b))<*> + c.b*"),
        ("(a.b)<*> || (c.b)<*>", "(a.b)<*> || (c.b)* || (c.b)* || (c.b)* || (c.b)*"),
    ],
)
def test_counters_do_not_prove_what_fails_only_past_their_bound(left, right, group):
    left, right = simplify(cka.parse(left)), simplify(cka.parse(right))
    for bound in (1, 2):
        assert counters.guess(left, right, bound, group, Fuel()) is not None


@pytest.mark.parametrize("group", [1, 2])
@pytest.mark.parametrize("thread", ["b", "1 + b"])
def test_each_instance_of_a_pair_follows_from_an_instance_of_a_normalised_pair(thread, group):
    """A wrong rule for counters seldom shows in a verdict, since a small bound finds some other word first."""
    thread, many = cka.parse(thread), cka.parse("a<*>")
    rules = counters._Counters(1, group, Fuel())

    def lengths(terms, value):
        """The numbers of b in the words of the terms, when the counter has this value."""
        copies = {letter: par(*[bag.thread] * (group * value)) for letter, bag in rules.bags.items()}
        term = simplify(substitute(add(*terms), {**copies, action("a"): ONE}))
        return {n for n in range(12) if is_member(seq(*[action("b")] * n), term, "interleaving")}

    def checked(left, rights):
        pairs = list(rules.normalised(left, rights))
        for value in range(3):
            assert any(
                lengths([left], value) <= lengths([new_left], new_value)
                and lengths(new_rights, new_value) <= lengths(rights, value)
                for new_left, new_rights in pairs
                for new_value in range(4)
            )
        return pairs

    more = [thread] * group
    ((left, rights),) = checked(par(many, thread, *more), frozenset([par(many, *more)]))
    assert len(rules.bags) == 1
    checked(par(left, *more), frozenset(par(each, *more) for each in rights))  # both sides fill their bags
    checked(par(left, *more), rights)  # the right side has nothing to put in
    checked(par(*minus(left.args, [thread])), rights)  # a group comes out
    assert all(rules.bags.keys().isdisjoint(actions(*rest)) for _, rest in checked(ONE, rights))


@pytest.mark.parametrize("thread", ["X", "X.(1 + X)"])
def test_counters_count_threads_that_are_automata(thread):
    a_then_b = leaf(Graph([[(0, 1)], [(1, 2)], []], [2]), 0, (action("a"), action("b")))
    left, right = (
        simplify(substitute(cka.parse(side), {action("X"): a_then_b}))
        for side in (f"({thread})<*>", "(a.X<*>.b)*")
    )
    assert bounds.missing(left, right, "interleaving", Fuel(20_000)) is None


@given(terms(letters="ab"), st.integers(1, 2))
def test_the_automata_for_lockstep_lie_above_and_below_the_term(term, bound):
    term = simplify(term)
    with fuel_or_discard(3000) as fuel:
        above, below = (lockstep.automaton(term, bound, side, fuel) for side in (True, False))
    words = [{naive.of_term(word) for word in pomsets(each, "pomset", 4)} for each in (below, above)]
    assert words[0] <= naive.language(term, "lockstep") <= words[1]


@given(terms(letters="ab"), terms(NO_PSTAR, "ab", 4))
def test_in_lockstep_only_a_parallel_star_is_above_one(body, right):
    left, right = simplify(cka.parse(f"a.({body})<*> + b")), simplify(right)
    if (word := wider_word(left, right, "lockstep", Fuel())) is None:
        assert not left.ops & Op.PSTAR
    else:
        assert is_member(word, left, "lockstep")
        assert not is_member(word, right, "lockstep")


def test_a_step_too_wide_to_write_down_runs_out_of_fuel():
    right = cka.parse("1 + a")
    for _ in range(60):
        right = par(seq(right, action("b")), seq(right, action("c")))
    with pytest.raises(OutOfFuel):
        wider_word(cka.parse("a<*>"), right, "lockstep", Fuel(1000))


@pytest.mark.parametrize("theory", ["cka", "interleaving"])
@settings(max_examples=25)
@given(seeds)
def test_absorbing_keeps_the_truth_of_a_claim(theory, random):
    left, right = small_claim(random, theory)
    rest = with_naive_answers(without_absorbed(left, right, lambda *claim: claim), theory)
    assert naively_holds(rest, right, theory) == naively_holds(left, right, theory)


@pytest.mark.parametrize("theory", ["interleaving", "lockstep"])
@settings(max_examples=15)
@given(seeds)
def test_unfolding_proves_no_false_claim(theory, random):
    left, right = small_claim(random, theory)
    assume(right.nullable or not left.nullable)
    with fuel_or_discard(500) as fuel:
        moves = unfolding.first_moves(left, right, theory == "lockstep", fuel)
    if with_naive_answers(unfolding.are_matched(*moves, lambda *claim: claim), theory):
        assert naively_holds(left, right, theory)


@pytest.mark.parametrize(
    ("claim", "true_in"),
    [
        ("a.((a || a)*.a).(a.a)<*> <= (a.a)<*>", "cka interleaving"),
        ("(a.b)<*> = (a.(a.b)<*>.b)<*>", "cka interleaving"),
        ("a.a.(a.a.(a.a.(a.a.a)<*>.a)<*>.a)<*>.a <= ((a || a).a)<*>", "cka interleaving"),
        ("(a.b)<*> = (a.(a.b)<*>.b)*", "interleaving"),
        ("(a.b)<*> = 1 + a.(a.b)<*>.b.(a.b)<*>", "interleaving"),
        ("(a.b)<*> <= ((a + b).(a + b))*", "interleaving"),
        ("(a.b)<*> <= a<*>.b<*>", "lockstep"),
        ("(a.b + b.c + c.d + d.a)<*> <= (a + b + c + d)<*>.(a + b + c + d)<*>", "cka interleaving lockstep"),
        ("(a.b + b.c + c.d + d.a)<*> <= (a.c + b.c + c.d + d.a + a.b.b)<*>", ""),
        ("(a.b.c)<*> <= a<*>.(b.c)<*>", "lockstep"),
        ("(a.b*)<*> <= 1 + (a || a<*>).(b*)<*>", "lockstep"),
        ("a<*>.b<*> <= (a.b)<*>", ""),
    ],
)
@pytest.mark.parametrize("theory", OPEN)
def test_laws_that_tell_the_theories_apart(claim, true_in, theory):
    assert settle(claim, theory).verdict == ("proved" if theory in true_in.split() else "refuted")


def test_a_step_by_decide_may_have_a_parallel_star_on_its_right():
    assert holds(Relation(cka.parse("a.(a.a)*.a"), cka.parse("(a.a)<*>"), False), "cka", 4000)
    assert settle("a.((a || a)*.a).(a.a)<*> <= (a.a)<*> by decide").verdict == "proved"

"""Inclusion of explicit automata, against the subset construction."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka.algebra.decide import finite
from cka.algebra.decide.finite import Nfa, missing_word
from cka.algebra.decide.finite.nfa import reverse
from cka.algebra.decide.finite.simulation import simulate
from cka.algebra.decide.finite.subsets import Subsets, as_bits
from cka.core.fuel import Fuel, OutOfFuel
from support.random_automata import random_automaton, renumbered

LETTERS = range(3)


def after(automaton, states, letter):
    return frozenset(target for state in states for target in automaton.edges[state].get(letter, ()))


def accepts(automaton, word):
    states = automaton.starts
    for letter in word:
        states = after(automaton, states, letter)
    return not automaton.finals.isdisjoint(states)


def shortest_missing(left, right):
    """The length of a shortest missing word, by the subset construction on both sides."""
    level, seen, length = {(frozenset(left.starts), frozenset(right.starts))}, set(), 0
    while level:
        if any(ours & left.finals and not theirs & right.finals for ours, theirs in level):
            return length
        seen |= level
        level = {(after(left, x, a), after(right, y, a)) for x, y in level for a in LETTERS} - seen
        length += 1
    return None


def any_automaton(choose):
    size = choose.randint(1, 11)
    automaton = random_automaton(choose, size, choose.uniform(0.5, 2), choose.random(), choose.randint(1, 3))
    starts = choose.choices(range(size), k=choose.choice([0, 1, 1, 1, 2, 3]))
    return automaton._replace(starts=starts, finals=automaton.finals - {choose.randrange(size)})


@st.composite
def pairs(draw):
    """Half are near misses: an automaton, and a copy with a few edges changed."""
    choose = random.Random(draw(st.integers(0, 2**32)))
    left = any_automaton(choose)
    if choose.random() < 0.5:
        return left, any_automaton(choose)
    right = renumbered(choose, left)
    for _ in range(choose.randint(0, 2)):
        targets = choose.choices(range(len(right.edges)), k=choose.randint(0, 2))
        choose.choice(right.edges)[choose.choice(LETTERS)] = targets
    return left, right


@pytest.mark.parametrize(
    "budgets",
    [
        {"_TURN": 1, "_SIMULATION_TURN": 1, "_SHORTENING": 0},
        {"_TURN": 1, "_SIMULATION_TURN": 1000, "_SHORTENING": 0},
        {"_TURN": 1000, "_SHORTENING": 0},
        {"_MOST_BITS": 0},
    ],
    ids=["short turns", "simulation first", "forwards", "sparse sets"],
)
@settings(max_examples=400)
@given(pairs())
def test_verdict_and_witness(budgets, pair):
    left, right = pair
    with pytest.MonkeyPatch.context() as patch:
        for name, value in budgets.items():
            patch.setattr(finite, name, value)
        word = missing_word(left, right, Fuel())
    assert (word is None) == (shortest_missing(left, right) is None)
    assert word is None or (accepts(left, word) and not accepts(right, word))


@settings(max_examples=400)
@given(pairs())
def test_small_automata_get_a_shortest_witness(pair):
    word = missing_word(*pair, Fuel())
    assert (None if word is None else len(word)) == shortest_missing(*pair)


@given(pairs())
def test_a_state_accepts_all_that_one_it_simulates_does(pair):
    left, right = pair
    simulating = []
    list(simulate(reverse(left), Subsets(reverse(right)), simulating))
    for p in range(len(left.edges)):
        for q in range(len(right.edges)):
            if simulating[p] >> q & 1:
                assert shortest_missing(left._replace(starts=[p]), right._replace(starts=[q])) is None


@given(st.integers(0, 99), st.sets(st.integers(0, 69)), st.sampled_from(LETTERS))
def test_images_of_sets_of_many_bytes(seed, states, letter):
    automaton = random_automaton(random.Random(seed), 70, 1.5, 0.5)
    assert Subsets(automaton).after(as_bits(states), letter) == as_bits(after(automaton, states, letter))


def test_a_renumbered_copy_needs_little_fuel_but_some():
    choose = random.Random(0)
    automaton = random_automaton(choose, 1000, 1.5, 0.5)
    copy = renumbered(choose, automaton)
    assert missing_word(automaton, copy, Fuel(200_000)) is None
    with pytest.raises(OutOfFuel):
        missing_word(automaton, copy, Fuel(1000))


def test_automata_without_states():
    nothing, empty_word = Nfa([], set(), []), Nfa([0], {0}, [{}])
    assert missing_word(nothing, empty_word, Fuel()) is None
    assert missing_word(empty_word, nothing, Fuel()) == []

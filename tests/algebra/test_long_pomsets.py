"""One pomset against many threads: the depth-first search, and the quick tests that refute."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cka
from cka.algebra.automata.simplify import simplify
from cka.algebra.decide import find_difference
from cka.algebra.decide.exchange import closure as exchange
from cka.algebra.prove.facts import plain_expander
from cka.algebra.semantics.membership import Language
from cka.algebra.semantics.relaxation import has_too_many, with_repetitions_starred
from cka.core.fuel import Fuel
from cka.core.terms import Op, action, flat, par, seq
from cka.kernel.axioms import Relation
from support import naive, settle, terms

POMSETS = terms((Op.SEQ, Op.PAR), "ab", 4, ()).map(flat)
BLOCKS = st.text("ab", min_size=1, max_size=2)
STAIRS = "par((a.b.c)^{i} for i in 1..16)"


def word(text):
    return seq(*map(action, text))


@given(POMSETS, terms(letters="ab"))
def test_the_search_and_the_quick_tests_agree_with_the_definition(pomset, term):
    plain = naive.of_term(pomset)
    is_member = plain in naive.language(term, "cka", naive.size(plain))
    assert exchange.has_pomset(simplify(term), pomset, Fuel()) == is_member
    if is_member:
        assert not has_too_many(pomset, term)
        assert plain in naive.language(with_repetitions_starred(term), "cka", naive.size(plain))


def is_shuffle(text, threads):
    states = {tuple(sorted(threads))}
    for letter in text:
        states = {
            tuple(sorted([*state[:at], thread[1:], *state[at + 1 :]]))
            for state in states
            for at, thread in enumerate(state)
            if thread.startswith(letter)
        }
    return any(not any(state) for state in states)


@given(st.lists(st.tuples(BLOCKS, st.integers(2, 4)), min_size=4, max_size=4), st.data())
def test_long_words_against_repeating_threads(repeated, data):
    threads = [block * copies for block, copies in repeated]
    text = "".join(data.draw(st.permutations("".join(threads))))
    right, expected = par(*map(word, threads)), is_shuffle(text, threads)
    assert Language(right, "cka").has(word(text)) == expected
    for theory in ("cka", "interleaving"):
        assert (find_difference(Relation(word(text), right, False), theory) is None) == expected


@pytest.mark.parametrize(
    ("left", "verdict"),
    [
        ("(a.b.c)^136", "proved"),
        ("(a.b.c || a.b.c)^68", "proved"),
        ("(a.b.c)^135", "refuted"),
        ("(a.b.c)^135.a.b.b", "refuted"),
        ("(a.b.c)^68.a.c.b.(a.b.c)^67", "refuted"),
        ("(a.b.c)^60.a^17.b^17.c^17.(a.b.c)^59", "refuted"),
    ],
)
def test_threads_of_many_lengths_need_little_fuel(left, verdict):
    sides = [plain_expander()(cka.parse(side)) for side in (left, STAIRS)]
    difference = find_difference(Relation(*sides, False), "cka", Fuel(200_000))
    assert (difference is None) == (verdict == "proved")
    assert settle(f"{left} <= {STAIRS}").verdict == verdict

from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cka import InputError, Pomset, parse
from cka.algebra.semantics.enumeration import pomsets
from cka.algebra.semantics.membership import Language
from cka.core.terms import ONE, Op
from cka.kernel.axioms import THEORIES
from support import naive, terms

single = terms((Op.SEQ, Op.PAR), "ab", 5, [ONE]).map(Pomset)
EVERY_SMALL_POMSET = list(pomsets(parse("(a + b)<*>"), "cka", 4))


@pytest.mark.parametrize("theory", THEORIES)
@given(terms(letters="ab", leaves=7))
def test_enumeration_and_membership_agree_with_brute_force(theory, term):
    expected = naive.language(term, theory)
    listed = [naive.of_term(pomset) for pomset in pomsets(term, theory, 4)]
    assert len(listed) == len(expected)
    assert set(listed) == expected
    language = Language(term, theory)
    assert {naive.of_term(each) for each in EVERY_SMALL_POMSET if language.has(each)} == expected


@given(single, single)
def test_subsumption(one, other):
    assert one.subsumes(other) == naive.orders_more(naive.of_term(other.term), naive.of_term(one.term))
    assert one.beside(other).subsumes(one.then(other))


@given(single)
def test_a_pomset_is_its_order_and_its_factors(pomset):
    assert Pomset.from_order(*pomset.to_order()) == pomset
    labels, pairs = naive.order(naive.of_term(pomset.term))
    antichains = [
        len(events)
        for count in range(len(labels) + 1)
        for events in combinations(range(len(labels)), count)
        if pairs.isdisjoint(combinations(events, 2))
    ]
    assert (len(pomset), pomset.width) == (len(labels), max(antichains))
    for factors, glue in ((pomset.sequential_factors, Pomset.then), (pomset.parallel_factors, Pomset.beside)):
        whole = Pomset()
        for factor in factors:
            whole = glue(whole, factor)
        assert whole == pomset


@given(st.sets(st.sampled_from(list(combinations(range(5), 2)))))
def test_an_order_is_a_pomset_or_has_an_n(pairs):
    closed = set(pairs)
    for _ in range(3):
        closed |= {(p, s) for p, q in closed for r, s in closed if q == r}
    try:
        labels, found = naive.order(naive.of_term(Pomset.from_order("abcde", pairs).term))
    except InputError as error:
        p, q, r, s = error.events
        assert {pair for pair in closed if set(pair) <= {p, q, r, s}} == {(p, q), (r, s), (p, s)}
    else:
        assert {("abcde".index(labels[p]), "abcde".index(labels[q])) for p, q in found} == closed


def test_depth_and_substitution():
    pomset = Pomset(parse("a.(b || c.a)"))
    assert pomset.depth == 3
    assert str(pomset.substitute({"a": Pomset(), "b": Pomset(parse("d || a"))})) == "a || c || d"


@pytest.mark.parametrize(
    ("attempt", "reason"),
    [
        (lambda: Pomset(parse("a + b")), "not one pomset"),
        (lambda: Pomset.from_order("ab", [(0, 1), (1, 0)]), "cycle"),
        (lambda: Pomset.from_order("ab", [(0, 2)]), "no label"),
        *(
            (lambda label=label: Pomset.from_order([label], []), "not the name")
            for label in ("a + b", "1", "", "by", 7)
        ),
    ],
)
def test_rejections(attempt, reason):
    with pytest.raises(InputError, match=reason):
        attempt()

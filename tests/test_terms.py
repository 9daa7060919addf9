import copy
import pickle

import pytest
from hypothesis import given

import cka
from cka.terms import Op, abbreviate, flat, node
from support import terms


@given(terms(leaves=12))
def test_printing_and_parsing_round_trip(term):
    assert cka.parse(str(term)) is term


@given(terms(leaves=8))
def test_no_parenthesis_is_spare(term):
    text, opened = str(term), []
    for at, char in enumerate(text):
        if char == "(":
            opened.append(at)
        elif char == ")":
            start = opened.pop()
            assert cka.parse(text[:start] + text[start + 1 : at] + text[at + 1 :]) is not term


@pytest.mark.parametrize(
    ("written", "printed"),
    [
        ("a ∥ b ‖ c", "a || b || c"),
        ("a;b·c⋅d", "a.b.c.d"),
        ("a^* + b∗ + c^<*> + d⟨*⟩ + e†", "a* + b* + c<*> + d<*> + e<*>"),
        ("<a,b>.⟨c,d⟩", "(a || b).(c || d)"),
        ("(a.b)^3 || c^<2>*", "(a.b)^3 || c^<2>*"),
        ("(a + b.c)[a := b, b := 1]", "b + 1.c"),
        ("((a.b)) || c + x'.α", "a.b || c + x'.α"),
        ("e\u0301 + x’", "é + x'"),
        ("theorem.let || import + end", "theorem.let || import + end"),
    ],
)
def test_spellings(written, printed):
    assert str(cka.parse(written)) == printed


def test_flat_identifies_exactly_order_and_brackets():
    assert flat(cka.parse("(a + b) + c.(d.e) || f")) is flat(cka.parse("f || (c.d).e + (b + a)"))
    for other in ("b.a", "a.b + a.b", "a.b.1"):
        assert flat(cka.parse("a.b")) is not flat(cka.parse(other))


def test_deep_terms_need_no_stack():
    term = cka.parse("a" + "*" * 50_000)
    assert pickle.loads(pickle.dumps(term)) is copy.deepcopy(term) is flat(term) is cka.parse(str(term))


def test_abbreviations_keep_a_shared_term_short():
    term = cka.parse("t1 + b")
    for _ in range(60):
        term = node(Op.SEQ, (term, term))
    lets, (short,) = abbreviate([term], 10)
    assert lets[0].startswith("let t_1 = ")
    assert len(lets) < 60
    assert short.size < 50

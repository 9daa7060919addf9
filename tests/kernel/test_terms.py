import copy
import gc
import pickle
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from typing import get_args

import pytest
from hypothesis import given

import cka
from cka.algebra.automata.simplify import simplify
from cka.core.terms import ONE, Op, Operator, action, flat, node, operands, sort_key, star
from cka.core.terms.abbreviations import abbreviate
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


def test_the_type_of_operators_lists_each_once():
    single = [value for name, value in vars(Op).items() if name.isupper() and value.bit_count() == 1]
    assert sorted(value for kind in get_args(Operator) for value in get_args(kind)) == sorted(single)


def naive_flat(term):
    parts = [naive_flat(arg) for arg in term.args]
    if term.op & Op.LISTS:
        parts = [item for part in parts for item in operands(part, term.op)]
    return node(
        term.op, tuple(sorted(parts, key=sort_key) if term.op & (Op.SUM | Op.PAR) else parts), term.label
    )


@given(terms(leaves=12))
def test_flat_is_the_naive_form_even_with_shared_lists(term):
    for op in (Op.SUM, Op.SEQ, Op.PAR):
        inner = node(op, (term, action("z")))
        shared = node(op, (node(op, (inner, term)), inner))
        assert flat(shared) is naive_flat(shared)


@pytest.mark.parametrize("tidy", [flat, simplify])
def test_a_nest_of_sequences_is_flattened_without_its_tails(tidy):
    term = tail = node(Op.SEQ, (action("head"), node(Op.SEQ, (action("of"), action("tail")))))
    for _ in range(100):
        term = node(Op.SEQ, (action("b"), term))
    assert len(tidy(term).args) == 103
    assert tail.ac_form is tail.simpler is None


def test_terms_are_freed_without_the_cycle_collector():
    gc.disable()
    try:
        term = leaf = action("short_lived")
        for _ in range(30_000):
            term = node(Op.STAR, (node(Op.SUM, (term, ONE)),))
        gone = [weakref.ref(each) for each in (leaf, term, flat(term), simplify(term))]
        del term, leaf
        assert [each() for each in gone] == [None] * 4
    finally:
        gc.enable()


def test_threads_that_make_and_drop_terms_agree_on_them():
    def agrees(_):
        return all(
            node(Op.STAR, (action(f"raced{i % 3}"),)) is star(action(f"raced{i % 3}")) for i in range(5000)
        )

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert all(pool.map(agrees, range(4)))
    finally:
        sys.setswitchinterval(interval)

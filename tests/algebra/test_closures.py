"""Hypotheses with `||`: the closure of the right side as a countermodel, and the proofs on the other hand."""

from collections import Counter
from functools import cache
from itertools import combinations_with_replacement
from random import Random

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import cka
from cka.algebra.derive.derivation import assumed, law
from cka.algebra.derive.places import everywhere
from cka.algebra.prove.refute.closures import ClosureSearch
from cka.algebra.semantics.closure import Outside, flaw, inclusions
from cka.algebra.semantics.occurrences import HOLE, Occurrences
from cka.core.fuel import Fuel
from cka.core.terms import Op, action, compose, flat
from cka.kernel.axioms import Relation
from support import CASES, STAR_FREE, naive, rows, settle, terms

THEORIES = st.sampled_from(["cka", "pomset"])
LOOP_RULE = "p.r <= p, p.(r || c) <= p, r || c.c* <= (r || c)*.(r || c) => p.(r || c*) <= p"


def term(text):
    return flat(cka.parse(text))


def relation(text):
    exact = "<=" not in text
    return Relation(*map(term, text.split("=" if exact else "<=")), exact)


def as_term(pomset):
    if isinstance(pomset, str):
        return action(pomset)
    return compose(Op.SEQ if pomset[0] == "." else Op.PAR, map(as_term, pomset[1]))


def plugged(context, pomset):
    if isinstance(context, str):
        return pomset if context == HOLE.label else context
    return naive.make(context[0], [plugged(part, pomset) for part in context[1]])


@cache
def all_pomsets(most, extra=()):
    bags = (bag for size in range(most + 1) for bag in combinations_with_replacement("ab", size))
    return sorted((each for bag in bags for each in naive.over(tuple(sorted(bag + extra)))), key=repr)


def below(pomset, theory):
    return naive.closure(pomset) if theory == "cka" else {pomset}


def naive_closure(upper, hypotheses, theory, bound=3):
    """By the definition, with every context. It is exact if no hypothesis makes a pomset larger."""
    rules = [
        ({plugged(context, v) for v in naive.language(large, "pomset", bound)}, plugged(context, u))
        for small, large in inclusions(hypotheses)
        for u in naive.language(small, "pomset", bound)
        for context in all_pomsets(bound - naive.size(u), (HOLE.label,))
    ]
    closed = set(naive.language(upper, theory, bound))
    while new := {whole for needed, whole in rules if needed <= closed} - closed:
        closed.update(*(below(each, theory) for each in new))
    return closed


HYPOTHESES = st.lists(
    st.sampled_from([
        "a || b <= a.b + b.a", "a || b = a.b + b.a", "a || a = a.a", "a || a <= a", "a || b <= 0", "0 = a.a", "a <= 1",
        "a || b <= 1", "a.b <= b.a", "a.b <= a || a", "a || b* <= a", "a* <= 1 + b", "a + b.b <= b", "a.(a || b) <= b + 1",
    ]).map(relation),
    min_size=1,
    max_size=2,
)  # fmt: skip


@settings(max_examples=40)
@given(terms(letters="ab", leaves=4), HYPOTHESES, THEORIES)
def test_the_search_and_its_checker_agree_with_the_naive_closure(upper, hypotheses, theory):
    closed, search = (
        naive_closure(upper, hypotheses, theory),
        ClosureSearch(upper, hypotheses, theory, Fuel()),
    )
    for pomset in all_pomsets(3):
        outside = search.outside(as_term(pomset))
        assert (outside is None) == (pomset in closed)
        assert outside is None or flaw(outside, as_term(pomset), upper, hypotheses, theory) is None


@settings(max_examples=40)
@given(
    terms((Op.SEQ, Op.PAR), "ab", leaves=5, constants=()).filter(
        lambda each: naive.size(naive.of_term(each)) < 6
    ),
    terms(STAR_FREE, "ab", leaves=3, constants=()),
    THEORIES,
)
@example(term("(x.a || y).(b.z)"), term("a || b"), "cka")
@example(term("(x.a || y).(b || z)"), term("a.b"), "cka")
def test_no_context_is_missed_or_invented(pomset, pattern, theory):
    whole = naive.of_term(pomset)
    found = {naive.of_term(each) for each in Occurrences(pattern, theory, Fuel()).contexts(flat(pomset))}
    fits = naive.orders_more if theory == "cka" else lambda one, other: one == other
    fitting = set()
    for part in naive.language(pattern, "pomset", 5):
        labels = (Counter(naive.order(whole)[0]) - Counter(naive.order(part)[0])).elements()
        contexts = naive.over(tuple(sorted([*labels, HOLE.label])))
        fitting.update(each for each in contexts if fits(whole, plugged(each, part)))
    assert found <= fitting
    assert all(any(fits(each, context) for each in found) for context in fitting)


@pytest.mark.parametrize(
    ("pomsets", "replacements", "claim", "theory", "why"),
    [
        ("a || b", "", "a <= a => a.b <= c", "cka", "a.b lacks a || b"),
        ("a || b, c", "c", "a || b <= c => a || b <= c", "cka", "c has c"),
        ("a || b", "c", "a || b <= c => a || b <= c", "cka", "leads out"),
        ("a || b, d", "d", "a || b <= c => a || b <= c", "cka", "leads out"),
        ("a || b", "c", "c = a || b => a || b <= c", "cka", "leads out"),
        ("a.d.b", "c", "a.b <= c => a.d.b <= c || d", "cka", "leads out"),
        ("a || b || d", "", "a || b <= 0 => a || b || d <= c", "pomset", "leads out"),
        ("d.(a || a)", "1", "a<*> <= 1 => d.(a || a) <= d", "pomset", "leads out"),
        ("b", "a", "1 <= a => b <= a.b", "pomset", "applies everywhere"),
        ("a + b", "", "c <= d => a + b <= a + b", "cka", "not a pomset"),
        ("a", "", "c <= d => a <= b", "lockstep", "takes no hypotheses"),
    ],
)
def test_the_checker_rejects(pomsets, replacements, claim, theory, why):
    outside = Outside(*([term(each) for each in text.split(",") if each] for text in (pomsets, replacements)))
    hypothesis, goal = map(relation, claim.split("=>"))
    assert why in flaw(outside, goal.left, goal.right, [hypothesis], theory)


def test_a_sample_of_the_cases_is_settled():
    for row in Random(1).sample(rows(CASES / "hypotheses.tsv"), 30):
        assert settle(row["claim"], row["theory"], engine="native").verdict == row["verdict"], row


@pytest.mark.parametrize(
    ("claim", "theory", "verdict"),
    [
        ("a || b <= c => a.d.b <= c || d", "cka", "proved"),
        ("a || b <= c => a.d.b <= c || d", "pomset", "refuted"),
        ("a || b <= c + d => a || b <= c", "cka", "refuted"),
        ("a || b <= c* => a || b <= 1 + c.c*", "cka", "proved"),
        ("a || b <= c* => a || b <= 1 + c + c.c", "cka", "refuted"),
        ("1 <= a => b || c <= a.b || c", "cka", "proved"),
        ("a <= 1 => a.b || c <= b || c", "pomset", "proved"),
        ("a || b <= b => a* || b <= b", "cka", "proved"),
        ("a || b <= b => a* || b <= b", "pomset", "refuted"),
        ("a || a <= a, b.a <= b => b.a*.(a || a<*>) <= b", "pomset", "proved"),
    ],
)
def test_claims_at_the_edges(claim, theory, verdict):
    assert settle(claim, theory, engine="native").verdict == verdict


def test_the_message_lists_what_the_pomset_is_rewritten_to():
    result = settle("a || b <= c, c <= d => d.e >= (a || b).f")
    assert result.witness == {"kind": "pomset", "pomset": "(a || b).f", "side": "right"}
    assert result.message.splitlines()[1:] == [
        "the hypotheses do not help: they lead only to these, which the left side lacks too",
        "  c.f    from (a || b).f, by a || b <= c",
        "  d.f    from c.f, by c <= d",
    ]


def test_the_message_says_where_order_was_dropped():
    assert settle("a || b <= c => a.d.b <= c.d").message.splitlines()[2:] == [
        "  c || d    from a.d.b, by exchange and a || b <= c"
    ]


@pytest.mark.parametrize(("pomset", "has_choice"), [("a || b", True), ("a || c", False)])
def test_the_message_speaks_of_a_choice_only_if_one_was_made(pomset, has_choice):
    message = settle(f"a || b <= c + d => {pomset} <= c").message
    assert "the hypotheses do not help" in message
    assert ("only one is followed" in message) == has_choice


@pytest.mark.parametrize("theory", ["cka", "pomset"])
def test_a_large_pomset_is_paid_for_before_it_is_divided(theory):
    wide = compose(Op.PAR, [action("x")] * 3000)
    with Fuel(50_000) as fuel:
        ClosureSearch(term("y"), [relation("a || b <= c")], theory, fuel).outside(wide)
        pytest.fail("the search began on it")
    assert fuel.burnt > 50_000


@pytest.mark.parametrize(
    ("whole", "part", "rewritten"),
    [
        ("a.a.a.b.a.a", "a.a", "c.a.b.c"),
        ("b.a.b.a.b.a", "a.b", "b.c.c.a"),
        ("a || a || a || b || b || b || a || a", "a || a || b", "c || c || a || b"),
        ("(a + b + d).(a + d)", "a + b", "(c + d).(a + d)"),
        ("(a || b).a.b", "a.b", "(a || b).c"),
    ],
)
def test_a_fact_is_used_at_all_disjoint_places(whole, part, rewritten):
    proof = everywhere(term(whole), {term(part): law(assumed("hyp", relation(f"{part} <= c")))})
    assert (flat(proof.left), flat(proof.right)) == (term(whole), term(rewritten))


def test_an_equation_is_refuted_from_either_side():
    assert settle("a || b <= c => a || b = c").witness == {"kind": "pomset", "pomset": "c", "side": "right"}


def test_a_false_step_has_such_a_pomset():
    result = settle("a || a = a.a => a<*> <= a* by hyp")
    assert (result.verdict, result.witness["kind"]) == ("invalid", "pomset")
    assert "this step is false" in result.message


@pytest.mark.parametrize(
    "claim",
    [
        LOOP_RULE,
        "p.r <= p, p.(r || a) <= q, q.(r || b) <= p, r || a.b <= (r || a).(r || b),"
        " r || a.b.(a.b)* <= (r || a.b)*.(r || a.b) => p.(r || (a.b)*) <= p",
        "p.r <= p, p.(r || (a + b)) <= p, r || (a + b)*.(a + b) <= (r || (a + b))*, p.d <= q => p.(r || (a + b)*).d <= q",
    ],
)
def test_a_star_beside_a_rely_is_unfolded(claim):
    result = settle(claim, "pomset", certified=True)
    assert (result.verdict, result.evidence) == ("proved", "kernel")


def test_the_rely_rules_apply_to_a_real_environment(check):
    """Their hypotheses all hold of a star of actions, so the rules are not vacuous."""
    report = check(
        """
        import "std:rely_guarantee"
        theory interleaving
        let r = (e + b)*
        let p = (e + b + a.r.a)*
        theorem loop: p.(r || (a.a)*) <= p
        proof
          have stable: p.r <= p by decide
          have body: p.(r || a.a) <= p by decide
          have divides: r || a.a.(a.a)* <= (r || a.a)*.(r || a.a) by decide
          p.(r || (a.a)*) <= p by rely_loop, stable, body, divides
        qed
        theorem both: p.(e* || (a.a)* || b.b) <= p
        proof
          have guarantee: b.b <= b* by decide
          have thread: b* <= r by decide
          have environment: e* <= r by decide
          have closed: r || r <= r by decide
          p.(e* || (a.a)* || b.b) <= p by rely_parallel, loop, guarantee, thread, environment, closed
        qed
        """
    )
    assert [(each.verdict, list(each.warnings)) for each in report.results] == [("proved", [])] * 2

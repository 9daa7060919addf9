import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cka
from cka.algebra.decide import holds
from cka.algebra.derive.derivation import flat_relation
from cka.algebra.derive.rebuild.reduction import Reducer
from cka.algebra.derive.rebuild.strategy import Rebuilder
from cka.algebra.derive.rebuild.subsets import Subsets
from cka.algebra.derive.replay import Replay
from cka.core.fuel import Fuel
from cka.core.terms import ONE, SEQUENTIAL, Op, action, compose, flat, node, substitute
from cka.kernel.axioms import Relation
from support import ALL_OPS, CASES, REGULAR, ROOT, STAR_FREE, random_term, rows, settle
from support.certified import certified
from support.rewriting import equal_to, rewrite

seeds = st.randoms(use_true_random=True)
theories = st.sampled_from(["cka", "pomset"])


def test_a_lemma_about_a_long_sum_is_cited_in_one_step():
    certified("(a.b + c)* <= (a + b + c + (a.b)^30)*")


def true_inclusion(random, ops, theory):
    while True:
        left, right = (random_term(random, random.randint(5, 14), ops, "ab") for _ in range(2))
        if left.ops & Op.ACTION and holds(Relation(left, right, False), theory, 3000):
            return left, right


@pytest.mark.parametrize("ops", [STAR_FREE, REGULAR], ids=["without stars", "Kleene algebra"])
@settings(max_examples=60)
@given(seeds, theories)
def test_true_inclusions_are_certified(ops, random, theory):
    certified("{} <= {}".format(*true_inclusion(random, ops, theory)), theory)


@settings(max_examples=15)
@given(seeds)
def test_equal_regular_terms_are_certified(random):
    term = random_term(random, 25, REGULAR)
    certified(f"{term} = {equal_to(random, term, 8, sum(REGULAR) | Op.ACTION | Op.ONE)}")


@settings(max_examples=25)
@given(seeds, theories)
def test_parallel_subterms_count_as_letters(random, theory):
    sides = true_inclusion(random, REGULAR, theory)
    atoms = {
        action(name): node(Op.PAR, tuple(random_term(random, 4, ALL_OPS) for _ in range(2))) for name in "ab"
    }
    variants = {
        name: equal_to(random, atom, 3, sum(STAR_FREE) | Op.ACTION | Op.ONE | Op.ZERO)
        for name, atom in atoms.items()
    }
    certified(f"{substitute(sides[0], atoms)} <= {substitute(sides[1], variants)}", theory)


def loosened(random, term):
    """A pomset with the same events, and no more order."""

    def halves(sub):
        parts = [halves(arg) for arg in sub.args]
        return (
            [compose(sub.op, side) for side in zip(*parts, strict=True)]
            if parts
            else random.sample([sub, ONE], 2)
        )

    if not term.args:
        return term
    op, parts = (Op.PAR, halves(term)) if random.random() < 0.5 else (term.op, term.args)
    return compose(op, [loosened(random, part) for part in parts])


@settings(max_examples=60)
@given(seeds)
def test_every_subsumption_is_derived_by_exchange(random):
    pomset = random_term(random, 19, (Op.SEQ, Op.PAR))
    certified(f"{pomset} <= {loosened(random, pomset)}")


@given(seeds)
def test_the_subset_construction_alone_decides_kleene_algebra(random):
    left, right = (Reducer(False)(flat(random_term(random, size, REGULAR, "ab"))).right for size in (10, 20))
    proof = Subsets(SEQUENTIAL, lambda *_: None).prove(left, right, Fuel())
    assert (proof is not None) == holds(goal := Relation(left, right, False), "pomset", 10**6)
    assert proof is None or not Replay().prove(proof, goal).hypotheses


@settings(max_examples=60)
@given(seeds, theories)
def test_whatever_is_rebuilt_passes_the_kernel(random, theory):
    """Near misses too: the search is only ever given true claims, but must not rely on that."""
    left = random_term(random, 8)
    right = rewrite(random, left, "cka")[0] if random.random() < 0.7 else random_term(random, 8)
    goal = Relation(left, right, False)
    if proof := Rebuilder(theory).prove(flat_relation(goal)):
        assert Replay().prove(proof, goal).theory in ("pomset", theory)
    else:
        assert settle(str(goal), theory).verdict != "proved"


@pytest.mark.parametrize(
    ("claim", "most_lines"),
    [
        ("x.y <= x || y", 9),
        ("x* <= x<*>", 16),
        ("((a || b).(c || d))* <= (a.c)* || (b.d)*", 25),
        ("((a || a).(a || a))* <= (a.a)* || (a.a)*", 45),
        ("(x + y)<*> = x<*> || y<*>", 70),
        ("a* || b* = 1 + a.a* + b.b* + a.a* || b.b*", 80),
        ("x <= 1 => x* = 1", 25),
    ],
)
def test_small_claims_get_short_proofs(claim, most_lines):
    assert len(certified(claim).splitlines()) <= most_lines


def test_the_known_true_claims_are_certified():
    for row in rows(CASES / "algebra.tsv")[::2]:  # the benchmark takes them all
        if row["verdict"] == "proved" and row["theory"] != "lockstep":
            certified(row["claim"], row["theory"])


def test_certified_keeps_only_kernel_evidence():
    names = ("barrier", "lock", "producer_consumer", "worker_pool")
    studies = [ROOT / "proofs" / "studies" / f"{name}.cka" for name in names]
    report = cka.check(CASES / "systems.cka", *studies, certified=True)
    unknown = [result for result in report.results if result.verdict == "unknown"]
    assert {result.evidence for result in report.results if result} == {"kernel"}
    assert {(result.theory, result.reason) for result in unknown} == {("lockstep", "uncertified")}

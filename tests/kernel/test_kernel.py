import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cka import parse
from cka.core.terms import Op, action, substitute
from cka.kernel import rules
from cka.kernel.axioms import AXIOMS, THEORIES, Relation, axioms_of
from cka.kernel.oracle import oracle
from cka.kernel.rules import KernelError
from support import naive, terms

a, b, x, y, z = map(action, "abxyz")


def instance(relation, values):
    return Relation(substitute(relation.left, values), substitute(relation.right, values), relation.exact)


def test_there_are_28_axioms_and_two_theories_lack_exchange():
    assert [len(axioms_of(theory)) for theory in (*THEORIES, "shared")] == [28, 27, 27, 28, 28]
    assert {axiom.name for axiom in axioms_of("cka")} - {axiom.name for axiom in axioms_of("pomset")} == {
        "P5"
    }


@pytest.mark.parametrize("theory", THEORIES)
@settings(max_examples=40)
@given(st.lists(terms(letters="ab", leaves=3), min_size=4, max_size=4))
def test_each_axiom_holds_in_its_theories(theory, values):
    values = dict(zip(map(action, "xyzh"), values, strict=True))
    # Induction is also tried at the least value that meets its premise.
    least = {"A14": (z, "y*.x"), "A15": (y, "x.z*"), "P12": (z, "y<*> || x"), "P13": (y, "x || z<*>")}
    for axiom in axioms_of(theory):
        tries = [values]
        if axiom.premises:
            name, value = least[axiom.name]
            tries.append(values | {name: substitute(parse(value), values)})
            assert naive.holds(instance(axiom.premises[0], tries[1]), theory)
        for each in tries:
            if all(naive.holds(instance(premise, each), theory) for premise in axiom.premises):
                assert naive.holds(instance(axiom.conclusion, each), theory), axiom.name


@pytest.mark.parametrize("theory", ["pomset", "lockstep"])
def test_exchange_fails_in_the_other_theories(theory):
    values = {y: parse("1"), z: parse("1")}
    assert not naive.holds(instance(AXIOMS["P5"].conclusion, values), theory)


LOCKSTEP = oracle("decision", "lockstep", (a, a))
INTERLEAVING = oracle("decision", "interleaving", (a, a))


def test_exchange_mixes_into_interleaving_in_either_order():
    premises = [rules.axiom("P5"), INTERLEAVING, rules.axiom("A1")]
    assert rules.congruence(Op.SUM, premises).theory == "interleaving"
    assert rules.congruence(Op.SUM, premises[::-1]).theory == "interleaving"


@pytest.mark.parametrize(
    ("attempt", "reason"),
    [
        (rules.Theorem, "only the rules"),
        (lambda: setattr(rules.reflexivity(a), "right", b), "cannot be changed"),
        (lambda: rules.axiom("A16"), "no axiom"),
        (lambda: rules.hypothesis(parse("a^2"), a), "five operators"),
        (lambda: rules.reflexivity(parse("a^<2>")), "five operators"),
        (
            lambda: rules.transitivity(rules.reflexivity(a), rules.reflexivity(b)),
            "ends at `a`.*starts at `b`",
        ),
        (lambda: rules.congruence(Op.SUM, [rules.reflexivity(a)]), "does not take 1"),
        (lambda: rules.congruence(Op.STAR, [rules.reflexivity(a)] * 2), "does not take 2"),
        (lambda: rules.congruence(Op.SUM | Op.SEQ, [rules.reflexivity(a)] * 2), "does not take"),
        (lambda: rules.congruence(Op.SUM, [rules.axiom("P5"), LOCKSTEP]), "cannot mix"),
        (lambda: rules.congruence(Op.SUM, [INTERLEAVING, LOCKSTEP]), "cannot mix"),
        (lambda: rules.substitution(INTERLEAVING, {a: b}), "interleaving"),
        (lambda: rules.substitution(LOCKSTEP, {a: b}), "lockstep"),
        (lambda: rules.substitution(rules.symmetry(LOCKSTEP), {a: b}), "lockstep"),
        (lambda: rules.substitution(rules.axiom("A10"), {parse("1"): a}), "not a name"),
        (lambda: rules.discharge(rules.axiom("A14"), rules.reflexivity(a)), "no hypothesis"),
        (lambda: rules.ac(parse("a.b"), parse("b.a")), "more than order"),
        (lambda: rules.ac(parse("a + a"), a), "more than order"),
        (lambda: oracle("decision", "relations", (a, a)), "no theory"),
    ],
)
def test_rejections(attempt, reason):
    with pytest.raises(KernelError, match=reason):
        attempt()


def test_substitution_rewrites_the_hypotheses_all_at_once():
    theorem = rules.substitution(rules.hypothesis(x, y), {x: y, y: a})
    assert (theorem.left, theorem.right, theorem.hypotheses) == (y, a, {(y, a)})


def test_discharge_passes_on_hypotheses_theory_and_oracles():
    premise = oracle("solver", "cka", (x, y), [(a, b)])
    theorem = rules.discharge(rules.symmetry(rules.hypothesis(x, y)), premise)
    assert (theorem.hypotheses, theorem.theory, theorem.oracles) == ({(a, b)}, "cka", {"solver"})

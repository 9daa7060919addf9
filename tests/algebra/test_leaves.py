"""Automata that are read by their transitions, against the terms that state elimination gives."""

from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import cka
from cka.algebra.automata.simplify import simplify
from cka.algebra.decide import Undecided, find_difference, silent_moves
from cka.algebra.decide.budgets import Budget
from cka.algebra.decide.small_counterexamples import probe
from cka.algebra.prove.facts import plain_expander
from cka.algebra.prove.refute.pomsets import confirm
from cka.algebra.semantics.enumeration import pomsets
from cka.algebra.semantics.membership import is_member
from cka.algebra.semantics.shapes import has_word_of_steps
from cka.algebra.show.automata import solution_lines
from cka.core.fuel import Fuel
from cka.core.notation import Expander
from cka.core.terms import ZERO, Op
from cka.kernel.axioms import THEORIES
from cka.kernel.rules import KernelError, reflexivity
from cka.run.loader import read_claim
from support import load, settle

seeds = st.randoms(use_true_random=True)
theories = st.sampled_from(THEORIES)
LABELS = ["a", "a", "b", "b", "c", "1", "<a,b>", "<a,a>", "<a,b,c>"]
CHANGES = [
    "[a := 1]",
    "[c := 1]",
    "[b := 0]",
    "[a := b]",
    "[a := b, b := a]",
    "[c := a*]",
    "[c := a.b || b]",
    "[1]",
]
CONTEXTS = [
    "X || c",
    "X || Y",
    "X*",
    "X.Y",
    "X + Y",
    "X<*>",
    "(X || a).b",
    "X[c := Y]",
    "(a + b)*",
    "(<a,b> + a)*",
]
SEQUENTIAL = [context for context in CONTEXTS if "||" not in context and "<*>" not in context]
SMALL = list(pomsets(cka.parse("((a + b)<*>*)<*> + c"), "pomset", 3))


def automaton(random, name):
    states = range(random.randint(2, 3))
    ends = [(0, 1)] + [(random.choice(states), random.choice(states)) for _ in range(random.randint(1, 4))]
    edges = "\n".join(f"{source} -> {target} : {random.choice(LABELS)}" for source, target in ends)
    finals = ", ".join(map(str, random.sample(states, random.randint(1, 2))))
    return f"automaton {name} {{ start: 0 final: {finals}\n{edges}\n}}\n"


def side(random, contexts):
    def changed():
        return random.choice("AB") + random.choice(["", random.choice(CHANGES)])

    return random.choice(["X", random.choice(contexts)]).replace("X", changed()).replace("Y", changed())


def both_readings(random, theory, contexts=CONTEXTS):
    module = load(automaton(random, "A") + automaton(random, "B"))
    left, right = side(random, contexts), side(random, contexts)
    right = random.choice([right, right, f"{right} + {side(random, contexts)}", f"({right})*"])
    claim = read_claim(f"{left} {random.choice(['<=', '<=', '='])} {right}", theory, module).task.claim
    return Expander(None).relation(claim.conclusion), plain_expander().relation(claim.conclusion)


def answer(relation, theory, shortcuts=True):
    with Fuel(4000) as fuel, suppress(Undecided):
        return find_difference(relation, theory, fuel, shortcuts)
    return reject()


def compare(leaves, eliminated, theory, shortcuts=True):
    difference = answer(leaves, theory, shortcuts)
    if difference is None:
        assert answer(eliminated, theory) is None
    else:
        confirm(difference, eliminated, theory)
        confirm(difference, leaves, theory)


@settings(max_examples=400)
@given(seeds, theories, st.booleans())
def test_deciders_read_a_leaf_as_its_eliminated_term(random, theory, shortcuts):
    compare(*both_readings(random, theory), theory, shortcuts)


@settings(max_examples=300)
@given(seeds, theories, st.booleans())
def test_tables_agree_whether_silent_moves_are_removed_or_kept(random, theory, kept):
    with pytest.MonkeyPatch.context() as patch:
        if kept:
            patch.setattr(silent_moves, "_REMOVAL", Budget(0))
        compare(*both_readings(random, theory, SEQUENTIAL), theory)


@settings(max_examples=150)
@given(seeds, theories)
def test_the_semantics_of_a_leaf_is_that_of_its_eliminated_term(random, theory):
    leaf, term = (relation.left for relation in both_readings(random, theory))
    assert leaf.nullable == term.nullable
    assert (simplify(leaf) is ZERO) == (simplify(term) is ZERO)
    assert has_word_of_steps(leaf, theory) == has_word_of_steps(term, theory)
    assert list(pomsets(leaf, theory, 3)) == list(pomsets(term, theory, 3))
    for pomset in random.sample(SMALL, 12):
        assert is_member(pomset, leaf, theory) == is_member(pomset, term, theory)
    if simplify(leaf) is not ZERO:
        assert is_member(probe(simplify(leaf), ZERO, theory, Fuel()), term, theory)


STEP = "automaton S { start: 0 final: 1  0 -> 1 : <a,b> }  automaton W { start: 0 final: 2  0 -> 1 : a  1 -> 2 : b\n"


@pytest.mark.parametrize(
    ("claim", "holds_in"),
    [
        ("W <= S", {"cka", "interleaving"}),
        ("S <= W", {"interleaving"}),
        ("S[a := 1] <= W[1] + a", set(THEORIES)),
    ],
)
def test_a_step_is_a_letter_only_without_exchange(claim, holds_in):
    module = load(STEP + "0 -> 3 : b  3 -> 2 : a }")
    assert {theory for theory in THEORIES if settle(claim, theory, module).verdict == "proved"} == holds_in


def test_a_label_of_a_nullable_automaton_need_not_be_in_it():
    module = load("automaton A { start: 0 final: 0  0 -> 1 : a  1 -> 0 : b }")
    assert settle("a || 1 + (c || c) <= A + (c || c)", "cka", module).witness["pomset"] == "a"


def test_only_a_wanted_derivation_eliminates_states(monkeypatch):
    module = load("automaton A { start: 0 final: 0  0 -> 1 : a  1 -> 0 : b }")
    assert settle("A[b := 1] = a*", "cka", module, certified=True).evidence == "kernel"
    monkeypatch.setattr("cka.algebra.derive.least.Elimination", None)
    assert settle("A[b := 1] = a*", "cka", module).evidence == "decision"


def test_the_kernel_refuses_a_leaf():
    leaf = Expander(None)(load("automaton A { start: 0 final: 0  0 -> 0 : a }").scope.definitions()["A"])
    assert leaf.op == Op.AUTOMATON
    with pytest.raises(KernelError):
        reflexivity(leaf)


@pytest.mark.parametrize(
    ("usual", "odd", "witness"),
    [
        ("a*.b", "a*.b", None),
        ("a*.b", "b", ("X7", "not a solution")),
        ("a*.(b + c)", "a*.(b + c)", ("X0", "not least")),
    ],
)
def test_a_large_system_has_its_solution_checked_on_its_transitions(monkeypatch, usual, odd, witness):
    monkeypatch.setattr("cka.algebra.derive.least.Elimination", None)
    module = load("system S { " + " ".join(f"X{i} >= a.X{(i + 1) % 20} + b" for i in range(20)) + " }")
    values = ", ".join(f"X{i} = {odd if i == 7 else usual}" for i in range(20))
    result = settle(f"S has least solution {values}", "cka", module)
    if witness is None:
        assert result.evidence == "decision"
    else:
        assert (result.witness["variable"], result.witness["problem"]) == witness


def test_what_solve_prints_is_still_recognised_as_the_constructed_solution():
    rows = (f"X{i} >= a.X{(i + 1) % 20} + b.X{(7 * i + 3) % 20} + c" for i in range(20))
    module = load(f"system S {{ {' '.join(rows)} }}")
    lines = solution_lines(module.scope.definitions()["S"])
    lets = [line for line in lines if line.startswith("let ")]
    module = load("\n".join([Path("machines.cka").read_text(), *lets]))
    assert settle("S has least solution " + ", ".join(lines[len(lets) :]), "cka", module).evidence == "kernel"


def test_machine_queries_read_a_hidden_automaton(monkeypatch):
    monkeypatch.setattr("cka.algebra.derive.least.Elimination", None)
    module = load("""automaton A { start: 0 final: 0  0 -> 1 : a  1 -> 2 : h  2 -> 0 : b }
        machine M { start: q final: f
          q -> r : do a [*] / [1] R
          r -> f : do b [*] / [1] R
        }""")
    queries = ["refines A[h := 1]", "refines A", "follows A[h := 1]", "follows A[h := 1, b := 0]"]
    verdicts = [settle(f"M {query} on length 1 within 5", "cka", module).verdict for query in queries]
    assert verdicts == ["proved", "refuted", "proved", "refuted"]


def test_the_tags_of_a_large_solution_claim_are_no_letters_of_the_decider():
    module = load("system A { X0 >= a || b  X1 >= ((a + d) || b) + e  for i in 2..16 { X_{i} >= f } }")
    values = "X0 = (a || b) + e, X1 = ((a + d) || b) + e, each(X_{i} = f for i in 2..16)"
    result = settle(f"A has least solution {values}", "pomset", module)
    assert (result.witness["variable"], result.witness["pomset"]) == ("X0", "e")
